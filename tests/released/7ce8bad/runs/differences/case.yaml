equation: {type: general, rhs: {T: 0.3*T_xx - T^3}}
domain: {x: [0, 3], elements: 12, boundary: {left: {value: 1}, right: {flux: 0}}}
scheme: finite-difference
initial: {expression: exp(-x)}
time: {end: 0.4}
output: {interval: 0.2}
