# Model 2 of the Tenth SPE Comparative Solution Project (Christie and Blunt, 2001), in SI units, with five wells through
# all its layers. Save its permeabilities in mD as NumPy arrays of 85 by 220 by 60, and name those in
# definitions.kx.file and definitions.kz.file.
definitions: {kx: {file: model2_kx.npy}, kz: {file: model2_kz.npy}, variant: 0}
equation: {type: general, capacity: 0.2*1e-9, rhs: {p: 1e-12*((kx*p_x)_x + (kx*p_y)_y + (kz*p_z)_z)}}
domain: {x: [0, 365.76], y: [0, 670.56], z: [0, 51.816], elements: [12, 44, 17], boundary: {all: {flux: 0}}}
initial: {expression: 4e7}
forcing:
- {expression: "(abs(x - 186) < 3 && abs(y - 337) < 1.5)*1e-5*(t < 6e5 - 2e5*variant)"}
- {expression: "-(x < 6 && y < 3)*2.5e-6*(t > 1e5)"}
- {expression: "-(x > 360 && y < 3)*2.5e-6*(t > 2e5)"}
- {expression: "-(x < 6 && y > 667.6)*2.5e-6*(t < 7e5)"}
- {expression: "-(x > 360 && y > 667.6)*2.5e-6*(1 + sin(t/1e5))"}
time: {end: 1e6}
output: {interval: 2.5e5, formats: [hdf5]}
