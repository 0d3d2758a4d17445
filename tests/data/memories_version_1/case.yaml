definitions: {g: {random: gaussian, cells: 24, correlation: 2}, k: "g > 0 ? 4 : 1"}
equation: {type: general, rhs: div(k*grad(u))}
domain: {x: [0, 1], y: [0, 1], elements: 6, accuracy: 0.05, boundary: {left: {value: sin(90*t)}, all: {flux: 0}}}
time: {end: 0.2}
forcing:
- {type: point, at: [0.09, 0.62], strength: sin(3*t)}
- {type: point, at: [0.18, 0.24], strength: sin(6*t)}
- {type: point, at: [0.27, 0.85], strength: sin(9*t)}
- {type: point, at: [0.36, 0.47], strength: sin(12*t)}
- {type: point, at: [0.45, 0.09], strength: sin(15*t)}
- {type: point, at: [0.55, 0.71], strength: sin(18*t)}
- {type: point, at: [0.64, 0.33], strength: sin(21*t)}
- {type: point, at: [0.73, 0.94], strength: sin(24*t)}
- {type: point, at: [0.82, 0.56], strength: sin(27*t)}
- {type: point, at: [0.91, 0.18], strength: sin(30*t)}
