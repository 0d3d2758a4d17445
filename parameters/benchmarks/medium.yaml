# A single run on a large medium. See docs/performance.md.
definitions: {noise: {random: gaussian, cells: 512, correlation: 3}}
equation: {type: general, rhs: div(exp(noise)*grad(u)) + 10*sin(2*pi*x)*cos(30*t)}
domain: {x: [0, 1], y: [0, 1], elements: 32, boundary: {all: {value: 0}}}
scheme: {store: none}
initial: {expression: sin(pi*x)*sin(pi*y)}
time: {end: 0.05}
output: {interval: 0.025, formats: [hdf5], subgrid_points: 16}
