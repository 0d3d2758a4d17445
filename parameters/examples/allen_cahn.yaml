# Two phases separate, with interfaces about two grid spacings wide.
equation: {type: general, rhs: 0.0001*u_xx + 5*(u - u^3)}
domain: {left: -1, right: 1, elements: 512}
initial: {expression: x^2*cos(pi*x)}
time: {end: 1, step: 0.005}
output: {interval: 0.05}
