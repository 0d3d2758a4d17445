# This release took the series here.
equation: {viscosity: 0.5}
domain: {elements: 12}
initial: {expression: 0.2*sin(x)}
forcing: {expression: sin(17*x + t)}
time: {end: 0.4}
output: {interval: 0.2}
