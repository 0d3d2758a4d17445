# A sine wave steepens into a front. Try: holistic compare parameters/examples/steepening.yaml
equation: {type: burgers, viscosity: 1, alpha: 1}
domain: {left: 0, right: 2*pi, elements: 16}
initial: {expression: 4*sin(x)}
time: {end: 2}
output: {interval: 0.2}
compare:
  elements: [8, 16, 32, 64]
  schemes:
  - {type: holistic}
  - {type: holistic, nonlinear_order: 3}
  - {type: finite-difference, order: 2}
  - {type: finite-difference, order: 4}
  - {type: finite-difference, order: 6}
  - {type: spectral}
