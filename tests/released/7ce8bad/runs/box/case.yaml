equation: {type: general, rhs: {u: 0.2*laplace(u) - u*u_x - v, v: 0.1*laplace(v) + u - v^3}}
domain: {x: [0, 2*pi], y: [0, 3], elements: [8, 5], boundary: {bottom: {value: 0}, top: {flux: 0}}}
initial: {expression: {u: sin(x)*y/4}}
forcing: {expression: sin(7*x + 5*y + t)}
time: {end: 0.4}
output: {interval: 0.2}
