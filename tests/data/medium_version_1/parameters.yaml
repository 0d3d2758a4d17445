# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs: "div((x < 0.375 ? 1 : 4)*grad(u))"
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 1]
  y: [0, 1]
  elements: 4
  boundary:
    all:
      flux: 0
    left:
      value: 1
scheme:
  type: holistic
  construction: auto
  refinement: 4
  store: store
  width: 1
  quadrature_points: auto
initial:
  type: expression
  expression: 0
  project: true
time:
  end: 0.015
  step: auto
  method: auto
  relative_tolerance: 1e-06
  absolute_tolerance: auto
  wall_limit: none
output:
  directory: output/case
  interval: 0.005
  formats: [csv]
  subgrid_points: 0
  estimate_error: true
checkpoint:
  interval: none
  wall_interval: none
  at_end: true
