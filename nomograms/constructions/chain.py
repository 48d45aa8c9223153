"""Sets a separated formula's sums and products side by side, joined by turning lines.

Two neighbours share a line where both can graduate it alike: an N stage can match a sum or another N stage.
Otherwise each has its own line, graduated in the same numbers, and the reader carries the number across.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from nomograms.constructions.parts.nchart import NChart, Spans, merit, n_charts
from nomograms.constructions.parts.stages import Stages
from nomograms.errors import ChartError, Unsuited
from nomograms.formula.roots import Function
from nomograms.formula.separate import Balance, Separation
from nomograms.formula.tree import Columns
from nomograms.geometry.alignment import Alignment, Space
from nomograms.geometry.scale import Scale, Scaling, function_of, require_monotone

_N_WIDTH, _CARRY_WIDTH = 2.4, 1.0  # in gaps between parallel lines
_POOR = -1.1  # an N stage of less merit than this reads worse than logarithmic scales and a carried number


def scalings_of(balance: Balance, spans: Spans) -> dict[str, Scaling]:
    """The terms of a sum, or the logarithms of the factors of a product."""
    found = {}
    for name in balance.terms:
        function = function_of(name, balance.additive(name))
        found[name] = Scaling(spans(name, function), function)
        low, high = found[name].span
        if balance.is_product and np.prod(function_of(name, balance.terms[name].base)(np.array([low, high]))) < 0:
            raise Unsuited(f"a logarithmic scale has no zero; keep the range of {name} to one side of it")
        require_monotone("an intermediate result" if name.startswith("#") else name, function, (low, high))
    return found


@dataclass(frozen=True)
class Chain:
    panels: tuple[Stages | NChart, ...]
    shared: tuple[str | None, ...]  # between each two panels, the line they have in common

    def __call__(self, space: Space) -> Alignment:
        if len(self.panels) > 1 or isinstance(self.panels[0], NChart):
            if space.spacing:
                raise ChartError("spacing applies to parallel scales only; this chart has other stages")
            space = replace(space, order=())
        margin = max(girth.numbers for girth in space.girth.values())
        widths = [p.lines - 1 if isinstance(p, Stages) else _N_WIDTH * (len(p.names) - 2) for p in self.panels]
        gaps = [0 if name else _CARRY_WIDTH for name in self.shared]
        each = (space.width - 2 * margin) / (sum(widths) + sum(gaps))
        spaces = [replace(space, width=width * each) for width in widths]
        charts = {i: p(spaces[i]) for i, p in enumerate(self.panels) if isinstance(p, Stages)}
        shared = (None, *self.shared, None)
        for i, panel in enumerate(self.panels):
            before, after = shared[i : i + 2]
            if isinstance(panel, NChart):
                left = _heights(charts[i - 1].scale(before)) if before else None
                right = _heights(charts[i + 1].scale(after)) if after and i + 1 in charts else None
                charts[i] = panel(spaces[i], left, right)
            elif _falls(charts[i], charts[i - 1].scale(before) if before else None):
                charts[i] = charts[i].mapped(lambda p: p * [1, -1] + [0, space.height])
        starts = np.r_[0, np.cumsum(np.add(widths[:-1], gaps))] * each
        whole = _merged([charts[i].mapped(np.array([start, 0]).__add__) for i, start in enumerate(starts)], shared)
        left_margin, right_margin = (space.girth_of(whole.scales[i].name).numbers for i in (0, -1))
        return whole.filling(left_margin, space.width - right_margin, space.height)


def _heights(scale: Scale) -> Function:
    return lambda value: scale.point(value)[..., 1]


def _rise(scale: Scale) -> float:
    return float(np.diff(scale.point(np.array(scale.span))[:, 1])[0])


def _falls(chart: Alignment, neighbour: Scale | None) -> bool:
    """Whether a panel is upside down: against its neighbour if it has one, or else with most values running down."""
    if neighbour:
        return _rise(chart.scale(neighbour.name)) * _rise(neighbour) < 0
    return sum(np.sign(_rise(scale)) for scale in chart.scales if not scale.turning) < 0


def _merged(charts: list[Alignment], shared: tuple[str | None, ...]) -> Alignment:
    scales: dict[str, Scale] = {}
    joins: list[tuple[str, ...]] = []
    for chart, common in zip(charts, shared):
        twins = {s.name: s.name + "′" for s in chart.scales if s.name in scales and s.name != common}
        for scale in chart.scales:
            name = twins.get(scale.name, scale.name)
            scales.setdefault(name, replace(scale, name=name))
        joins += [tuple(twins.get(name, name) for name in join) for join in chart.joins] + list(twins.items())
    construction = "n" if len(scales) == 3 and charts[0].construction == "n" else "chain"
    return Alignment(construction, tuple(scales.values()), tuple(joins), sum((c.guides for c in charts), ()))


def plan_chain(separation: Separation, spans: Spans, solutions: Columns, space: Space, as_n: bool = False) -> Chain:
    """With `as_n`, a product is drawn as N stages even where logarithmic scales would do."""
    balances, solutions = _in_a_row(separation), separation.with_links(solutions)
    links = [next(iter(a.terms.keys() & b.terms.keys()), None) for a, b in pairwise(balances)]
    panels: list[Stages | NChart] = []
    shared: list[str | None] = [None]
    for i, balance in enumerate(balances):
        before, after = [None, *links, None][i : i + 2]
        following = balances[i + 1] if after else None
        panel: Stages | NChart | None = None
        try:
            stages: Stages | Unsuited = Stages(
                scalings_of(balance, spans), balance.total, _last(balance, separation, space)
            )
        except Unsuited as reason:
            stages = reason
        if balance.is_product and (as_n or len(balances) > 1 or isinstance(stages, Unsuited)):
            left = (before, panels[-1].scalings[before]) if before and _offers(panels[-1], before) else None
            right = None
            if after and following:
                right = (after, None if following.is_product else scalings_of(following, spans)[after])
            least = -np.inf if as_n or isinstance(stages, Unsuited) else _POOR
            for edges in product(*(dict.fromkeys([edge, None]) for edge in (left, right))):
                if (any(edges) or least < _POOR) and (panel := _best(balance, spans, solutions, edges, space, least)):
                    shared[-1] = before if edges[0] else None
                    shared.append(after if edges[1] and edges[1][1] else None)
                    break
        if panel is None:
            if isinstance(stages, Unsuited):
                raise stages
            panel = replace(stages, left=before, right=after)
            shared.append(None)
        panels.append(panel)
    return Chain(tuple(panels), tuple(shared[1:-1]))


def _offers(panel: Stages | NChart, name: str) -> bool:
    return (panel.right if isinstance(panel, Stages) else panel.names[-1]) == name


def _best(
    balance: Balance, spans: Spans, solutions: Columns, edges: tuple, space: Space, least: float
) -> NChart | None:
    trial = replace(space, width=min(space.width, 75 * (len(balance.terms) - 2)) if any(edges) else space.width)
    ways = list(n_charts(balance, spans, solutions, edges))
    if set(space.order) == set(balance.terms):
        ways = [way for way in ways if (way.names[0], way.names[-1]) == (space.order[0], space.order[-1])]
    rated = [(merit(way(trial), trial), way) for way in ways]
    return max((pair for pair in rated if pair[0] > least), key=lambda pair: pair[0], default=(0, None))[1]


def _last(balance: Balance, separation: Separation, space: Space) -> str:
    """The term that a panel works towards: the answer, or the link that leads to it."""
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
