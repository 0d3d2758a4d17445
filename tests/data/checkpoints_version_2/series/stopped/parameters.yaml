# Resolved by holistic 0.1.0
plugins: []
equation:
  type: burgers
  viscosity: 0.5
  alpha: 1
domain:
  x: [0, 4]
  elements: 12
  boundary:
    left:
      value: sin(3*t)
    right:
      gradient: 0
scheme:
  type: holistic
  construction: series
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
  expression: x < 1
  project: true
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
