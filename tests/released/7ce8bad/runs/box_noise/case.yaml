equation: {type: general, rhs: 0.2*laplace(u) - u}
domain: {x: [0, 1], y: [0, 1], elements: 5}
forcing: {type: white-noise, epsilon: 0.1}
time: {end: 0.4}
output: {interval: 0.2}
