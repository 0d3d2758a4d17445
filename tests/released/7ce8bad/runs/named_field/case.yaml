# This release took the tensor closure here, for the field's name and the flux.
equation: {type: conservation-law, flux: {T: T^2/2 - 0.3*T_x}}
domain: {x: [0, 3], elements: 12, boundary: {left: {value: 1}, right: {flux: 0}}}
initial: {expression: exp(-x)}
time: {end: 0.4}
output: {interval: 0.2}
