# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs: "div((x < 0.375 ? 0.25 : 1)*grad(u))"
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
      value: 1 + t
scheme:
  type: holistic
  construction: auto
  refinement: 4
  store: cache
  width: 1
  quadrature_points: auto
  solver: auto
initial:
  type: expression
  expression: 0
  project: true
forcing:
  type: point
  at: [0.7, 0.6]
  strength: sin(9*t)
  epsilon: 1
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
