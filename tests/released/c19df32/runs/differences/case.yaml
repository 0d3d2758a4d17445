scheme: {type: finite-difference, order: 4}
forcing: {waves: [{amplitude: 5, wavenumber: 13, frequency: 2}, {wavenumber: 2}]}
time: {end: 0.2, method: adaptive}
domain: {elements: 8}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
output: {interval: 0.1}
