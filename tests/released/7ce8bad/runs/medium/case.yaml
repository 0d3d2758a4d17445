# Every coefficient is exact in binary, so that the closure has the same key on any machine.
equation: {type: general, rhs: "div((x < 0.375 ? 0.25 : 1)*grad(u))"}
domain: {x: [0, 1], y: [0, 1], elements: 4, boundary: {left: {value: 1 + t}, all: {flux: 0}}}
scheme: {refinement: 4, width: 1}
forcing: {type: point, at: [0.7, 0.6], strength: sin(9*t)}
time: {end: 0.4}
output: {interval: 0.2}
