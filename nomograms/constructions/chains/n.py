"""A product as two upright scales and a diagonal; a longer one as a row of such charts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.constructions.chains.row import chains, side_by_side
from nomograms.constructions.straightedge import proved
from nomograms.constructions.three_scales.projection import Projection, require_legible
from nomograms.formula.algebra.expression import call
from nomograms.formula.decomposition.sums_and_products import Balance, Separation, Term
from nomograms.formula.domain.problem import Problem
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space
from nomograms.support import plane

_OF_A_SUM = 0.1  # the price of an N where nobody expects one


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    if analysis.freedom > 2:
        yield from chains(analysis, space, all_n=True)
        return
    balance = analysis.balance()
    products = [balance] if balance.is_product else []
    products = products or [_as_product(balance, analysis.problem, steepness) for steepness in (2, 4)]
    ways = [partial(_upright, analysis, product, space, 0 if product is balance else _OF_A_SUM) for product in products]
    yield from attempts(*ways, partial(_in_perspective, analysis, products[0], space))


def _upright(analysis: Analysis, product: Balance, space: Space, price: float) -> Plan:
    plan = side_by_side(analysis, Separation((product,), {}), space, [0])
    return proved(replace(plan, construction="n", price=price), analysis.problem)


def _in_perspective(analysis: Analysis, product: Balance, space: Space) -> Plan:
    """Scales along the sides of a triangle, which is what any projective transformation makes of an N."""
    plan = _upright(analysis, product, space, 0)
    curves = {scale.name: scale.mapped(plane.homogeneous).point for scale in plan.scales}
    plan = Projection("n", curves, {scale.name: scale.span for scale in plan.scales}, analysis)(space)
    require_legible(plan, min(space.width, space.height), approximate=False)
    return replace(proved(plan, analysis.problem), described="in perspective", price=plan.price + 2 * _OF_A_SUM)


def _as_product(balance: Balance, problem: Problem, steepness: float) -> Balance:
    """A sum of terms is a product of their exponentials."""
    levels = {name: balance.additive(name)(problem.solutions) for name in balance.terms}
    size = max(np.ptp(level) for level in levels.values())
    terms = {
        n: Term(call("exp", (balance.additive(n) - float(levels[n].mean())) * (steepness / size)), 1) for n in levels
    }
    return Balance(True, terms)
