# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs:
    T: 0.3*T_xx - T^3
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 3]
  elements: 12
  boundary:
    left:
      value: 1
    right:
      flux: 0
scheme:
  type: finite-difference
  order: 2
  forcing: sampled
  post_process: false
initial:
  type: expression
  expression: exp(-x)
  project: true
time:
  end: 0.4
  step: auto
  method: auto
  relative_tolerance: 1e-06
  absolute_tolerance: auto
  wall_limit: 1e-09
output:
  directory: stopped
  interval: 0.2
  formats: [csv]
  subgrid_points: 0
  estimate_error: true
checkpoint:
  interval: none
  wall_interval: none
  at_end: true
