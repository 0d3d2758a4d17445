forcing: {waves: [{amplitude: 5, wavenumber: 13, frequency: 2}, {wavenumber: 2}]}
scheme: {form: finite-volume, width: 2}
domain: {elements: 12, boundary: {left: {value: 1 + sin(t)}, right: {gradient: t}}}
time: {end: 0.2, method: imex}
initial: {expression: 1 + sin(x) + 0.2*sin(7*x)}
output: {interval: 0.1}
