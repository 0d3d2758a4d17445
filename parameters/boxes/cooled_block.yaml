# A steel block at 1100 K is cooled through all its faces by a fluid at 300 K. The units are SI.
definitions:
  conductivity: 40
  capacity: 7800*430    # of a unit of volume
  transfer: 800
equation:
  type: general
  rhs: {T: conductivity/capacity*laplace(T)}
domain:
  x: [-0.05, 0.05]
  y: [-0.05, 0.05]
  z: [-0.1, 0.1]
  elements: [12, 12, 24]
  boundary:
    all: {flux: transfer/capacity*(300 - T)}
initial: {expression: 1100}
time: {end: 240}
output: {interval: 60, formats: [csv, vtu]}
