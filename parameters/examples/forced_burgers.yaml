# Burgers' equation on 16 elements, stirred by waves of which two are too short for the grid.
equation:
  type: burgers
  viscosity: 1
  alpha: 1
domain:
  left: 0
  right: 2*pi
  elements: 16
initial:
  expression: 1 + sin(x)
forcing:
  type: waves
  waves:  # amplitude sin(wavenumber x + frequency t + phase)
    - {amplitude: 1, wavenumber: 2, frequency: -3}
    - {amplitude: 20, wavenumber: 13, frequency: 2}
    - {amplitude: 30, wavenumber: 17, frequency: -1, phase: 1}
time:
  end: 4
output:
  interval: 0.05
  formats: [csv, vtu]
  subgrid_points: 16
