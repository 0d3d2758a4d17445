# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs:
    u: laplace(u) - u*v
    v: laplace(v) + u*v
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 6.283185307179586]
  y: [0, 6.283185307179586]
  elements: 6
  boundary: periodic
scheme:
  type: holistic
  construction: tensor
  width: 3
  quadrature_points: auto
  form: grid-value
  nonlinear_order: 2
  total_order: none
  forcing_order: 1
  quadratic: strong
  highest_mode: 2
  projection: whole-element
  preset: none
  closure: none
  coupling: 1
  shock_blend: true
  reference_diffusivity: auto
  levels: 1
  refinement: 2
  solver: auto
  store: cache
initial:
  type: expression
  expression:
    u: 1 + sin(x)
    v: 1 + cos(y)
  project: true
forcing:
  type: expression
  expression: 10*sin(7*x + t)
  epsilon: 1
  field: u
time:
  end: 0.2
  step: auto
  method: auto
  relative_tolerance: 1e-06
  absolute_tolerance: auto
  wall_limit: none
output:
  directory: stopped
  interval: 0.1
  formats: [csv]
  subgrid_points: 0
  estimate_error: true
checkpoint:
  interval: none
  wall_interval: none
  at_end: true
