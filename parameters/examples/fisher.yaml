# The travelling wave u = 1/(1 + exp(x - 5t))^2 of the Fisher-KPP equation, between its exact boundary values.
equation: {type: general, rhs: u_xx + 6*u*(1 - u)}
domain:
  left: -6
  right: 10
  elements: 64
  boundary:
    left: {value: 1/(1 + exp(-6 - 5*t))^2}
    right: {value: 1/(1 + exp(10 - 5*t))^2}
scheme: {type: holistic, width: 2}
initial: {expression: 1/(1 + exp(x))^2}
time: {end: 1.5}
output: {interval: 0.05}
