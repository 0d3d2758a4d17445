# The stochastic heat equation u_t = u_xx + 0.5 u φ, with white noise in Itô's sense, which keeps the mean at 1.
equation: {type: general, rhs: u_xx, forcing_factor: u}
domain: {left: 0, right: 2*pi, elements: 32}
scheme: {type: holistic, width: 2}
initial: {expression: '1'}
forcing: {type: white-noise, epsilon: 0.5, seed: 1, calculus: ito}
time: {end: 2}
output: {interval: 0.05}
