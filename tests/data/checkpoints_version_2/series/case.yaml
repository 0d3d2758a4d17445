equation: {type: burgers, viscosity: 0.5}
domain: {x: [0, 4], elements: 12, boundary: {left: {value: sin(3*t)}, right: {gradient: 0}}}
initial: {expression: x < 1}
time: {end: 0.2}
output: {interval: 0.1}
