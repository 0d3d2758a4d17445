# Two random phases of contrast 100, heated from one side and within.
definitions: {noise: {random: gaussian, cells: 128, correlation: 3}, k: "noise > 0.3 ? 100 : 1", variant: 0}
equation: {type: general, rhs: div(k*grad(u)) + 10*sin(2*pi*x)*cos(300*t + variant)}
domain: {x: [0, 1], y: [0, 1], z: [0, 1], boundary: {left: {value: 1}, all: {flux: 0}}}
time: {end: 0.01}
output: {interval: 0.0025, formats: [hdf5]}
