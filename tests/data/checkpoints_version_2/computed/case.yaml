equation: {type: general, rhs: "((x < 0.37 ? 1 : 4)*u_x)_x + u*(1 - u)"}
domain: {x: [0, 2], elements: 6, boundary: {left: {value: 1}, right: {flux: 0}}}
scheme: {refinement: 8, store: none}
time: {end: 0.2}
output: {interval: 0.1}
