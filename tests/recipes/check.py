"""Runs each file in parameters/recipes/ as it is shipped, against an independent answer."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import answers

RECIPES = Path(__file__).parents[2] / "parameters" / "recipes"


def run(name, command="run"):
    with tempfile.TemporaryDirectory() as directory:
        subprocess.run([sys.argv[1], command, RECIPES / f"{name}.yaml", "--set", f"output.directory={directory}",
                        "--set", "scheme.store=none"], check=True)
        if command == "effective":
            return json.loads(Path(directory, "effective.json").read_text())
        return np.genfromtxt(Path(directory, "measures.csv"), delimiter=",", names=True)


def is_near(name, found, right, bound, level=0):
    error = np.max(np.abs(found - right)) / np.max(np.abs(right - level))
    print(f"{name}: {error:.2g}, which must be under {bound}", flush=True)
    return error < bound


def checks():
    tortuosity, uptake, outflow = answers.scan()
    yield is_near("scan, tortuosity", run("scan", "effective")["tortuosity"][0], tortuosity, 1e-4)
    found = run("scan")
    yield is_near("scan, uptake", found["uptake"][-1], uptake, 1e-3)
    yield is_near("scan, breakthrough", found["breakthrough"][-1], outflow, 1e-3)

    loss, coldest = answers.wall(np.loadtxt(RECIPES / "weather.csv", delimiter=",", skiprows=1, usecols=1))
    found = run("wall")
    yield is_near("wall, loss", found["loss"], loss, 0.01)
    yield is_near("wall, coldest", found["coldest"], coldest, 0.01, 20)

    powers = np.loadtxt(RECIPES / "power.csv", delimiter=",", skiprows=1)[:-1, 1:]
    rises = answers.package(0.008, [(3e-4, 130, 1.63e6), (5e-5, 4, 3.5e6), (1.65e-3, 400, 3.5e6)], 2e4,
                            [(0.001, 0.001, 0.002, 0.002), (0.003, 0.001, 0.004, 0.004)], powers, 0.01)
    found = run("chip")
    for name, rise in zip(("hottest_core", "hottest_cache"), rises.T):
        yield is_near(f"chip, {name}", found[name][1:] - 40, rise, 0.01)

    found = run("aquifer")
    for name, right in zip(("drawdown", "from_river"), answers.aquifer(found["t"])):
        yield is_near(f"aquifer, {name}", found[name], right, 0.01)


sys.exit(0 if all(list(checks())) else 1)
