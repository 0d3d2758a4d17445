# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs:
    u: 0.2*laplace(u) - u*u_x - v
    v: 0.1*laplace(v) + u - v^3
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 6.283185307179586]
  y: [0, 3]
  elements: [8, 5]
  boundary:
    bottom:
      value: 0
    top:
      flux: 0
scheme:
  type: holistic
  construction: auto
  quadrature_points: auto
  form: grid-value
  width: 3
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
  refinement: 2
  levels: 1
initial:
  type: expression
  expression:
    u: sin(x)*y/4
    v: 0
  project: true
forcing:
  type: expression
  expression: sin(7*x + 5*y + t)
  epsilon: 1
  field: u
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
