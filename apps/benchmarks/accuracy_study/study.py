"""Runs seeded problems with default settings, and holds each run that exits with 0 against an independent solution.

    python3 study.py build/holistic [--first 0] [--count 300] [--keep DIRECTORY]

It fails if such a run is wrong by more than twice the accuracy, or if more than 3% of the runs end otherwise.
"""

import argparse
import json
import pickle
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from cases import TIMES, Array, Case, Units, write_parameters
from problems import Dice, family_of
from truths import Truth

ACCURACY = 0.01


@dataclass
class Outcome:
    seed: int
    status: int
    error: float = 0
    note: str = ""


def error_of(rows: Array, case: Case, units: Units, truth: Truth) -> float:
    """Each frame against its own range, down to a tenth of the largest so far.

    Points that miss the field altogether take a thousandth of its whole range.
    """
    points = [np.unique(rows[:, 1 + axis]) / units.length for axis in range(case.dimension)]
    shape = (len(TIMES) + 1, *(len(along) for along in points[::-1]), -1)
    columns = rows[:, 1 + case.dimension:][:, :len(case.fields)].reshape(shape)
    frames = (np.moveaxis(columns.T, -1, 0) - units.offset) / units.size
    right = truth.on(points, points[0][0] > 0).reshape(len(TIMES), len(case.fields), -1)
    ranges = np.nanmax(right, axis=2) - np.nanmin(right, axis=2)
    largest = np.maximum(np.maximum.accumulate(ranges), np.ptp(frames[0].reshape(len(case.fields), -1), axis=1))
    errors = np.nanmax(np.abs(frames[1:].reshape(right.shape) - right), axis=2)
    whole = truth.on([(np.arange(64) + 0.5) / 64] * case.dimension, points[0][0] > 0).reshape(*ranges.shape, -1)
    least = (np.nanmax(whole, axis=2) - np.nanmin(whole, axis=2)) / 1000 + 1e-9
    return float((errors / np.maximum(np.maximum(ranges, largest / 10), least)).max())


def run(program: Path, keep: Path, seed: int) -> Outcome:
    dice = Dice(seed)
    case, solve = family_of(seed)(dice)
    units = Units(dice.spread(1e-6, 1e4), dice.spread(1e-6, 1e9), dice.spread(1e-3, 1e3)) if seed % 2 else Units()
    units.offset = dice.choice([0, 0, 300 * units.size])
    elements = dice.choice([None, None, 8, 10, 16, 20, 32] + [64, 200] * (case.dimension == 1))
    directory = keep / str(seed)
    directory.mkdir(parents=True, exist_ok=True)
    file = write_parameters(case, units, elements, directory)
    try:
        done = subprocess.run([program, "run", file, "--overwrite", "--set", "scheme.store=none"], capture_output=True,
                              text=True, timeout=120)
    except subprocess.TimeoutExpired:
        return Outcome(seed, -1, note="timed out")
    (directory / "log").write_text(done.stdout + done.stderr)
    if done.returncode != 0:
        return Outcome(seed, done.returncode, note=done.stderr.strip().splitlines()[-1])

    known = directory / "truth.pickle"
    if not known.exists():
        known.write_bytes(pickle.dumps(solve()))
    rows = np.loadtxt(directory / "output/solution.csv", delimiter=",", skiprows=1)
    summary = json.loads((directory / "output/summary.json").read_text())
    return Outcome(seed, 0, error_of(rows, case, units, pickle.loads(known.read_bytes())),
                   "estimate {estimated_error:.1e}, {construction} on {solved_elements} of {elements}, "
                   "{wall_seconds:.1f} s".format(**summary))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seeds", type=int, nargs="+", help="these, in place of a run of seeds")
    parser.add_argument("--keep", type=Path, help="keeps the runs, and the true solutions for next time")
    given = parser.parse_args()
    outcomes = []
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(2) as pool:
        attempt = partial(run, given.program.resolve(), (given.keep or Path(scratch)).resolve())
        for one in pool.map(attempt, given.seeds or range(given.first, given.first + given.count)):
            outcomes.append(one)
            print(f"{one.seed:4} {family_of(one.seed).__name__:12} status {one.status}, error {one.error:.1e}, {one.note}",
                  flush=True)
    errors = np.array([one.error for one in outcomes if one.status == 0])
    n_wrong, n_others = np.count_nonzero(~(errors <= 2 * ACCURACY)), len(outcomes) - len(errors)
    print(f"\nOf {len(outcomes)} runs, {n_others} did not exit with 0. Of the rest, {np.count_nonzero(errors > ACCURACY)} "
          f"are over the accuracy, and {n_wrong} over twice that. The largest error is {errors.max():.2%}.")
    return 1 if n_wrong > 0 or n_others > 0.03 * len(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
