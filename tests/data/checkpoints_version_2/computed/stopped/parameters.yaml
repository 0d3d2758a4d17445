# Resolved by holistic 0.1.0
plugins: []
equation:
  type: general
  rhs: "((x < 0.37 ? 1 : 4)*u_x)_x + u*(1 - u)"
  constants: {}
  forcing_factor: 1
domain:
  x: [0, 2]
  elements: 6
  boundary:
    left:
      value: 1
    right:
      flux: 0
scheme:
  type: holistic
  construction: computed
  width: 2
  quadrature_points: auto
  form: auto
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
  refinement: 8
  solver: auto
  store: none
initial:
  type: expression
  expression: 0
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
