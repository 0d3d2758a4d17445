equation: {type: general, rhs: {u: laplace(u) - u*v, v: laplace(v) + u*v}}
domain: {x: [0, 2*pi], y: [0, 2*pi], elements: 6}
initial: {expression: {u: 1 + sin(x), v: 1 + cos(y)}}
forcing: {expression: 10*sin(7*x + t), field: u}
time: {end: 0.2}
output: {interval: 0.1}
