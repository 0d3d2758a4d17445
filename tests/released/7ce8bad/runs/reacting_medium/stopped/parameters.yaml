# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs: "div((x < 0.375 ? 0.25 : 1)*grad(u)) + 3*u*(1 - u)"
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 1]
  y: [0, 1]
  elements: 4
  boundary:
    all:
      flux: 0
scheme:
  type: holistic
  construction: auto
  refinement: 4
  store: none
  width: 2
  quadrature_points: auto
  solver: auto
initial:
  type: expression
  expression: x*y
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
