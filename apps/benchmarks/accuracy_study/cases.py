"""A problem on the unit box and the unit time, and its parameter file in other units."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
TIMES = (0.25, 0.5, 0.75, 1.0)
SIDES = (("left", "right"), ("bottom", "top"), ("back", "front"))


@dataclass
class Case:
    """c u_t = div(D grad u) - sum of d/dX flux + reaction, for each field.

    Formulas are in X, Y, Z, the time S, the fields u and v, and a raster R. Both Python and Holistic read them.
    """

    dimension: int
    diffusivities: list[str]
    initial: list[str]
    reactions: list[str] = field(default_factory=lambda: ["0"])
    flux: str = "0"
    capacity: str = "1"
    # For each side, "value" or "flux" and its datum. Others are closed. None is periodic.
    walls: dict[str, tuple[str, str]] | None = None
    # Where the data switch: along each axis, and in time.
    planes: list[list[float]] = field(default_factory=lambda: [[], []])
    events: list[float] = field(default_factory=list)
    raster: Array | None = None

    @property
    def fields(self) -> list[str]:
        return ["u", "v"][:len(self.initial)]


@dataclass
class Units:
    length: float = 1
    time: float = 1
    size: float = 1
    offset: float = 0


def evaluate(formula: str, **values: Any) -> Any:
    functions = {name: getattr(np, name) for name in ("sin", "cos", "exp", "sqrt", "abs", "tanh", "mod", "pi")}
    return 1.0 * eval(formula, functions, values)


def write_parameters(case: Case, units: Units, elements: int | None, directory: Path) -> Path:
    def typed(formula: str, factor: float = 1, offset: float = 0) -> str:
        text = re.sub(r"\b([uv])\b", rf"((\1 - {units.offset})/{units.size})", formula).replace("**", "^")
        return f"{offset} + {factor}*({text})" if offset else f"{factor}*({text})"

    axes = "xyz"[:case.dimension]
    speed = units.size * units.length / units.time
    rates = {}
    for name, diffusivity, reaction in zip(case.fields, case.diffusivities, case.reactions):
        rates[name] = f"div({typed(diffusivity, units.length**2 / units.time)}*grad({name}))"
        rates[name] += "".join(f" - ({typed(case.flux, speed)})_{axis}" for axis in axes if case.flux != "0")
        rates[name] += "" if reaction == "0" else " + " + typed(reaction, units.size / units.time)

    definitions: dict[str, Any] = {axis.upper(): f"{axis}/{units.length}" for axis in axes}
    definitions["S"] = f"t/{units.time}"
    if case.raster is not None:
        np.save(directory / "raster.npy", case.raster.T)
        definitions["R"] = {"file": "raster.npy"}
    domain: dict[str, Any] = {axis: [0, units.length] for axis in axes}
    if elements:
        domain["elements"] = elements
    if case.walls is not None:
        domain["boundary"] = {"all": {"flux": 0}} | {
            side: {kind: typed(datum, units.size, units.offset) if kind == "value" else typed(datum, speed)}
            for side, (kind, datum) in case.walls.items()}
    file = directory / "case.yaml"
    file.write_text(json.dumps({
        "definitions": definitions,
        "equation": {"type": "general", "rhs": rates, "capacity": case.capacity.replace("**", "^")},
        "domain": domain,
        "initial": {"expression": {name: typed(start, units.size, units.offset)
                                   for name, start in zip(case.fields, case.initial)}},
        "time": {"end": units.time},
        "output": {"interval": units.time / len(TIMES), "directory": str(directory / "output")}}, indent=1))
    return file
