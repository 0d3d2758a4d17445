# The hot spots of a die of 8 by 8 mm on a copper lid, under a power trace. power.csv is made up, and is in watts.
# z runs from the circuits through 0.3 mm of silicon, 0.05 mm of paste and the lid. The units are SI with degrees Celsius.
definitions:
  core_power: {series: power.csv, column: core, hold: true}
  cache_power: {series: power.csv, column: cache, hold: true}
  die: z < 3e-4
  core: "die && x > 0.001 && x < 0.003 && y > 0.001 && y < 0.003"
  cache: "die && x > 0.003 && x < 0.007 && y > 0.001 && y < 0.005"
  k: "die ? 130 : z < 3.5e-4 ? 4 : 400"
equation: {type: general, capacity: "die ? 1.63e6 : 3.5e6", rhs: {T: div(k*grad(T))}}
domain:
  x: [0, 0.008]
  y: [0, 0.008]
  z: [0, 0.002]
  boundary: {front: {flux: 2e4*(40 - T)}, all: {flux: 0}}
forcing:
  - {expression: core_power*core/(0.002*0.002*3e-4)}
  - {expression: cache_power*cache/(0.004*0.004*3e-4)}
initial: {expression: 40}
time: {end: 1}
measures:
  hottest_core: {maximum: T, where: core}
  hottest_cache: {maximum: T, where: cache}
  cooling: {flux: T, through: front}
output: {measure_interval: 0.01, interval: 0.25, formats: [hdf5]}
