"""Variables that take only certain values: a standard series, or named choices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Expr, call, lift, symbol
from nomograms.formula.algebra.functions import JUMPS
from nomograms.formula.tables.one_way import Table
from nomograms.support.arrays import Array, Numbers


class Member(NamedTuple):
    label: str  # as it was typed
    value: float


def either_side(members: Sequence[Member], values: Numbers) -> tuple[Array, Array]:
    """The members at or below, and at or above, each value; nan where there is none."""
    sizes, slack = np.array([member.value for member in members]), 1e-9 * np.abs(values)
    below = np.r_[np.nan, sizes][np.searchsorted(sizes, values + slack, "right")]
    above = np.r_[sizes, np.nan][np.searchsorted(sizes, values - slack)]
    return np.where(np.isnan(values), np.nan, below), above


def bridged(expr: Expr, series: Mapping[str, Sequence[Member]]) -> Expr:
    """Equal at the members, but with no jump between them, so that each such variable can have a scale."""
    if not expr.args or not series.keys() & set(expr.names):
        return expr
    if len(expr.names) == 1:
        return _through_members(expr, series) if any(part.op in JUMPS for part in expr.walk()) else expr
    args = [bridged(arg, series) for arg in expr.args]
    if expr.op == "if" and len(args) == 3 and len(args[0].names) == 1 and args[0].names[0] in series:
        holds = _through_members(call("≠", expr.args[0], 0), series)
        return holds * args[1] + (lift(1) - holds) * args[2]
    return replace(expr, args=tuple(args))


def _through_members(expr: Expr, series: Mapping[str, Sequence[Member]]) -> Expr:
    (name,) = expr.names
    points = [(member.value, float(expr({name: member.value}))) for member in series[name]]
    if not np.isfinite(points).all():
        return expr
    return Expr("table", (symbol(name),), name, table=Table(name, points))
