"""Sets a separated formula's sums and products side by side, joined by turning lines.

Two neighbours share a line where both can graduate it alike: an N stage can match a sum or another N stage.
Otherwise each has its own line, graduated in the same numbers, and the reader carries the number across.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.constructions.chains.nchart import Edge, NChart, merit, n_charts
from nomograms.constructions.chains.stages import NamedLine, Stages
from nomograms.constructions.straightedge import proved
from nomograms.formula.decomposition.sums_and_products import Balance, Intermediate, Separation, fused
from nomograms.formula.roots.bracketing import Function
from nomograms.geometry.plan import PER_CARRY, Plan
from nomograms.geometry.scale import Scale, Scaling, function_of, require_monotone
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link
from nomograms.support.errors import ChartError, Unsuited

_N_WIDTH, _CARRY_WIDTH = 2.4, 1.0  # in gaps between parallel lines
_N_STAGE_MM = 75  # about what an N stage gets in a chain
_MOST_CHOICES = 3  # products whose form is searched for; each doubles the work


def chains(analysis: Analysis, space: Space, all_n: bool) -> Iterator[Plan]:
    """With each product on logarithmic scales or as N stages; with `all_n`, only the latter."""
    analysis.require_several("a chain")
    if analysis.separation is None:
        raise Unsuited("the formula does not separate into sums and products")
    separation = analysis.separation

    def chain(as_n: Collection[int]) -> Plan:
        return proved(side_by_side(analysis, separation, space, as_n), analysis.problem)

    products = [i for i, balance in enumerate(separation.balances) if balance.is_product]
    choices: list[Collection[int]] = [products]
    if not all_n:
        free = products[:_MOST_CHOICES] if len(separation.balances) > 1 else []
        choices = [choice for count in range(len(free) + 1) for choice in combinations(free, count)]
    yield from attempts(*(partial(chain, choice) for choice in choices))


class _Section(NamedTuple):
    """One sum or product, and the lines at its edges that it has in common with its neighbours."""

    chart: Stages | NChart
    left: str | None = None
    right: str | None = None

    @property
    def width(self) -> float:
        """In gaps between parallel lines."""
        return self.chart.lines - 1 if isinstance(self.chart, Stages) else _N_WIDTH * (len(self.chart.names) - 2)


def side_by_side(analysis: Analysis, separation: Separation, space: Space, as_n: Collection[int]) -> Plan:
    """The balances numbered in `as_n` are drawn as N stages, even where logarithmic scales would do."""
    sections = _Planner(analysis, separation, space, as_n).sections()
    if len(sections) > 1 or isinstance(sections[0].chart, NChart):
        if space.spacing:
            raise ChartError("spacing applies to parallel scales only; this chart has other stages")
        space = replace(space, order=())
    margin = float(np.mean(sorted(girth.numbers for girth in space.girth.values())[-2:]))
    widths = [section.width for section in sections]
    gaps = [0 if section.left else _CARRY_WIDTH for section in sections[1:]]
    each = (space.width - 2 * margin) / (sum(widths) + sum(gaps))
    plans = _laid_out(sections, [replace(space, width=width * each) for width in widths])
    starts = np.r_[0, np.cumsum(np.add(widths[:-1], gaps))] * each
    whole = _merged([plan.mapped(np.array([start, 0]).__add__) for plan, start in zip(plans, starts)], sections)
    left, right = (space.girth_of(whole.scales[i].name).numbers for i in (0, -1))
    price = PER_CARRY * sum(link.move == "carry" for link in whole.links)
    whole = replace(
        whole,
        intermediates=separation.intermediates,
        described=f"with {len(as_n)} N stages" if as_n and len(sections) > 1 else "",
        price=price,
    )
    return whole.filling(left, space.width - right, space.height)


def _laid_out(sections: list[_Section], spaces: list[Space]) -> list[Plan]:
    """Parallel stages first, since an N stage can take whatever heights its neighbours have."""
    plans = {i: s.chart(spaces[i]) for i, s in enumerate(sections) if isinstance(s.chart, Stages)}
    for i, (chart, left, right) in enumerate(sections):
        neighbour = plans[i - 1].scale(left) if left else None
        if isinstance(chart, NChart):
            following = _heights(plans[i + 1].scale(right)) if right and i + 1 in plans else None
            plans[i] = chart(spaces[i], _heights(neighbour) if neighbour else None, following)
        elif _falls(plans[i], neighbour):
            plans[i] = plans[i].mapped(lambda p: p * [1, -1] + [0, spaces[0].height])
    return [plans[i] for i in range(len(sections))]


def _heights(scale: Scale) -> Function:
    return lambda value: scale.point(value)[..., 1]


def _rise(scale: Scale) -> float:
    return float(np.diff(scale.point(np.array(scale.span))[:, 1])[0])


def _falls(chart: Plan, neighbour: Scale | None) -> bool:
    """Whether a panel is upside down: against its neighbour if it has one, or else with most values running down."""
    if neighbour:
        return _rise(chart.scale(neighbour.name)) * _rise(neighbour) < 0
    return sum(np.sign(_rise(scale)) for scale in chart.scales if not scale.turning) < 0


def _merged(plans: list[Plan], sections: list[_Section]) -> Plan:
    """A result that two sections do not share a line for is on two lines, and is carried from one to the other."""
    scales: dict[str, Scale] = {}
    links: list[Link] = []
    for plan, section in zip(plans, sections):
        twins = {s.key: replace(s, which="again") for s in plan.scales if s.key in scales and s.key != section.left}
        for scale in (twins.get(scale.key, scale) for scale in plan.scales):
            scales.setdefault(scale.key, scale)
        for link in plan.links:
            links.append(link._replace(members=tuple(twins[k].key if k in twins else k for k in link.members)))
        links += [Link("carry", (key, twin.key)) for key, twin in twins.items()]
    return Plan("chain", tuple(scales.values()), tuple(links), guides=sum((plan.guides for plan in plans), ()))


class _Planner:
    """Decides, from left to right, how each sum or product is drawn and which lines are shared."""

    def __init__(self, analysis: Analysis, separation: Separation, space: Space, as_n: Collection[int]) -> None:
        self.analysis, self.space, self.as_n = analysis, space, [separation.balances[i] for i in as_n]
        self.solutions = separation.with_intermediates(analysis.problem.solutions)
        self.balances: list[Balance] = []
        for balance in _in_a_row(separation):
            whole = self.fused(self.balances[-1], balance) if self.balances else None
            self.balances[-1:] = [whole] if whole else [*self.balances[-1:], balance]
        self.separation = replace(separation, balances=tuple(self.balances))

    def fused(self, first: Balance, second: Balance) -> Balance | None:
        """Where a named result can have its scale on a turning line of one set of parallel scales."""
        name = next(iter(first.terms.keys() & second.terms.keys()), None)
        if name is None or isinstance(name, Intermediate) or first in self.as_n or second in self.as_n:
            return None
        try:
            self.analysis.scalings_of(first), self.analysis.scalings_of(second)
        except Unsuited:
            return None
        return fused(first, second, name, self.solutions)

    def stops(self, balance: Balance) -> Iterator[NamedLine]:
        for name, additive, terms in balance.stops:
            level = sum(balance.additive(term)(self.solutions) for term in terms)
            slope, offset = np.polyfit(additive(self.solutions), level, 1)
            function = function_of(name, additive * float(slope) + float(offset))
            yield NamedLine(name, Scaling(self.analysis.span(name, function), function), terms)

    def sections(self) -> list[_Section]:
        found: list[_Section] = []
        for i in range(len(self.balances)):
            found.append(self.section(i, found[-1] if found else None))
        # A line is shared if either neighbour has matched the other.
        shared = [None, *(a.right if isinstance(b.chart, Stages) else b.left for a, b in pairwise(found)), None]
        return [_Section(section.chart, *shared[i : i + 2]) for i, section in enumerate(found)]

    def common(self, i: int, j: int) -> str | None:
        if min(i, j) < 0 or max(i, j) >= len(self.balances):
            return None
        return next(iter(self.balances[i].terms.keys() & self.balances[j].terms.keys()), None)

    def parallel_scalings(self, i: int) -> dict[str, Scaling] | None:
        """None for a product that is to be drawn as N stages, by choice or because it reaches zero."""
        balance = self.balances[i]
        try:
            return None if balance in self.as_n else self.analysis.scalings_of(balance, folding=True)
        except Unsuited:
            if balance.is_product:
                return None
            raise

    def section(self, i: int, previous: _Section | None) -> _Section:
        balance, before, after = self.balances[i], self.common(i - 1, i), self.common(i, i + 1)
        if scalings := self.parallel_scalings(i):
            last = _last(balance, self.separation, self.space)
            return _Section(Stages(scalings, balance.total, last, before, after, tuple(self.stops(balance))))
        # N stages share both edges if they can, or else one.
        lefts: list[Edge | None] = [None]
        if previous and before and _offers(previous.chart, before):
            lefts.insert(0, Edge(before, previous.chart.scalings[before]))
        rights: list[Edge | None] = [None]
        if after:
            rights.insert(0, Edge(after, (self.parallel_scalings(i + 1) or {}).get(after)))
        for left, right in product(lefts, rights):
            if chart := self.best(i, left, right):
                return _Section(chart, before if left else None, after if right and right.scaling else None)
        # An N stage can take a change of sign, but not a factor that turns back; so that is blamed first.
        for name, term in balance.terms.items():
            if not isinstance(name, Intermediate):
                require_monotone(name, function_of(name, term.base), self.analysis.span(name))
        self.analysis.scalings_of(balance)
        raise Unsuited("a factor changes sign or turns back")

    def best(self, i: int, left: Edge | None, right: Edge | None) -> NChart | None:
        balance, trial, order = self.balances[i], self.space, self.space.order
        if left or right:
            trial = replace(trial, width=min(trial.width, _N_STAGE_MM * (len(balance.terms) - 2)))
        ways = list(n_charts(balance, self.analysis.span, self.solutions, left, right))
        if set(order) == set(balance.terms):
            ways = [way for way in ways if (way.names[0], way.names[-1]) == (order[0], order[-1])]
        return max(ways, key=lambda way: np.nan_to_num(merit(way(trial), trial), nan=-1e9), default=None)


def _offers(chart: Stages | NChart, name: str) -> bool:
    """Whether the line of that name stands at its right edge."""
    return (chart.right if isinstance(chart, Stages) else chart.names[-1]) == name


def _last(balance: Balance, separation: Separation, space: Space) -> str:
    """The term that a panel works towards: the answer, or the result that leads to it."""
    if space.answer in balance.terms:
        return space.answer
    distances = _distances(separation, next(b for b in separation.balances if space.answer in b.terms))
    nearer = min((b for b in _neighbours(separation, balance)), key=lambda b: distances[id(b)])
    return next(name for name in balance.terms if name in nearer.terms)


def _neighbours(separation: Separation, balance: Balance) -> list[Balance]:
    return [b for b in separation.balances if b is not balance and b.terms.keys() & balance.terms.keys()]


def _distances(separation: Separation, start: Balance) -> Mapping[int, int]:
    found, queue = {id(start): 0}, [start]
    for balance in queue:
        for other in _neighbours(separation, balance):
            if id(other) not in found:
                found[id(other)] = found[id(balance)] + 1
                queue.append(other)
    return found


def _in_a_row(separation: Separation) -> list[Balance]:
    """Depth first from the balance farthest from the root, so that neighbours stand together wherever they can."""
    distances = _distances(separation, separation.balances[0])
    row: list[Balance] = []

    def visit(balance: Balance) -> None:
        row.append(balance)
        for other in _neighbours(separation, balance):
            if not any(other is seen for seen in row):
                visit(other)

    visit(max(separation.balances, key=lambda b: distances[id(b)]))
    return row
