# Burgers' equation on a periodic square, stirred by four waves that are all far shorter than the grid.
equation: {type: burgers, viscosity: 1, alpha: 1}
domain: {x: [0, 2*pi], y: [0, 2*pi], elements: 16}
initial: {expression: 1 + sin(x)*cos(y)}
forcing:
  type: waves
  waves:
  - {amplitude: 354.6, wavenumber: [15, 26], frequency: -0.307, phase: 5.201}
  - {amplitude: 380.9, wavenumber: [13, 24], frequency: 0.198, phase: 0.173}
  - {amplitude: 341.8, wavenumber: [21, 14], frequency: -0.787, phase: 2.849}
  - {amplitude: -216.7, wavenumber: [23, 14], frequency: -0.388, phase: 1.278}
time: {end: 1}
output: {interval: 0.25, subgrid_points: 16}
