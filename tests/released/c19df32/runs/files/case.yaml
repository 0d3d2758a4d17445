scheme: {closure: ../../closure.yaml}
forcing: {type: table, file: ../../table.csv}
domain: {elements: 8}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
time: {end: 0.2, step: 0.01}
output: {interval: 0.1}
