# Diffusion that is faster where u is large, in a closed box, which keeps the mean.
equation: {type: conservation-law, flux: -(1 + u^2)*u_x}
domain:
  left: 0
  right: 1
  elements: 16
  boundary: {left: {gradient: 0}, right: {gradient: 0}}
scheme: {type: holistic, width: 2}
initial: {expression: 1 + cos(pi*x)}
time: {end: 0.1}
output: {interval: 0.005}
