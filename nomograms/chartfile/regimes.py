"""Lines that take over from the chart's formula within their own ranges, like the laminar line of Moody's diagram."""

from collections.abc import Collection

import numpy as np

from nomograms.chartfile.model import Model
from nomograms.formula.functions import Array
from nomograms.formula.relation import Relation, Solution
from nomograms.formula.tree import Values


def _governing(model: Model, solution: Values) -> list[Relation]:
    return [line for keys, line in model.lines if keys.governs and set(line.names) <= set(solution)]


def _in_ranges(line: Relation, solution: Values) -> Array:
    return np.all(np.broadcast_arrays(*(line.holds(name, solution[name]) for name in line.names)), axis=0)


def governed(model: Model, solution: Solution, known: Collection[str]) -> Solution:
    """A solution that falls in the ranges of such a line is found again from the line."""
    missing = [name for name in solution if name not in known]
    for line in _governing(model, solution) if len(missing) == 1 else ():
        name = missing[0]
        if name in line.names and (inside := _in_ranges(line, solution)).any():
            value = line.first({other: solution[other] for other in line.names if other != name}, name)
            merged = np.asarray(np.where(inside & np.isfinite(value), value, solution[name]))
            solution = solution | {name: merged if merged.ndim else float(merged)}
    return solution


def ungoverned(model: Model, solution: Values) -> Values:
    """With nan for the cases that lie on such a line, since the ranges of the chart's formula do not bind them."""
    for line in _governing(model, solution):
        if (inside := _in_ranges(line, solution)).any():
            name, *others = line.names
            on_line = np.isclose(line.first({n: solution[n] for n in others}, name), solution[name], 1e-9, 0)
            solution = {n: np.where(inside & on_line, np.nan, value) for n, value in solution.items()}
    return solution
