"""A product as two upright scales and a diagonal; a longer one as a row of such charts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.row import chained, side_by_side
from nomograms.constructions.parts.straightedge import proved
from nomograms.formula.problem import Problem
from nomograms.formula.separate import Balance, Separation, Term
from nomograms.formula.tree import call
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    if analysis.freedom > 2:
        yield proved(chained(analysis, space, as_n=True), analysis.problem)
        return
    balance = analysis.balance()
    product = balance if balance.is_product else _as_product(balance, analysis.problem)
    plan = side_by_side(analysis, Separation((product,), {}), space, as_n=True)
    yield proved(replace(plan, construction="n"), analysis.problem)


def _as_product(balance: Balance, problem: Problem) -> Balance:
    """A sum of terms is a product of their exponentials."""
    levels = {name: balance.additive(name)(problem.solutions) for name in balance.terms}
    size = max(np.ptp(level) for level in levels.values())
    terms = {n: Term(call("exp", (balance.additive(n) - float(levels[n].mean())) * (2 / size)), 1) for n in levels}
    return Balance(True, terms)
