plugins: [custom_forcing.so]
equation: {type: burgers, viscosity: 1, alpha: 1}
domain: {left: 0, right: 2*pi, elements: 16}
scheme: {type: holistic, highest_mode: 4}
initial: {type: hump, height: 2}
forcing: {type: moving-source, epsilon: 3, speed: 1.5, width: 0.1}
observers:
  - {type: peak}
time: {end: 2}
output: {interval: 0.25}
