"""An alignment chart or a chain in which some scales are binary: a small grid gives the point on the line."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.chains.row import chains, side_by_side
from nomograms.constructions.compound.binaries import pairings
from nomograms.constructions.straightedge import proved
from nomograms.constructions.three_scales import parallel
from nomograms.geometry.plan import PER_STEP, Plan
from nomograms.geometry.space import Space
from nomograms.support.errors import Crowded, Unsuited

_TRIALS = 2  # for each number of pairs
_ENOUGH = 3


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require_several("a binary scale")
    reasons, count = [], 0
    for beam in pairings(analysis, space):
        for pairing in islice((p for p in beam if p.pairs and (not p.knots or space.pairs)), _TRIALS):
            try:
                for plan in pairing.drawn(space, _aligned):
                    count += 1
                    yield replace(plan, construction="binary")
            except (Unsuited, Crowded) as reason:
                reasons.append(reason)
        if count >= _ENOUGH:
            break
    if not count:
        raise reasons[0] if reasons else Unsuited("no pairs of variables leave a sum or product of the rest")


def _aligned(analysis: Analysis, space: Space) -> Iterator[Plan]:
    if analysis.freedom > 2:
        for plan in islice(chains(analysis, space, all_n=False), 2):
            yield replace(plan, price=plan.price + PER_STEP * (analysis.freedom - 2))
        return
    try:
        yield from parallel.candidates(analysis, space)
    except Unsuited:
        if not analysis.is_of_three or not analysis.separation or not analysis.balance().is_product:
            raise
        yield proved(side_by_side(analysis, analysis.separation, space, [0]), analysis.problem)
