# Resolved by holistic 0.1.0
plugins: []
equation:
  type: burgers
  viscosity: 1
  alpha: 1
domain:
  left: 0
  right: 6.283185307179586
  elements: 8
  boundary: periodic
scheme:
  type: finite-difference
  order: 2
  forcing: sampled
initial:
  type: expression
  expression: sin(x)
  project: true
forcing:
  type: waves
  waves:
    - {amplitude: 1, wavenumber: 2, frequency: 1, phase: 0}
  epsilon: 1
time:
  end: 0.1
  step: 0.01
  method: auto
  relative_tolerance: 1e-06
  absolute_tolerance: 1e-08
  wall_limit: none
output:
  directory: run_version_1
  interval: 0.05
  formats: [csv, hdf5]
  subgrid_points: 0
checkpoint:
  interval: none
  wall_interval: none
  at_end: true
