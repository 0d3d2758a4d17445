"""The solvers' solutions, as a run's frames show them: at some points, or as averages over the cells round those."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.interpolate import interp1d

from cases import Array
from solvers import centres


class Truth(Protocol):
    def on(self, points: list[Array], averages: bool) -> Array:
        """[frame, field, x, y, z]"""


def overlaps(faces: Array, n_cells: int) -> Array:
    ends = np.linspace(0, 1, n_cells + 1)[:, None]
    return np.maximum(np.minimum(ends[1:], faces[1:]) - np.maximum(ends[:-1], faces[:-1]), 0) * n_cells


@dataclass
class Profile:
    """A line's solution, which may stand for one that depends on x + y, or on the distance from the middle."""

    faces: Array
    values: Array
    kind: str = "line"

    def at(self, x: Array) -> Array:
        return np.array(interp1d(centres(self.faces), self.values, fill_value="extrapolate")(x))

    def on(self, points: list[Array], averages: bool) -> Array:
        if self.kind == "line":
            return self.values @ overlaps(self.faces, len(points[0])).T if averages else self.at(points[0])
        if averages:
            n, parts = len(points[0]), 1024 // len(points[0])
            fine = self.on([(np.arange(n * parts) + 0.5) / (n * parts)] * 2, False)
            return np.array(fine.reshape(*fine.shape[:2], n, parts, n, parts).mean(axis=(3, 5)))
        grid = np.array(np.meshgrid(*points, indexing="ij"))
        return self.at(grid.sum(axis=0) % 1 if self.kind == "oblique" else np.sqrt(((grid - 0.5)**2).sum(axis=0)))


@dataclass
class Product:
    factors: list[Profile]

    def on(self, points: list[Array], averages: bool) -> Array:
        product = self.factors[0].on(points[:1], averages)
        for factor, along in zip(self.factors[1:], points[1:]):
            product = np.einsum("tf...,tfi->tf...i", product, factor.on([along], averages))
        return product


@dataclass
class Network:
    """It has only averages, which leave out the holes."""

    faces: list[Array]
    values: Array

    def on(self, points: list[Array], averages: bool) -> Array:
        assert averages
        left, right = (overlaps(faces, len(along)) for faces, along in zip(self.faces, points))
        material = left @ np.isfinite(self.values) @ right.T
        return np.array(left @ np.nan_to_num(self.values) @ right.T / np.where(material > 1e-9, material, np.nan))


@dataclass
class Waves:
    values: Array

    def on(self, points: list[Array], averages: bool) -> Array:
        assert not averages
        n = self.values.shape[-1]
        left, right = (np.exp(2j * np.pi * np.outer(along, np.fft.fftfreq(n, 1 / n))) / n for along in points)
        return np.array((left @ np.fft.fft2(self.values) @ right.T).real)
