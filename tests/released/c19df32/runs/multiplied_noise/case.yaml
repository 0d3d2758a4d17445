equation: {type: general, rhs: u_xx, forcing_factor: u}
forcing: {type: white-noise, epsilon: 0.3}
domain: {elements: 8}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
time: {end: 0.2, step: 0.01}
output: {interval: 0.1}
