"""Seeded problems of the kinds that users bring. Each comes with the way to its true solution."""

import re
from dataclasses import replace
from random import Random
from typing import Callable

import numpy as np
from scipy.ndimage import gaussian_filter

from cases import SIDES, Case
from solvers import graded_faces, solve_fourier, solve_line, solve_network
from truths import Network, Product, Profile, Truth, Waves

Problem = tuple[Case, Callable[[], Truth]]


class Dice(Random):
    def between(self, low: float, high: float) -> float:
        return round(self.uniform(low, high), 3)

    def spread(self, low: float, high: float) -> float:
        return float(f"{np.exp(self.uniform(np.log(low), np.log(high))):.3g}")

    def signal(self, case: Case) -> str:
        """It switches between the frames."""
        start, length = self.choice([0.05, 0.1, 0.3, 0.4, 0.6]), self.choice([0.02, 0.08, 0.33])
        case.events += [start, start + length]
        return self.choice(["1", f"(S > {start})", f"(S > {start})*(S < {start + length})", "sin(11*S)**2"])

    def spot(self, case: Case, least: float, most: float, axis: int = 0, middle: float | None = None) -> str:
        middle, half = self.between(0.3, 0.7) if middle is None else middle, self.spread(least, most)
        case.planes[axis] += [max(middle - half, 0), middle + half]
        name = "XY"[axis]
        return self.choice([f"(abs({name} - {middle}) < {half})", f"exp(-(({name} - {middle})/{half})**2)"])

    def wall(self, case: Case, diffusivity: float) -> tuple[str, str]:
        signal, loss = self.signal(case), self.spread(1, 100) * diffusivity**0.5
        return self.choice([("value", signal), ("flux", f"{diffusivity**0.5}*{signal}"), ("flux", f"{loss}*({signal} - u)")])

    def growth(self, rate: float) -> str:
        return f"{rate}*" + self.choice(["u*(1 - u)", "4*u*(1 - u)*(u - 0.2)", "2*u*(1 - u)*(2*u - 1)"])


def on_line(case: Case, widest: float = 1 / 2500) -> Problem:
    faces = graded_faces(case.planes[0], widest, 0.03)
    return case, lambda: Profile(faces, solve_line(case, faces))


def front(dice: Dice, least_diffusivity: float = 1e-5) -> Problem:
    diffusivity, rate = dice.spread(least_diffusivity, 3e-3), dice.spread(5, 40)
    case = Case(1, [str(diffusivity)], [], [dice.growth(rate)])
    case.initial = [f"{dice.choice([1, 1, 0.3])}*{dice.spot(case, 0.005, 0.15)}"]
    return on_line(case, min(1 / 2500, (diffusivity / rate)**0.5 / 25))


def shock(dice: Dice, least_diffusivity: float = 6e-4) -> Problem:
    flux = dice.choice(["0.5*u**2", "0.6*u*(1 - u)", "0.4*u**3", "0.4*u"])
    case = Case(1, [str(dice.spread(least_diffusivity, 1e-2))], [], flux=flux)
    case.initial = [dice.choice([dice.spot(case, 0.03, 0.2), "0.5 + 0.5*sin(2*pi*X)"])]
    return on_line(case)


def heated_wall(dice: Dice) -> Problem:
    diffusivity = dice.spread(1e-4, 1)
    case = Case(1, [dice.choice([str(diffusivity), f"{diffusivity}*(1 + 5*u**2)"])], ["0"])
    case.walls = {"left": dice.wall(case, diffusivity), "right": dice.choice([("value", "0"), ("flux", "0")])}
    case.reactions = [dice.choice(["0", "-3*u", "-10*u**2"])]
    return on_line(case)


def plume(dice: Dice) -> Problem:
    case = Case(1, [str(dice.spread(5e-4, 0.1))], [], flux=dice.choice(["0", "0.3*u"]))
    case.walls = {"left": ("value", "0"), "right": ("value", "0")}
    case.initial = [dice.choice(["0", dice.spot(case, 1e-3, 0.05)])]
    case.reactions = [f"{dice.spot(case, 1e-3, 0.05)}*{dice.signal(case)} - {dice.spread(0.1, 8)}*u"]
    return on_line(case)


def turing(dice: Dice, dimension: int, most_waves: int) -> Case:
    """Schnakenberg's system, from small waves about its steady state."""
    rate, n_waves = dice.between(15, 35), dice.uniform(3, most_waves)
    diffusivity = 0.3 * rate / (2 * np.pi * n_waves)**2
    waves = " + ".join(f"cos(2*pi*({dice.randint(1, most_waves)}*X" + f" + {dice.randint(-4, 4)}*Y" * (dimension - 1)
                       + f") + {dice.between(0, 6)})" for _ in range(4))
    return Case(dimension, [f"{diffusivity:.4g}", f"{20 * diffusivity:.4g}"], [f"1 + 0.01*({waves})", "0.9"],
                [f"{rate}*(0.1 - u + u**2*v)", f"{rate}*(0.9 - u**2*v)"])


def stripes(dice: Dice) -> Problem:
    return on_line(turing(dice, 1, 25))


def oblique(dice: Dice) -> Problem:
    """A line's front or shock, along the diagonal of a periodic square."""
    line, solve = dice.choice([front, shock])(dice, 1.5e-3)
    case = replace(line, dimension=2, diffusivities=[f"{line.diffusivities[0]}/2"],
                   flux="0" if line.flux == "0" else f"({line.flux})/2",
                   initial=[line.initial[0].replace("X", "mod(X + Y, 1)")])

    def truth() -> Truth:
        found = solve()
        assert isinstance(found, Profile)
        return replace(found, kind="oblique")

    return case, truth


def quench(dice: Dice) -> Problem:
    """Linear diffusion between walls that are cold or closed, which is a product over the axes."""
    dimension = dice.choice([2, 2, 2, 3])
    diffusivity = dice.spread(1e-3 if dimension == 2 else 1e-2, 0.2)
    lines = [Case(1, [str(diffusivity)], []) for _ in range(dimension)]
    case = Case(dimension, [str(diffusivity)], ["1"], walls={})
    for line, sides, name in zip(lines, SIDES, "XYZ"):
        line.initial = [dice.choice(["1", dice.spot(line, 0.01, 0.2)])]
        line.walls = {side: dice.choice([("value", "0"), ("flux", f"-{20 * diffusivity}*u")]) for side in SIDES[0]}
        case.initial[0] += "*" + line.initial[0].replace("X", name)
        case.walls = {**(case.walls or {}), sides[0]: line.walls["left"], sides[1]: line.walls["right"]}
    meshes = [graded_faces(line.planes[0], 1 / 1000, 0.05) for line in lines]
    return case, lambda: Product([Profile(faces, solve_line(line, faces)) for line, faces in zip(lines, meshes)])


def round_middle(line: Case, dimension: int) -> Problem:
    """Nothing must reach the walls."""
    radius = "sqrt(" + " + ".join(f"({name} - 0.5)**2" for name in "XYZ"[:dimension]) + ")"

    def placed(formulas: list[str]) -> list[str]:
        return [re.sub(r"\bX\b", radius, formula) for formula in formulas]

    line.walls = {}
    faces = graded_faces(line.planes[0], 1 / 2500, 0.03, 0.9)
    case = replace(line, dimension=dimension, diffusivities=placed(line.diffusivities), initial=placed(line.initial),
                   reactions=placed(line.reactions), capacity=placed([line.capacity])[0])
    return case, lambda: Profile(faces, solve_line(line, faces, dimension - 1), "radial")


def seed_or_spot(dice: Dice) -> Problem:
    line = Case(1, [str(dice.spread(3e-4, 1.5e-3))], ["0"])
    spot = dice.spot(line, 0.01, 0.08, middle=0)
    if dice.random() < 0.5:
        line.initial, line.reactions = [spot], [dice.growth(dice.between(4, 12))]
        return round_middle(line, 2)
    line.reactions = [f"10*{spot}*{dice.signal(line)} - " + dice.choice(["u", "3*u**2"])]
    return round_middle(line, 2)


def pattern(dice: Dice) -> Problem:
    case = turing(dice, 2, 5)
    if dice.random() < 0.4:
        case = Case(2, [str(dice.spread(2e-3, 1e-2))], [f"{case.initial[0]} - 1"], [f"{dice.between(8, 14)}*(u - u**3)"])
    return case, lambda: Waves(solve_fourier(case, 96, 600))


def layers(dice: Dice) -> Problem:
    scale = dice.spread(0.01, 2)
    case = Case(1, [str(scale)], ["0"], [dice.choice(["0", "0", "-4*u", dice.growth(5)])])
    for low in (0.1, 0.4, 0.7):
        start, width = low + dice.between(0, 0.1), dice.spread(1e-5, 0.18)
        case.planes[0] += [start, start + width]
        inside = f"(X > {start})*(X < {start + width})"
        case.diffusivities[0] += f"*(1 + ({dice.spread(max(width / 30, 1e-4), 300)} - 1)*{inside})"
        case.capacity += f"*(1 + ({dice.spread(0.1, 10)} - 1)*{inside})"
    case.walls = {"left": dice.wall(case, scale), "right": ("value", "0")}
    return on_line(case)


def blocks(dice: Dice) -> Problem:
    scale = dice.spread(0.02, 1)
    case = Case(2, [str(scale)], ["0"])
    for thin_axis in range(2):
        inside = "1"
        for axis, name in enumerate("XY"):
            start, width = dice.between(0.1, 0.5), dice.spread(1e-3 if axis == thin_axis else 0.15, 0.4)
            case.planes[axis] += [start, start + width]
            inside += f"*({name} > {start})*({name} < {start + width})"
        case.diffusivities[0] += f"*(1 + ({dice.spread(1e-3, 1e3)} - 1)*{inside})"
        case.capacity += f"*(1 + ({dice.spread(0.3, 3)} - 1)*{inside})"
    case.walls = {"left": dice.wall(case, scale), "top": dice.choice([("flux", "0"), ("flux", f"-{5 * scale}*u")])}
    faces = [graded_faces(planes, 1 / 90, 0.17) for planes in case.planes]
    return case, lambda: Network(faces, solve_network(case, faces, 800))


def scan(dice: Dice) -> Problem:
    n, scale = dice.choice([37, 48, 50, 64, 90, 100]), dice.spread(0.003, 1)
    noise = gaussian_filter(np.random.default_rng(dice.randrange(1 << 30)).normal(size=(n, n)), dice.uniform(0.7, 4))
    rule = dice.choice(["exp(1.5*R)", "(0.01 + (R > 0))", "(R > -0.4)"])
    case = Case(2, [f"{scale}*{rule}"], ["0"], [dice.choice(["0", "0", "-3*u**2", dice.growth(8)])],
                raster=noise / noise.std())
    case.walls = {"left": dice.wall(case, scale), "right": ("value", "0")}
    faces = [np.linspace(0, 1, n + 1)] * 2
    return case, lambda: Network(faces, solve_network(case, faces, 1200))


def capsule(dice: Dice) -> Problem:
    """A grain in a shell, which gives off what it holds."""
    radius, shell, diffusivity = dice.between(0.1, 0.2), dice.spread(1e-4, 0.03), dice.spread(1e-3, 3e-3)
    inside = f"(X < {radius})"
    factor = f"(1 + ({dice.spread(0.3, 30)} - 1)*{inside})"
    factor += f"*(1 + ({dice.spread(3, 30) * shell} - 1)*(abs(X - {radius}) < {shell / 2}))"
    line = Case(1, [f"{diffusivity}*{factor}"], [f"exp(-(X/{radius / 2})**2)"],
                planes=[[radius - shell / 2, radius, radius + shell / 2]])
    return round_middle(line, 2)


FAMILIES: list[list[Callable[[Dice], Problem]]] = [[front, shock, heated_wall, plume, stripes],
                                                   [oblique, quench, seed_or_spot, pattern],
                                                   [layers, blocks, scan, capsule, scan]]


def family_of(seed: int) -> Callable[[Dice], Problem]:
    """Lines, boxes and media take turns."""
    families = FAMILIES[seed % 3]
    return families[seed // 3 % len(families)]
