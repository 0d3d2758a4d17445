# A lattice of 32 points, coarse-grained to 16. The subgrid output holds all 32 values.
# --set "scheme={type: lattice}" runs the fine lattice itself.
equation: {type: lattice-burgers}
domain: {left: 0, right: 2*pi, elements: 16}
scheme: {type: holistic, refinement: 2}
initial: {expression: 1 + sin(x)}
forcing: {type: expression, expression: 10*sin(13*x - t) + 5*cos(16*x + 2*t)}
time: {end: 2}
output: {interval: 0.1, subgrid_points: 2}
