equation: {type: general, rhs: "div((x < 0.375 ? 0.25 : 1)*grad(u)) + 3*u*(1 - u)"}
domain: {x: [0, 1], y: [0, 1], elements: 4, boundary: {all: {flux: 0}}}
scheme: {refinement: 4, store: none}
initial: {expression: x*y}
time: {end: 0.4}
output: {interval: 0.2}
