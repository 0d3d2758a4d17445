# The problem of single_mode.yaml on the paper's fine mesh, of spacing π/16.
equation: {type: burgers, viscosity: 1, alpha: 0.3}
domain: {left: pi/4, right: 2*pi + pi/4, elements: 32, accuracy: none}
scheme: {type: finite-difference, order: 4}
initial: {expression: 1}
forcing: {type: lorenz, epsilon: 0.05, profile: cos(2*x), initial: [10, 8, 10]}
time: {end: 6, step: 0.01}
output: {interval: 0.02}
