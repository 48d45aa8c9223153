"""Three scales that radiate from one point, for sums of reciprocals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.constructions.straightedge import proved
from nomograms.constructions.three_scales.projection import Projection, require_legible
from nomograms.formula.algebra.expression import lift
from nomograms.formula.decomposition.determinant import coordinates
from nomograms.formula.decomposition.sums_and_products import close_pairs, power_law
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, Scaling, function_of, require_monotone
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link
from nomograms.support import plane
from nomograms.support.errors import Unsuited

_PERSPECTIVE = 0.1  # the price of three straight scales that lean for no reason that a reader can see


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    yield from attempts(partial(_from_a_point, analysis, space), partial(_in_perspective, analysis, space))


def _in_perspective(analysis: Analysis, space: Space) -> Plan:
    """Parallel scales under the projective transformation that reads best."""
    balance = analysis.balance()
    spans = {name: analysis.span(name, function_of(name, balance.additive(name))) for name in balance.terms}
    u, v, w = map(balance.additive, balance.terms)
    rows = (lift(0), u, lift(1)), (lift(1), v, lift(1)), (lift(1), lift(balance.total) - w, lift(2))
    curves = {name: partial(coordinates, row, name) for name, row in zip(balance.terms, rows)}
    plan = Projection("concurrent", curves, spans, analysis)(space)
    require_legible(plan, min(space.width, space.height), approximate=False)
    return replace(proved(plan, analysis.problem), described="in perspective", price=plan.price + _PERSPECTIVE)


def _from_a_point(analysis: Analysis, space: Space) -> Plan:
    balance = analysis.balance()
    terms = {name: function_of(name, balance.additive(name)) for name in balance.terms}
    offsets = dict.fromkeys(terms, 0.0)
    for name, term in terms.items():
        x = close_pairs(analysis.problem.ranges[name])
        law = power_law(x, term(x))
        offsets[name] = law[2] if law and law[1] < 0 else 0.0
    middle = analysis.problem.answer
    if analysis.is_reciprocal_sum:
        signs = {n: np.sign(terms[n](analysis.problem.solutions[n]) - offsets[n]).mean() for n in terms}
        middle = min(signs, key=lambda n: signs[n] * sum(signs.values()))
        way = -np.sign(signs[middle])
    else:
        # Any sum will do once constants have been moved so that its terms are well clear of zero.
        way = 1.0
        for name, scaling in analysis.scalings_of(balance).items():
            offsets[name] = scaling.ends[0] - np.ptp(scaling.ends) / 2
        offsets[middle] = balance.total - sum(offsets[name] for name in terms if name != middle)

    def reciprocal(name: str, value: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return (-way if name == middle else way) / (terms[name](value) - offsets[name])

    scalings = {n: Scaling(analysis.span(n, partial(reciprocal, n)), partial(reciprocal, n)) for n in terms}
    for name, scaling in scalings.items():
        require_monotone(name, scaling.function, scaling.span)
        if scaling.ends[0] < 0:
            raise Unsuited(f"the term in {name} changes sign")
    first, second = (name for name in terms if name != middle)
    plan = proved(_Rays(scalings, (first, second), middle)(space), analysis.problem)
    return replace(plan, price=0 if analysis.is_reciprocal_sum else 2 * _PERSPECTIVE)


@dataclass(frozen=True)
class _Rays:
    """1/a + 1/b = 1/c, where a, b and c are the positive scalings of `arms` and `middle`."""

    scalings: Mapping[str, Scaling]
    arms: tuple[str, str]
    middle: str

    def __call__(self, space: Space) -> Plan:
        left, right = [name for name in space.order if name in self.arms] or self.arms
        reach = np.array([self.scalings[name].ends[1] for name in (left, right)])
        # Arms of equal length, unless that would press the middle scale against one of them.
        share = space.spacing[0] / sum(space.spacing) if space.spacing else np.clip(reach[0] / reach.sum(), 0.3, 0.7)
        rays = {left: plane.xy(-1, 1) * (1 - share), right: plane.xy(1, 1) * share}
        rays[self.middle] = rays[left] + rays[right]

        def scale(name: str) -> Scale:
            scaling = self.scalings[name]
            return Scale(name, scaling.span, lambda value: scaling.function(value)[..., None] * rays[name])

        scales = tuple(scale(name) for name in (left, self.middle, right))
        nearest = [s.point(np.array(s.span))[np.argmin(plane.length(s.point(np.array(s.span))))] for s in scales]
        far = max(plane.length(s.point(np.array(s.span))).max() for s in scales)
        # Where the ranges start close to the common point, the unused stretch shows the construction.
        guides = tuple(
            np.array([[0, 0], point]) for point in nearest if plane.length(np.array(nearest)).max() < far / 50
        )
        chart = Plan("concurrent", scales, (Link("join", (left, right, self.middle)),), guides=guides)
        return chart.filling(space.girth[left].numbers, space.width - space.girth[right].numbers, space.height)
