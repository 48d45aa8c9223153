"""A small, seeded evolutionary search, for layouts whose cost is cheap on arrays but far from smooth."""

from collections.abc import Callable

import numpy as np

from nomograms.support.arrays import Array


def minimise(
    cost: Callable[[Array], Array], start: Array, generations: int, size: int, step: float, leap: float
) -> Array:
    """The row of least cost. Children differ from parents by a shrinking `step`, and in a few places by a `leap`."""
    random = np.random.default_rng(1875)

    def scored(rows: Array) -> Array:
        # Rounded, so that a near tie falls the same way on every processor.
        with np.errstate(all="ignore"):
            return np.nan_to_num(cost(rows), nan=1e9, posinf=1e9).round(7)

    rows, costs = start, scored(start)
    for generation in range(generations):
        best = np.argsort(costs, kind="stable")[: size // 6]
        rows, costs = rows[best], costs[best]
        children = rows[random.integers(len(rows), size=size)]
        reach = step * 0.05 ** (generation / generations) * random.random((size, 1))
        leaps = random.random(children.shape) < 1.2 / children.shape[1]
        children = children + random.standard_normal(children.shape) * (reach + leap * leaps)
        rows, costs = np.r_[rows, children], np.r_[costs, scored(children)]
    return rows[np.argmin(costs)]
