"""Keeps a table from being interpolated between names, when a name is among the unknowns."""

from collections.abc import Collection

import numpy as np

from nomograms.formula.algebra.series import either_side
from nomograms.formula.roots.relation import Solution
from nomograms.formula.tables.grid import GridTable
from nomograms.model.model import Model
from nomograms.support.arrays import Array


def _partners_of_names(model: Model) -> dict[str, set[str]]:
    """Return for each categorical argument of a table the other variables of the equations that look it up."""
    partners: dict[str, set[str]] = {}
    for equation in model.equations:
        for part in equation.residual.walk():
            for axis in part.table.discrete if isinstance(part.table, GridTable) else ():
                name = part.args[axis].text
                if name in model.series and model.variables[name].categorical:
                    partners.setdefault(name, set()).update(set(equation.names) - {name})
    return partners


def without_invented(model: Model, rows: list[Solution], known: Collection[str]) -> list[Solution]:
    """Return the solutions with nan in those that lie between two names.

    One is kept if no name fits exactly and nothing else is read from it, since it then only tells the nearest names.
    """
    for name, others in _partners_of_names(model).items():
        if name in known or not rows or name not in rows[0]:
            continue
        exact = [_is_at_a_name(model, name, row[name]) for row in rows]
        is_only_answer = ~np.any(exact, axis=0) & (others <= set(known))
        keeps = [is_exact | is_only_answer for is_exact in exact]
        rows = [
            {other: np.where(keep, value, np.nan) for other, value in row.items()}
            for row, keep in zip(rows, keeps)
            if keep.any()
        ]
    return rows


def _is_at_a_name(model: Model, name: str, values: Array) -> Array:
    return np.equal(*either_side(model.series[name], values))


def nearest_names(model: Model, rows: list[Solution]) -> str:
    """Return the reason that these solutions of one case, which lie between names, are none."""
    for name in _partners_of_names(model).keys() & rows[0].keys():
        labels = {member.value: member.label for member in model.series[name]}
        sides = [float(side[0]) for row in rows for side in either_side(model.series[name], row[name])]
        if nearest := dict.fromkeys(labels[side] for side in sides if side in labels):
            return f"no {name} has these values, and nothing is interpolated between names; try {', '.join(nearest)}"
    return "no name has these values"
