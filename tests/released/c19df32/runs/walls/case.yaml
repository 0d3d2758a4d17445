forcing: {expression: cos(5*x - 3*t)}
domain: {elements: 12, boundary: {left: {value: 1 + sin(t)}, right: {gradient: 0}}}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
time: {end: 0.2, step: 0.01}
output: {interval: 0.1}
