# The pressure in a closed reservoir with a log-normal permeability, around a pulsing injector and a producer.
definitions:
  noise: {random: gaussian, cells: 128, correlation: 2, seed: 1}
  permeability: exp(2*noise)
equation: {type: general, rhs: {p: div(permeability*grad(p))}}
domain:
  x: [0, 1]
  y: [0, 1]
  elements: 16
  boundary: {all: {flux: 0}}
forcing:
- {type: point, at: [0.23, 0.32], strength: 1 + sin(60*t)}
- {type: point, at: [0.79, 0.61], strength: -1}
time: {end: 0.15}
output: {interval: 0.05, subgrid_points: 8}
