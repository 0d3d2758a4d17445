# A solute enters a log-normal block through one face, and is consumed at a rate that saturates.
definitions:
  noise: {random: gaussian, cells: 32, correlation: 1.5, seed: 1}
equation: {type: general, rhs: div(exp(noise)*grad(u)) - 5*u/(1 + u)}
domain:
  x: [0, 1]
  y: [0, 1]
  z: [0, 1]
  elements: 8
  boundary:
    back: {value: 1}
    all: {flux: 0}
time: {end: 0.1}
output: {interval: 0.05, subgrid_points: 4, formats: [csv, vtu]}
