"""Empties the jumps of the tables that an expression calls, so that no line is drawn across one."""

from dataclasses import replace

from nomograms.formula.algebra.expression import Expr
from nomograms.formula.tables.grid import GridTable


def blank_in_jumps(expr: Expr) -> Expr:
    """Return an expression whose tables have no values inside their jumps."""
    table = expr.table.blank_in_jumps() if isinstance(expr.table, GridTable) else expr.table
    return replace(expr, args=tuple(map(blank_in_jumps, expr.args)), table=table) if expr.args else expr
