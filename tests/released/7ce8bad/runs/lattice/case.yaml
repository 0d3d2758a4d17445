equation: {type: general, rhs: "div((x < 0.375 ? 0.25 : 1)*grad(u))", capacity: 1 + y}
domain: {x: [0, 1], y: [0, 1], elements: 4, boundary: {left: {value: 1}, all: {flux: 0}}}
scheme: {type: lattice, refinement: 3}
time: {end: 0.4}
output: {interval: 0.2}
