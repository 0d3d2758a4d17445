# Two waves that are too short for the grid beat, and drive a long wave. Only the terms quadratic in the forcing
# see that: try --set scheme.forcing_order=1, or --set scheme.quadratic=weak.
equation: {type: burgers}
domain: {left: 0, right: 2*pi, elements: 16, accuracy: none}
scheme: {type: holistic, forcing_order: 2, highest_mode: 4}
initial: {expression: '0'}
forcing: {type: expression, expression: 100*sin(16*x - t) + 100*cos(17*x - t)}
time: {end: 3}
output: {interval: 0.1}
