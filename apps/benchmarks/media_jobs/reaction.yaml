# A mild reaction in a log-normal square, under a fast forcing.
definitions: {noise: {random: gaussian, cells: 512, correlation: 3}, variant: 0}
equation: {type: general, rhs: div(exp(noise)*grad(u)) + u - u^3 + 300*sin(2*pi*x)*cos(300*t + variant)}
domain: {x: [0, 1], y: [0, 1], elements: 32, boundary: {all: {value: 0}}}
initial: {expression: sin(pi*x)*sin(pi*y)}
time: {end: 1}
output: {interval: 0.25, formats: [hdf5], subgrid_points: 16}
