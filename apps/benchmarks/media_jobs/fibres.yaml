# Diffusion into the voids of 100_fiberform.tif, a scan that comes with NASA's PuMA. Save it as a NumPy array, and name
# that in definitions.grey.file.
definitions: {grey: {file: fiberform.npy}}
equation: {type: general, rhs: div((grey <= 89)*grad(u))}
domain: {x: [0, 1], y: [0, 1], z: [0, 1], elements: 25, boundary: {left: {value: 1}, right: {value: 0}, all: {flux: 0}}}
time: {end: 0.4}
output: {interval: 0.1, formats: [hdf5]}
