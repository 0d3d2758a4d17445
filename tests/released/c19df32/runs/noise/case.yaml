forcing: {type: white-noise, epsilon: 0.3}
time: {end: 0.2}
domain: {elements: 24}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
output: {interval: 0.1}
