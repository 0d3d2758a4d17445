# A cubic flux. A conservation law runs in finite-volume form, with the shock blend.
equation: {type: conservation-law, flux: u^3/3 - 0.02*u_x}
domain: {left: 0, right: 2*pi, elements: 160}
scheme: {type: holistic, width: 2}
initial: {expression: 0.5 + sin(x)}
time: {end: 4}
output: {interval: 0.1}
