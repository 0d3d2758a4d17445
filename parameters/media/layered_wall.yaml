# A wall of brick, insulation and concrete at 293 K, whose outside is cooled by air at 263 K. The units are SI.
# The layers do not meet the ten elements.
definitions:
  conductivity: "x < 0.113 ? 0.7 : x < 0.237 ? 0.04 : 1.4"
  heat_capacity: "x < 0.113 ? 1.6e6 : x < 0.237 ? 5e4 : 2e6"     # of a unit of volume
equation:
  type: general
  capacity: heat_capacity
  rhs: {T: (conductivity*T_x)_x}
domain:
  x: [0, 0.3]
  elements: 10
  boundary:
    left: {value: 293}
    right: {flux: 25*(263 - T)}
initial: {expression: 293}
time: {end: 86400}
output: {interval: 3600, subgrid_points: 16}
