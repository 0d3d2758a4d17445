# The problem of micro.yaml on the paper's fine mesh, of spacing π/16.
equation: {type: burgers, viscosity: 1, alpha: 0.3}
domain: {left: 0, right: 2*pi, elements: 32, accuracy: none}
scheme: {type: finite-difference, order: 2, forcing: hat-weighted}
initial: {expression: 1}
forcing: {type: lorenz, epsilon: 0.05, points: 32}
time: {end: 6, step: 0.01}
output: {interval: 0.02}
