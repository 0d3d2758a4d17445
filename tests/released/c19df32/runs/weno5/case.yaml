scheme: weno5
forcing: {waves: [{amplitude: 5, wavenumber: 13, frequency: 2}, {wavenumber: 2}]}
domain: {elements: 8}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
time: {end: 0.2, step: 0.01}
output: {interval: 0.1}
