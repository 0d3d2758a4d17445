# Bunder and Roberts' model for one Lorenz system times cos 2x, whose nodes are the four grid points.
# A scheme that samples the forcing there sees none. single_mode_resolved.yaml is the run on a fine grid.
equation: {type: burgers, viscosity: 1, alpha: 0.3}
domain: {left: pi/4, right: 2*pi + pi/4, elements: 4}
scheme: {type: holistic, preset: paper-single-mode}
initial: {expression: 1}
forcing: {type: lorenz, epsilon: 0.05, profile: cos(2*x), initial: [10, 8, 10]}
time: {end: 6, step: 0.01}
output: {interval: 0.02}
