# The hourly heat loss through 0.6 m of an insulated wall with one steel stud, in W for each metre of its height.
# weather.csv is a made-up month. x runs from the outside in, and the units are SI with degrees Celsius.
definitions:
  outdoor: {series: weather.csv, column: temperature}
  steel: "x > 0.057 && x < 0.157 && y > 0.28 && (y < 0.281 || (y < 0.32 && (x < 0.058 || x > 0.156)))"
  k: "x < 0.045 ? 0.8 : x < 0.057 ? 0.13 : x > 0.157 ? 0.21 : steel ? 50 : 0.035"
  c: "x < 0.045 ? 1.5e6 : x < 0.057 ? 1e6 : x > 0.157 ? 8e5 : steel ? 3.6e6 : 3e4"
equation: {type: general, capacity: c, rhs: {T: div(k*grad(T))}}
domain:
  x: [0, 0.17]
  y: [0, 0.6]
  boundary: {left: {flux: 25*(outdoor - T)}, right: {flux: 7.7*(20 - T)}, all: {flux: 0}}
initial: {type: steady}
time: {end: 30*86400}
measures:
  loss: {flux: T, through: right}
  coldest: {minimum: T, where: x == 0.17}
output: {measure_interval: 3600, subgrid_points: 16, formats: [hdf5]}
