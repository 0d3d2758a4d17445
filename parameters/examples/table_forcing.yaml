# Measured heating of a rod with cold ends, plus a little noise. A list of forcings is their sum.
equation: {type: burgers, viscosity: 0.1, alpha: 0}
domain: {left: 0, right: 1, elements: 10, boundary: {left: {value: 0}, right: {value: 0}}}
forcing:
- {type: table, file: table_forcing.csv}
- {type: white-noise, epsilon: 0.01, seed: 1}
time: {end: 2}
output: {interval: 0.05}
