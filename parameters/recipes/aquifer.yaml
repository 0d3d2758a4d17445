# Two wells beside a river: the drawdown at an observation well, and how much of their water comes from the river.
# pumping.csv is made up. The units are metres and days, and the river is the left side.
definitions:
  north: {series: pumping.csv, column: north, hold: true, time_scale: 1/86400}
  south: {series: pumping.csv, column: south, hold: true, time_scale: 1/86400}
  transmissivity: 500
equation: {type: general, capacity: 0.1, rhs: {h: div(transmissivity*grad(h))}}
domain:
  x: [0, 4000]
  y: [-3000, 3000]
  boundary: {left: {value: 50}, all: {flux: 0}}
forcing:
  - {type: point, at: [300, 400], strength: -north}
  - {type: point, at: [600, -500], strength: -south}
initial: {expression: 50}
time: {end: 90}
measures:
  drawdown: {probe: 50 - h, at: [450, 250]}
  from_river: {flux: h, through: left}
output: {measure_interval: 1, interval: 30, subgrid_points: 8, formats: [hdf5]}
