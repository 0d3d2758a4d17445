# A few loads on a log-normal square.
definitions: {noise: {random: gaussian, cells: 512, correlation: 3}, variant: 0}
equation: {type: general, rhs: div(exp(noise)*grad(u)) + 10*sin(2*pi*x)*cos(30*t + variant)}
domain: {x: [0, 1], y: [0, 1], elements: 32, boundary: {all: {value: 0}}}
initial: {expression: sin(pi*x)*sin(pi*y)}
time: {end: 0.05}
output: {interval: 0.025, formats: [hdf5], subgrid_points: 16}
