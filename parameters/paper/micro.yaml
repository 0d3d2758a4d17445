# Bunder and Roberts' first simulation: a Lorenz system forces each point of a fine mesh.
# Here four elements model it; micro_resolved.yaml is the run on a fine grid.
equation: {type: burgers, viscosity: 1, alpha: 0.3}
domain: {left: 0, right: 2*pi, elements: 4, accuracy: none}
scheme: {type: holistic, highest_mode: 8}
initial: {expression: 1}
forcing: {type: lorenz, epsilon: 0.05, points: 32}
time: {end: 6, step: 0.01}
output: {interval: 0.02}
