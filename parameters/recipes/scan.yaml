# The tortuosity of the pores in a scan, for `holistic effective`. A run follows a solute into them from one face.
# scan.tif is a made-up packing of grains: 0 is pore and 255 is grain. Its voxels are 2 µm wide.
definitions:
  grey: {file: scan.tif}
  D: 2e-9*(grey == 0)
equation: {type: general, rhs: {c: div(D*grad(c))}}
domain:
  x: [0, 96e-6]
  y: [0, 96e-6]
  z: [0, 96e-6]
  boundary: {left: {value: 1}, right: {value: 0}, all: {flux: 0}}
time: {end: 4}
measures:
  uptake: {integral: c}
  breakthrough: {flux: c, through: right}
output: {interval: 1, measure_interval: 0.1, formats: [hdf5], subgrid_points: 3}
