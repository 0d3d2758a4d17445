# A fourth derivative on a periodic line. The run takes imex steps, as explicit ones would be forty times as many.
equation: {type: general, rhs: -u*u_x - u_xx - u_xxxx}
domain: {x: [-10, 10], elements: 64}
initial: {expression: -sin(pi*x/10)}
time: {end: 20}
output: {interval: 0.25}
