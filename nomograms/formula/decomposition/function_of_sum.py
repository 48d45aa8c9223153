"""Finds whether some formulas are functions of one sum of terms, each in one variable and perhaps some categories."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Equation, Expr, call, lift, symbol
from nomograms.formula.algebra.isolate import isolate
from nomograms.formula.decomposition.separability import regroup
from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.formula.domain.problem import Problem
from nomograms.formula.roots.relation import EVERYWHERE, Relation
from nomograms.support.arrays import Array
from nomograms.support.errors import Unsuited

TOTAL = Intermediate("the sum")


class Sum(NamedTuple):
    whole: Expr
    conditions: dict[str, tuple[str, ...]]  # each variable that has a term, and the categories that the term depends on
    outcomes: dict[str, Relation]  # between each result and TOTAL


def conditions_of(
    names: Sequence[str], ties: Sequence[tuple[str, str]], categories: Mapping[str, int]
) -> dict[str, tuple[str, ...]]:
    """Return each variable that has a term, with the categories that choose among its rows.

    `ties` are the pairs that interact. Of two categories that do, the one that is lower in `categories` chooses.
    """
    if numeric := [f"{a} and {b}" for a, b in ties if a not in categories and b not in categories]:
        raise Unsuited(f"{'; '.join(numeric[:6])} interact")
    choosers = {name for pair in ties for name in pair if name in categories and not set(pair) <= categories.keys()}
    for pair in ties:
        if not choosers & set(pair):
            choosers.add(min(pair, key=categories.__getitem__))
    found = {
        name: tuple(other for other in names if other in choosers and ((name, other) in ties or (other, name) in ties))
        for name in names
        if name not in choosers
    }
    for a, b in (pair for pair in ties if set(pair) <= choosers):
        first = next(name for name, own in found.items() if a in own or b in own)
        found[first] = tuple(dict.fromkeys([*found[first], a, b]))
    return found


def sum_in(problem: Problem) -> Sum:
    inputs, relation = problem.inputs, problem.relation
    equations = {}
    for name in (name for name in problem.shown if name not in inputs):
        own = relation.among((*inputs, name))
        if own and len(own.equations) == 1 and set(inputs) <= set(own.names):
            equations[name] = own.equations[0]
    if problem.answer not in equations:
        raise Unsuited(f"{problem.answer} cannot be written in all the given variables alone")
    reasons, ranges = [], {**relation.ranges, TOTAL: (-EVERYWHERE, EVERYWHERE)}
    for core, whole, forms in _cores(problem, equations):
        sign = float(np.sign(core(problem.typical)[0]))
        total = symbol(TOTAL) if whole == core else call("exp", symbol(TOTAL)) * sign
        outer = {name: Equation(_with(e.left, core, total), _with(e.right, core, total)) for name, e in forms.items()}
        found = {name: Relation((e,), ranges) for name, e in outer.items() if set(e.names) == {name, TOTAL}}
        if problem.answer in found:
            sums = whole(problem.typical)
            found = {name: _on_branch(own, name, sums) for name, own in found.items()}
            categories = {name: _cost_of_rows(whole, problem, name) for name in inputs if name in problem.series}
            try:
                return Sum(whole, conditions_of(inputs, _ties(whole, problem), categories), found)
            except Unsuited as reason:
                reasons.append(reason)
    raise Unsuited(f"it is no function of a sum of terms{f': {reasons[0]}' if reasons else ''}")


def _on_branch(relation: Relation, name: str, sums: Array) -> Relation:
    """Return an outcome's relation, kept to the sign of the sums if the other sign gives it too, as a square does."""
    usual = np.median(sums)
    here, mirrored = relation.unbounded().first({TOTAL: np.array([usual, -usual])}, name)
    if here != mirrored or sums.min() * sums.max() < 0:
        return relation
    return relation.within({TOTAL: (0, EVERYWHERE) if usual > 0 else (-EVERYWHERE, 0)})


def _cost_of_rows(whole: Expr, problem: Problem, name: str) -> int:
    """Return the number of a category's levels; negative if their effects change order, as no row can show."""
    codes = np.array([member.value for member in problem.series[name]])
    cases = {other: problem.typical[other][:60, None] for other in problem.inputs}
    steps = np.diff(np.broadcast_to(whole(cases | {name: codes}), (len(cases[name]), len(codes))), axis=1)
    turns_back = (steps.min(axis=1) < 0) & (steps.max(axis=1) > 0)
    return -len(codes) if turns_back.any() else len(codes)


def _cores(problem: Problem, equations: dict[str, Equation]) -> Iterator[tuple[Expr, Expr, dict[str, Equation]]]:
    """The innermost part outside which no given variable stands, in each arrangement: as it is and as a logarithm."""
    inputs, cases = set(problem.inputs), problem.typical
    equation = equations[problem.answer]

    def arrangements() -> Iterator[Equation]:
        yield equation
        explicit = isolate(equation, problem.answer, problem.ranges[problem.answer][0] >= 0)
        for side in explicit[:1] if len(explicit) == 1 else ():
            yield Equation(symbol(problem.answer), side)
            if len(inputs) < 9 and (grouped := regroup(side, {name: cases[name][:24] for name in inputs})):
                yield Equation(symbol(problem.answer), grouped)

    for form in arrangements():
        parts = [part for part in form.residual.walk() if set(part.names) == inputs]
        closed = (part for part in reversed(parts) if not inputs & set(_with(form.residual, part, lift(1)).names))
        if core := next(closed, None):
            forms, values = {**equations, problem.answer: form}, core(cases)
            yield core, core, forms
            if (values > 0).all() or (values < 0).all():
                yield core, call("ln", call("abs", core)), forms


def _with(expr: Expr, old: Expr, new: Expr) -> Expr:
    if expr == old:
        return new
    return replace(expr, args=tuple(_with(arg, old, new) for arg in expr.args)) if expr.size > old.size else expr


def _ties(whole: Expr, problem: Problem) -> list[tuple[str, str]]:
    cases = {name: problem.typical[name][:60] for name in problem.inputs}
    moved = {name: np.random.default_rng(i).permutation(own) for i, (name, own) in enumerate(cases.items())}
    level = whole(cases)
    alone = {name: whole({**cases, name: moved[name]}) for name in cases}

    def interact(a: str, b: str) -> bool:
        mixed = whole({**cases, a: moved[a], b: moved[b]}) - alone[a] - alone[b] + level
        return bool((np.abs(mixed) > 1e-9 * np.ptp(level) + 1e-12 * np.abs(level)).any())

    return [pair for pair in combinations(cases, 2) if interact(*pair)]
