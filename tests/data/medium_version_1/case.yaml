# Every coefficient is exact in binary, so that the closure has the same key on any machine.
equation: {type: general, rhs: "div((x < 0.375 ? 1 : 4)*grad(u))"}
domain: {x: [0, 1], y: [0, 1], elements: 4, boundary: {left: {value: 1}, all: {flux: 0}}}
scheme: {refinement: 4, width: 1}
time: {end: 0.015}
output: {interval: 0.005}
