# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs:
    u: laplace(u) - u*v
    v: 0.5*laplace(v) + u
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 6.283185307179586]
  y: [0, 2]
  elements: [8, 4]
  boundary:
    bottom:
      value: 1
    top:
      flux: -u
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
  expression: 1 + 0.2*y*sin(x)
  project: true
forcing:
  type: expression
  expression: sin(x + t)
  epsilon: 1
  field: u
time:
  end: 0.1
  step: auto
  method: imex
  relative_tolerance: 1e-06
  absolute_tolerance: auto
  wall_limit: none
output:
  directory: box_run
  interval: 0.1
  formats: [csv, vtu]
  subgrid_points: 0
  estimate_error: true
checkpoint:
  interval: none
  wall_interval: none
  at_end: true
