"""Independent answers to the files in parameters/recipes/, by NumPy and SciPy."""

import numpy as np
import scipy.linalg
import scipy.sparse as sparse
import scipy.sparse.linalg as solvers
from scipy.special import erfc, exp1


def grains(side=48):
    """The voxels of scan.tif as [z, y, x], with y rising: overlapping spheres at quasi-random places."""
    z, y, x = np.mgrid[:side, :side, :side] + 0.5
    solid = np.zeros(x.shape, bool)
    for i in range(1, 111):
        a, b, c = (side * ((i * i * step) % 1) for step in (0.819173, 0.671044, 0.5497))
        solid |= (x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2 < (4 + 3 * (i * 0.618 % 1)) ** 2
    return solid


def network(widths, k):
    """The matrix of two-point fluxes between cells, with closed walls. `widths` has those along each array axis."""
    sizes = np.meshgrid(*widths, indexing="ij")
    volumes, ids = np.prod(sizes, axis=0), np.arange(k.size).reshape(k.shape)
    matrix = sparse.csr_matrix((k.size, k.size))
    for axis, size in enumerate(sizes):
        with np.errstate(divide="ignore"):
            half = np.moveaxis(size**2 / (2 * k * volumes), axis, 0)
        g, own = (1 / (half[1:] + half[:-1])).ravel(), np.moveaxis(ids, axis, 0)
        links = sparse.csr_matrix((g, (own[1:].ravel(), own[:-1].ravel())), matrix.shape)
        matrix += sparse.diags(np.ravel((links + links.T).sum(1))) - links - links.T
    return matrix, volumes


def scan():
    """The tortuosity along x, and the uptake and the outflow at t = 4."""
    pores, h, diffusivity = ~grains(), 2e-6, 2e-9
    matrix, _ = network([np.ones(n) for n in pores.shape], pores * 1.0)
    inlet, outlet = np.zeros(pores.shape), np.zeros(pores.shape)
    inlet[..., 0] = outlet[..., -1] = 2
    inlet, outlet, kept = inlet[pores], outlet[pores], pores.ravel()
    matrix = matrix[kept][:, kept] + sparse.diags(inlet + outlet)
    steady = solvers.cg(matrix + 1e-10 * sparse.eye(inlet.size), inlet, atol=1e-7)[0]
    tortuosity = pores.mean() / (outlet @ steady / pores.shape[0])
    field = steady - solvers.expm_multiply(-4 * diffusivity / h**2 * matrix, steady)
    return tortuosity, field.sum() * h**3, -outlet @ field * diffusivity * h


def graded(breaks, finest, growth=1.15):
    """Faces that crowd towards each of some breaks."""
    faces = [breaks[0]]
    for low, high in zip(breaks, breaks[1:]):
        count = max(2, int(np.log1p((high - low) / 2 / finest * (growth - 1)) / np.log(growth)))
        steps = growth ** np.arange(count)
        steps = np.concatenate([steps, steps[::-1]])
        faces += list(low + (high - low) * np.cumsum(steps) / steps.sum())
    return np.array(faces)


def wall(outdoor, finest=1.5e-4, steps_in_hour=3):
    """The loss and the coldest inner surface for each hourly temperature, by Crank and Nicolson's rule."""
    xs, ys = graded([0, 0.045, 0.057, 0.058, 0.156, 0.157, 0.17], finest), graded([0, 0.28, 0.281, 0.32, 0.6], finest)
    x, y = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2, indexing="ij")
    steel = (x > 0.057) & (x < 0.157) & (y > 0.28) & ((y < 0.281) | ((y < 0.32) & ((x < 0.058) | (x > 0.156))))
    layers = [x < 0.045, x < 0.057, x > 0.157, steel]
    k, c = np.select(layers, [0.8, 0.13, 0.21, 50], 0.035), np.select(layers, [1.5e6, 1e6, 8e5, 3.6e6], 3e4)
    dx, dy = np.diff(xs), np.diff(ys)
    matrix, volumes = network([dx, dy], k)
    outer, inner = np.zeros(k.shape), np.zeros(k.shape)
    outer[0], inner[-1] = dy / (1 / 25 + dx[0] / 2 / k[0]), dy / (1 / 7.7 + dx[-1] / 2 / k[-1])
    outer, inner = outer.ravel(), inner.ravel()
    matrix = (matrix + sparse.diags(outer + inner)).tocsc()
    mass = (c * volumes).ravel() * 2 * steps_in_hour / 3600
    factors = solvers.splu(matrix + sparse.diags(mass, format="csc"), permc_spec="MMD_AT_PLUS_A")
    field, found = solvers.spsolve(matrix, outer * outdoor[0] + 20 * inner), []
    for hour in range(len(outdoor)):
        for step in range(steps_in_hour if hour else 0):
            middle = np.interp((step + 0.5) / steps_in_hour, [0, 1], outdoor[hour - 1:hour + 1])
            field = 2 * factors.solve(mass * field + outer * middle + 20 * inner) - field
        flows = (inner * (20 - field))[-dy.size:]
        found.append((flows.sum(), 20 - (flows / dy).max() / 7.7))
    return np.array(found).T


def package(side, layers, cooling, blocks, powers, interval, n_waves=96):
    """The greatest rise in each block at the end of each interval, on a square stack that is cooled at its far face.

    A layer is (thickness, conductivity, capacity), and the first is heated. A block is (x, y, width, height), and
    `powers` has a row for each interval. It takes cosines along the stack, cells across it, and is exact in time.
    """
    counts = [6] + [2 if thickness < 1e-4 else 12 for thickness, _, _ in layers[1:]]
    dz = np.concatenate([np.diff(np.linspace(0, 1, n + 1) ** (2 if n == 12 else 1)) * layer[0]
                         for n, layer in zip(counts, layers)])
    k, c = (np.repeat([layer[i] for layer in layers], counts) for i in (1, 2))
    across = network([dz], k * 1.0)[0].toarray()
    across[-1, -1] += 1 / (1 / cooling + dz[-1] / 2 / k[-1])
    waves = np.pi / side * np.arange(n_waves)
    source = np.where(np.arange(dz.size) < counts[0], dz / layers[0][0], 0)
    squares, which = np.unique(np.add.outer(np.arange(n_waves) ** 2, np.arange(n_waves) ** 2), return_inverse=True)
    modes = [scipy.linalg.eigh(across + np.diag(k * dz) * square * waves[1] ** 2, np.diag(c * dz)) for square in squares]
    rates = np.array([own for own, _ in modes])[which.ravel()]
    gains = np.array([shapes[0] * (source @ shapes) for _, shapes in modes])[which.ravel()] / rates

    def cosines(low, width):
        return np.where(waves > 0, 2, 1) / side * np.cos(waves * (low + width / 2)) * np.sinc(waves * width / 2 / np.pi)

    shapes = np.array([np.outer(cosines(x, w), cosines(y, h)).ravel() for x, y, w, h in blocks])
    places = [[np.cos(np.outer(np.linspace(low, low + width, 41), waves)) for low, width in ((x, w), (y, h))]
              for x, y, w, h in blocks]
    amplitudes, decay, found = np.zeros(rates.shape), np.exp(-rates * interval), []
    for row in powers:
        amplitudes = decay * amplitudes + (1 - decay) * gains * (row @ shapes)[:, None]
        surface = amplitudes.sum(1).reshape(n_waves, n_waves)
        found.append([(along_x @ surface @ along_y.T).max() for along_x, along_y in places])
    return np.array(found)


def aquifer(times):
    """Theis's drawdown with image wells, and Glover and Balmer's depletion of the river."""
    transmissivity, storage = 500, 0.1
    drawdown, depletion = np.zeros(times.size), np.zeros(times.size)
    for x, y, rates in ((300, 400, [1200, 1200, 400, 0]), (600, -500, [0, 2000, 2500, 1500])):
        for start, change in zip([0, 14, 40, 61], np.diff([0] + rates)):
            spread = 4 * transmissivity / storage * np.maximum(times - start, 1e-9)
            near, far = (exp1(((450 - sign * x) ** 2 + (250 - y) ** 2) / spread) for sign in (1, -1))
            drawdown += change / (4 * np.pi * transmissivity) * (near - far)
            depletion += change * erfc(x / np.sqrt(spread))
    return drawdown, depletion
