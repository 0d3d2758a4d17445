# A sine wave forms a shock of width about 0.01. Try: holistic compare parameters/examples/shock.yaml
equation: {type: burgers, viscosity: 0.01/pi}
domain: {left: -1, right: 1, elements: 256}
scheme: {type: holistic, form: finite-volume, nonlinear_order: 3}
initial: {expression: -sin(pi*x)}
time: {end: 0.9}
output: {interval: 0.3}
compare: {norm: mean, elements: [32, 64, 128, 256, 512]}
