# A drifting, spreading pulse, with a source that is finer than the grid. Named constants stay symbolic in the
# closure, so a sweep such as --set equation.constants.c=2 derives nothing new.
equation: {type: general, rhs: nu*u_xx - c*u_x, constants: {nu: 0.2, c: 1}}
domain: {left: 0, right: 2*pi, elements: 24}
scheme: {type: holistic, width: 2}
initial: {expression: exp(4*cos(x) - 4)}
forcing: {type: expression, expression: 5*sin(23*x - t)}
time: {end: 3}
output: {interval: 0.1}
