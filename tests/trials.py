"""Judges seeded, simulated scans, every second one against a wrong formula; `make trials` counts the verdicts."""

import sys
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scanning import Scan

from nomograms import from_formula
from nomograms.output import plate_of
from nomograms.render import written
from nomograms.scene.page import Page, Printout
from nomograms.sheet.options import Options


class Original(NamedTuple):
    formula: str  # with a constant k and an exponent m
    constants: dict
    ranges: dict
    kind: str

    def chart(self, **changes):
        return from_formula(self.formula, **self.constants | changes, **self.ranges)


ORIGINALS = [
    Original("Q = k*D^m*J^0.54", {"k": 36.2, "m": 2.63}, {"D": (0.1, 1), "J": (0.001, 0.1)}, "parallel"),
    Original("B = k*W/H^m", {"k": 1, "m": 2}, {"W": (30, 200), "H": (1.4, 2.2)}, "parallel"),
    Original("s = k*v^m*t", {"k": 1, "m": 1}, {"v": (0, 120), "t": (0, 10)}, "n"),
    Original("c = k*a^m + b", {"k": 1.7, "m": 1}, {"a": (0, 40), "b": (0, 60)}, "parallel"),
    Original(
        "V = k*R^m*S^0.5/n", {"k": 1, "m": 0.667}, {"R": (0.1, 3), "S": (0.0005, 0.02), "n": (0.01, 0.04)}, "chain"
    ),
    Original("Q = k*b*h^m", {"k": 1.84, "m": 1.5}, {"b": (0.5, 10), "h": (0.1, 2)}, "intersection"),
    Original("L = k*N^m*r^2/(9*r + 10*h)", {"k": 1, "m": 2}, {"r": (0.5, 3), "h": (1, 10), "N": (10, 100)}, "binary"),
    Original("Q = k*h^m", {"k": 1.38, "m": 2.5}, {"h": (0.1, 0.9)}, "curves"),
]


@cache
def drawn(index):
    """The plate, and its PDF. It is not the size of the reconstruction, and has its own theme."""
    original = ORIGINALS[index]
    plate = plate_of(original.chart()._model, Options(kind=original.kind, paper="190x250mm", theme="mono"))
    return plate, written(Printout([Page(plate.scene)], ""), "pdf")


def control_points(plate, scan, random):
    """Up to a pixel out: at the corners and middle of a grid, or on every scale but that which is to be tested."""
    found = []
    if plate.drawn.frames:
        frame = plate.drawn.frames[0]
        for x, y in ((0, 0), (0, 1), (1, 0), (1, 1), (0.4, 0.6)):
            values = {axis.name: float(axis.value(np.array(share))) for axis, share in ((frame.x, x), (frame.y, y))}
            found.append((frame.point(*values.values()), values))
    for ruler in plate.drawn.rulers[: len(plate.drawn.plan.scales)]:
        if ruler.scale.name in plate.scene.given or (plate.drawn.plan.insets and not ruler.scale.turning):
            numbers = sorted(ruler.printed)
            found += [
                (ruler.scale.point(v), {ruler.scale.name: v})
                for v in (numbers[1], numbers[len(numbers) // 2], numbers[-2])
            ]
    names = list(dict.fromkeys(name for _, values in found for name in values))
    rows = [
        [*np.round(scan.pixel(point) + random.uniform(-0.5, 0.5, 2)), *(values.get(name, "") for name in names)]
        for point, values in found
    ]
    return "\n".join(",".join(map(str, row)) for row in [["px", "py", *names], *rows])


def moves_lines(plate, original, changes, dpi):
    """Whether the wrong formula's answers lie two pixels or more from the right ones, in a quarter of the cases."""
    problem = plate.captions.model.problem
    cases, answer = problem.typical, problem.answer
    wrong = original.chart(**changes).solve(**{name: cases[name] for name in problem.inputs})[0][answer]
    scale = next(s for s in (*plate.drawn.scales.values(), *plate.drawn.breadths) if s.name == answer)
    return np.quantile(np.abs(scale.distance(wrong) - scale.distance(cases[answer])), 0.75) * dpi / 25.4 >= 2


def trial(seed):
    """Whether the formula was right, and the match."""
    random, index = np.random.default_rng(seed), seed // 2 % len(ORIGINALS)
    original, dpi, changes = ORIGINALS[index], round(60 * 5 ** random.random()), {}
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as name:
        folder, (plate, pdf) = Path(name), drawn(index)
        while seed % 2 and not (changes and moves_lines(plate, original, changes, dpi)):
            which = str(random.choice(["k", "m"]))
            changes = {
                which: original.constants[which] * (1 + random.choice([-1, 1]) * 0.05 * 6 ** (random.random() ** 2))
            }
        (folder / "plate.pdf").write_bytes(pdf)
        scan = Scan(folder / "plate.pdf", folder / "scan.jpg", dpi, seed)
        (folder / "points.csv").write_text(control_points(plate, scan, random))
        match = original.chart(**changes).overlay(folder / "scan.jpg", folder / "points.csv", kind=original.kind)
    return not changes, match, f"{original.kind} {index} at {dpi} dpi {changes}"


if __name__ == "__main__":
    seeds, tally = range(*map(int, sys.argv[1:])), Counter()
    with ProcessPoolExecutor() as pool:
        for seed, (is_right, match, told) in zip(seeds, pool.map(trial, seeds, chunksize=2)):
            tally["right" if is_right else "wrong", match.verdict] += 1
            if match.verdict != ("matches" if is_right else "off"):
                print(f"{seed}: {told}: {match.verdict}: {match.reason[:70]}", flush=True)
    for (formula, verdict), count in sorted(tally.items()):
        print(f"{formula} formula, {verdict}: {count}")
