# Resolved by holistic 0.1.0
plugins: []
equation:
  type: burgers
  viscosity: 0.5
  alpha: 1
domain:
  left: 0
  right: 6.283185307179586
  elements: 12
  boundary: periodic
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
  expression: 0.2*sin(x)
  project: true
forcing:
  type: expression
  expression: sin(17*x + t)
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
