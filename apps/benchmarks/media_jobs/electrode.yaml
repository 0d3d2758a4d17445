# Diffusion through the pores of electrode.tiff, which comes with TauFactor. Save it as a NumPy array, and name that in
# definitions.grey.file.
definitions: {grey: {file: electrode.npy}}
equation: {type: general, rhs: div((grey == 0)*grad(u))}
domain: {x: [0, 1], y: [0, 1], z: [0, 1], elements: 32, boundary: {back: {value: 1}, front: {value: 0}, all: {flux: 0}}}
time: {end: 0.4}
output: {interval: 0.1, formats: [hdf5]}
