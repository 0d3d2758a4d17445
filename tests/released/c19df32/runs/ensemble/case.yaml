forcing: [{type: lorenz, epsilon: 0.1}, {type: white-noise, epsilon: 0.1}]
ensemble: {members: 3}
domain: {elements: 8}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
time: {end: 0.2, step: 0.01}
output: {interval: 0.1}
