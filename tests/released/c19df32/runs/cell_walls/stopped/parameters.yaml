# Resolved by holistic 0.1.0
plugins: []
equation:
  type: burgers
  viscosity: 1
  alpha: 1
domain:
  left: 0
  right: 6.283185307179586
  elements: 12
  boundary:
    left:
      value: 1 + sin(t)
    right:
      gradient: t
scheme:
  type: holistic
  form: finite-volume
  width: 2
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
  expression: 1 + sin(x) + 0.2*sin(7*x)
  project: true
forcing:
  type: waves
  waves:
    - {amplitude: 5, wavenumber: 13, frequency: 2, phase: 0}
    - {amplitude: 1, wavenumber: 2, frequency: 0, phase: 0}
  epsilon: 1
time:
  end: 0.2
  step: auto
  method: imex
  relative_tolerance: 1e-06
  absolute_tolerance: 1e-08
  wall_limit: 1e-09
output:
  directory: stopped
  interval: 0.1
  formats: [csv]
  subgrid_points: 0
checkpoint:
  interval: none
  wall_interval: none
  at_end: true
