"""Three scales that radiate from one point, for sums of reciprocals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from nomograms import plane
from nomograms.constructions.analysis import Analysis
from nomograms.constructions.parts.straightedge import proved
from nomograms.errors import Unsuited
from nomograms.formula.separate import close_pairs, power_law
from nomograms.geometry.plan import Plan
from nomograms.geometry.scale import Scale, Scaling, function_of, require_monotone
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link


def suits(analysis: Analysis) -> bool:
    return analysis.is_of_three and _is_reciprocal_sum(analysis)


def _is_reciprocal_sum(analysis: Analysis) -> bool:
    if analysis.separation is None or (balance := analysis.separation.balances[0]).is_product:
        return False
    trials = {name: close_pairs(analysis.problem.ranges[name]) for name in balance.terms if name in analysis.names}
    laws = [law for n, x in trials.items() if (law := power_law(x, balance.additive(n)({n: x}))) and law[1] < 0]
    size = sum(abs(np.ptp(balance.additive(n)({n: x}))) for n, x in trials.items())
    return len(laws) == 3 and abs(sum(law[2] for law in laws) - balance.total) < 1e-7 * size


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    balance = analysis.balance()
    terms = {name: function_of(name, balance.additive(name)) for name in balance.terms}
    offsets = dict.fromkeys(terms, 0.0)
    for name, term in terms.items():
        x = close_pairs(analysis.problem.ranges[name])
        law = power_law(x, term(x))
        offsets[name] = law[2] if law and law[1] < 0 else 0.0
    middle = analysis.problem.answer
    if _is_reciprocal_sum(analysis):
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
    yield proved(_Rays(scalings, (first, second), middle)(space), analysis.problem)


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
