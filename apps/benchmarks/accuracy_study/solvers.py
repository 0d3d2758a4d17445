"""Plain solvers on fine grids, which share nothing with the library. Each gives [frame, field, cells...]."""

from typing import Any

import numpy as np
from scipy import fft, sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import splu

from cases import SIDES, TIMES, Array, Case, evaluate


def graded_faces(planes: list[float], widest: float, growth: float, length: float = 1) -> Array:
    """Faces on the planes, with cells that shrink towards those and the ends."""
    ends = np.unique([0, *planes, length])
    gaps = np.diff(ends)
    finest = np.minimum(np.minimum(np.append(gaps, 1), np.insert(gaps, 0, 1)) * growth, widest / 16)
    faces = [np.zeros(1)]
    for low, high in zip(ends, ends[1:]):
        x = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 4001))) / 2
        density = 1 / np.minimum((finest + growth * np.abs(x[:, None] - ends)).min(axis=1), widest)
        count = np.append(0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
        faces.append(np.interp(np.linspace(0, count[-1], int(count[-1]) + 2)[1:], count, x))
    return np.concatenate(faces)


def centres(faces: Array) -> Array:
    return (faces[1:] + faces[:-1]) / 2


def wall_inflow(case: Case, side: str, conductance: Any, inside: Any, t: float) -> Any:
    """Through half a cell. A flux is linear in the wall's value."""
    kind, datum = (case.walls or {}).get(side, ("flux", "0"))
    given = evaluate(datum, S=t, u=0)
    if kind == "value":
        return conductance * (given - inside)
    loss = given - evaluate(datum, S=t, u=1)
    return (given - loss * inside) * conductance / (conductance + loss + 1e-300)


def solve_line(case: Case, faces: Array, power: int = 0) -> Array:
    """Finite volumes with BDF. With a power of 1 or 2, X is the radius of a disc or a ball."""
    x, width, n = centres(faces), np.diff(faces), len(case.fields)
    area, ones = faces**power, np.ones(len(x))
    mass = np.diff(faces**(power + 1)) / (power + 1) * evaluate(case.capacity, X=x)

    def rate(t: float, state: Array) -> Array:
        values = dict(zip(case.fields, state.reshape(-1, n).T))
        rates = []
        for u, diffusivity, reaction in zip(values.values(), case.diffusivities, case.reactions):
            half = width / 2 / (ones * evaluate(diffusivity, X=x, **values))
            before = np.roll(u, 1)
            flow = (before - u) / (half + np.roll(half, 1)) + evaluate(case.flux, u=(before + u) / 2)
            flow = np.append(flow, flow[0])
            for end, side, sign in ((0, "left", 1), (-1, "right", -1)) if case.walls is not None else ():
                inflow = wall_inflow(case, side, 1 / half[end], u[end], t)
                flow[end] = sign * inflow + evaluate(case.flux, u=u[end] + inflow * half[end])
            source = evaluate(reaction, X=x, S=t, **values) / evaluate(case.capacity, X=x)
            rates.append(source - np.diff(area * flow) / mass)
        return np.stack(rates, axis=1).ravel()

    neighbours = sparse.diags([1] * 5, [1 - len(x), -1, 0, 1, len(x) - 1], (len(x), len(x)))
    rows, columns = sparse.kron(neighbours, np.ones((n, n))).nonzero()
    # Unknowns of one colour share no row, even round a ring.
    colours = (np.append(np.arange(len(x) - 2) % 3, [3, 4])[:, None] * n + np.arange(n)).ravel()

    def jacobian(t: float, state: Array) -> Any:
        changes = np.array([rate(t, state + 1e-6 * (colours == colour)) for colour in range(5 * n)]) - rate(t, state)
        return sparse.csc_matrix((changes[colours[columns], rows] / 1e-6, (rows, columns)))

    state = np.stack([ones * evaluate(start, X=x) for start in case.initial], axis=1).ravel()
    frames, stops = [], sorted({0.0, *case.events, *TIMES})
    for start, stop in zip(stops, stops[1:]):
        state = solve_ivp(lambda t, y: rate(start + min(max(t, 1e-12), stop - start - 1e-12), y), (0, stop - start), state,
                          "BDF", [stop - start], rtol=1e-6 if n == 1 else 1e-10, atol=1e-11,
                          jac=lambda t, y: jacobian(start + t, y)).y[:, -1]
        if stop in TIMES:
            frames.append(state.reshape(-1, n).T)
    return np.array(frames)


def solve_network(case: Case, faces: list[Array], n_steps: int) -> Array:
    """Two-point fluxes on a rectangle, with BDF2 and an extrapolated reaction. A hole is NaN."""
    x, y = np.meshgrid(centres(faces[0]), centres(faces[1]), indexing="ij")
    widths = np.meshgrid(np.diff(faces[0]), np.diff(faces[1]), indexing="ij")
    place, volume = {"X": x, "Y": y, "R": case.raster}, widths[0] * widths[1]
    k = np.ones_like(x) * evaluate(case.diffusivities[0], **place)
    index = np.arange(x.size).reshape(x.shape)
    stiffness, walls = sparse.csc_matrix((x.size, x.size)), []
    for axis in range(2):
        half = np.moveaxis(2 * k * volume / widths[axis]**2, axis, 0)
        cells = np.moveaxis(index, axis, 0)
        links = sparse.coo_matrix(((half[1:] * half[:-1] / (half[1:] + half[:-1] + 1e-300)).ravel(),
                                   (cells[1:].ravel(), cells[:-1].ravel())), stiffness.shape)
        stiffness += sparse.diags((links + links.T) @ np.ones(x.size)) - links - links.T
        area = np.moveaxis(widths[1 - axis], axis, 0)[0]
        walls += [(side, cells[end], half[end] / area, area) for end, side in zip((0, -1), SIDES[axis])]

    def inflows(inside: float, t: float) -> Array:
        load = np.zeros(x.size)
        for side, beside, conductance, face in walls:
            load[beside] += face * wall_inflow(case, side, conductance, inside, t)
        return load

    def reaction(u: Array, t: float) -> Array:
        return np.ravel(volume * (k > 0) * evaluate(case.reactions[0], S=t, u=u.reshape(x.shape), **place))

    stiffness += sparse.diags(inflows(0, 0) - inflows(1, 0))
    step = 1 / n_steps
    mass = np.ravel(volume * evaluate(case.capacity, **place)) / step
    euler, bdf = (splu((sparse.diags(a * mass) + stiffness).tocsc(), "MMD_AT_PLUS_A") for a in (1, 1.5))
    u = before = np.ravel(np.ones_like(x) * evaluate(case.initial[0], **place))
    frames, restarts = [], [round(t * n_steps) for t in (0, *case.events)]
    for n in range(n_steps):
        t = (n + 1) * step - 1e-9
        if n in restarts:
            before, u = u, euler.solve(mass * u + reaction(u, t) + inflows(0, t))
        else:
            before, u = u, bdf.solve(mass * (2 * u - before / 2) + reaction(2 * u - before, t) + inflows(0, t))
        if (n + 1) % (n_steps // len(TIMES)) == 0:
            frames.append([np.where(k > 0, u.reshape(x.shape), np.nan)])
    return np.array(frames)


def solve_fourier(case: Case, n: int, n_steps: int) -> Array:
    """On a periodic square, at its grid points: classical Runge-Kutta with an integrating factor."""
    x, y = np.meshgrid(np.arange(n) / n, np.arange(n) / n, indexing="ij")
    squares = (2 * np.pi)**2 * (fft.fftfreq(n, 1 / n)[:, None]**2 + fft.rfftfreq(n, 1 / n)**2)
    step = 1 / n_steps
    decay = np.exp(-np.array([float(d) for d in case.diffusivities])[:, None, None] * squares * step / 2)

    def change(modes: Any) -> Any:
        values = dict(zip(case.fields, fft.irfft2(modes)))
        return step * fft.rfft2([evaluate(reaction, **values) for reaction in case.reactions])

    state, frames = fft.rfft2([np.ones_like(x) * evaluate(start, X=x, Y=y) for start in case.initial]), []
    for done in range(1, n_steps + 1):
        a = change(state)
        b = change(decay * (state + a / 2))
        c = change(decay * state + b / 2)
        d = change(decay * (decay * state + c))
        state = decay**2 * (state + a / 6) + decay * (b + c) / 3 + d / 6
        if done % (n_steps // len(TIMES)) == 0:
            frames.append(fft.irfft2(state))
    return np.array(frames)
