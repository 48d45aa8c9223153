"""A chart's formulas as the sheet prints them: with the names of levels in place of their codes."""

from dataclasses import replace
from functools import reduce

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, call, lift, symbol
from nomograms.formula.tables.one_way import Table
from nomograms.layout.canvas.captions import Captions
from nomograms.model.model import Model

_MOST_WRITTEN_OUT = 8  # levels; the coefficients of a category with more are listed in the key
_ON_TESTS = {
    "en": "A test in [ ] is 1 if true and 0 if false.",
    "fr": "Un test entre crochets vaut 1 s’il est vrai, et 0 sinon.",
}


def is_coded(model: Model, name: str) -> bool:
    """Return whether the numbers of a named series tell a reader nothing, since they only pick from tables."""
    variable = model.variables[name]
    if variable.categorical or not isinstance(variable.series, dict):
        return bool(variable.categorical)
    parents = [part for equation in model.written for part in equation.residual.walk() if symbol(name) in part.args]
    is_yes_or_no = variable.series == {"no": 0, "yes": 1}
    return is_yes_or_no and all(part.table or part.op == "=" for part in parents)


def printed_formulas(captions: Captions) -> list[Equation]:
    """Return the formulas with a test such as [stage = II] for each level."""
    model = captions.model
    return [Equation(_with_names(model, e.left), _with_names(model, e.right)) for e in model.written]


def is_called(captions: Captions, table: Table) -> bool:
    """Return whether the printed formulas still call a table."""
    return any(part.table is table for part in _printed_parts(captions))


def on_tests(captions: Captions) -> str:
    """Return the sentence that explains the tests, if the printed formulas have any."""
    has_tests = any(part.op == "level" for part in _printed_parts(captions))
    return _ON_TESTS[captions.language] if has_tests else ""


def _printed_parts(captions: Captions) -> list[Expr]:
    return [part for equation in printed_formulas(captions) for part in equation.residual.walk()]


def _with_names(model: Model, expr: Expr) -> Expr:
    if not expr.args:
        return expr
    if expr.op in ("=", "≠") and (level := _level_compared(model, *expr.args)):
        test = _test(expr.args[0], level)
        return test if expr.op == "=" else lift(1) - test
    if expr.op == "+" and (terms := _written_out(model, expr.args[1])):
        return reduce(_plus, terms, _with_names(model, expr.args[0]))
    if terms := _written_out(model, expr):
        coefficient, test = terms[0]
        first = (lift(coefficient) if coefficient > 0 else -lift(-coefficient)) * test
        return reduce(_plus, terms[1:], first)
    return replace(expr, args=tuple(_with_names(model, arg) for arg in expr.args))


def _plus(total: Expr, term: tuple[float, Expr]) -> Expr:
    coefficient, test = term
    return call(
        "+" if coefficient > 0 else "-", total, test if abs(coefficient) == 1 else lift(abs(coefficient)) * test
    )


def _test(variable: Expr, level: str) -> Expr:
    return Expr("level", (variable,), level)


def _level_compared(model: Model, left: Expr, right: Expr) -> str | None:
    if left.op != "name" or right.op != "number" or not is_coded(model, left.text):
        return None
    return next((level for level, code in model.codes(left.text).items() if code == right.value), None)


def _written_out(model: Model, expr: Expr) -> list[tuple[float, Expr]]:
    """Return a coefficient and a test for each level, if the expression is a short table of coefficients."""
    if model.spec.kind != "points":
        return []
    if expr.op == "*":
        terms = _written_out(model, expr.args[0])
        return [(coefficient, test * _with_names(model, expr.args[1])) for coefficient, test in terms]
    if not isinstance(expr.table, Table) or expr.args[0].op != "name" or not is_coded(model, expr.args[0].text):
        return []
    codes = model.codes(expr.args[0].text)
    coefficients = {level: float(expr.table(np.array(code))) for level, code in codes.items()}
    has_reference = 0 in expr.table.points[:, 1]
    if not has_reference or len(codes) > _MOST_WRITTEN_OUT:
        return []
    terms = []
    for level, coefficient in coefficients.items():
        if coefficient:
            terms.append((coefficient, _test(expr.args[0], level)))
    return terms
