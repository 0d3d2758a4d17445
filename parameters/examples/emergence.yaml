# Overlapping elements that start off the slow manifold, with waves too short for the grid.
# `holistic spectrum` on this file shows their distance from the manifold decay at the predicted rate.
equation: {type: burgers, viscosity: 1, alpha: 0}
domain: {left: 0, right: 2*pi, elements: 16}
scheme: {type: overlapping-elements, coupling: 0.5, points: 33}
initial: {expression: 1 + 0.1*sin(x) + sin(8*x) + sin(16*x) + cos(16*x)}
time: {end: 0.2}
output: {interval: 0.02}
