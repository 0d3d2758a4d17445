# A front that flows in at a prescribed value, and leaves through an end with no gradient.
equation: {type: burgers, viscosity: 0.2}
domain:
  left: -1
  right: 1
  elements: 24
  boundary:
    left: {value: 1 - tanh((-1 - t)/0.4)}
    right: {gradient: 0}
scheme: {type: holistic, width: 2}
initial: {expression: 1 - tanh(x/0.4)}
time: {end: 1.5}
output: {interval: 0.05}
