# A plate with inclusions that conduct a hundred times as well as its matrix, heated from the left.
definitions:
  noise: {random: gaussian, cells: 192, correlation: 3, seed: 1}
  k: "noise > 0.6 ? 100 : 1"
equation: {type: general, rhs: div(k*grad(u))}
domain:
  x: [0, 1]
  y: [0, 1]
  elements: 16
  boundary:
    left: {value: 1}
    right: {flux: -5*u}
    all: {flux: 0}
time: {end: 0.06}
output: {interval: 0.02, subgrid_points: 12}
