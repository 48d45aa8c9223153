"""Panels that share their axes. The reader turns square at a line in each, and so follows a square wave."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.attempts import attempts
from nomograms.constructions.compound.panelwork import Stage, Work, ways_to_work
from nomograms.constructions.grids.graduations import best_axis
from nomograms.formula.algebra.expression import Columns
from nomograms.formula.decomposition.sums_and_products import Intermediate
from nomograms.formula.domain.ranges import is_wide
from nomograms.formula.roots.relation import Relation
from nomograms.geometry.frame import Axis
from nomograms.geometry.inset import Inset, along, partials
from nomograms.geometry.plan import CURVE_MM, PER_CARRY, PER_FOLD, PER_REPEAT, PER_STEP, Plan
from nomograms.geometry.scale import Scale
from nomograms.geometry.space import Space
from nomograms.scene.steps import Link
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded

_TRIALS = 3
_LEAST_MM = 32  # the side of a panel
_GAP_MM = 2.6  # on each side of a panel, where there is no lettering
_SLACK = 1.2  # for lettering above and below, since the plan may yet be flattened to make room for its key


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    analysis.require_several("a coaxial chart")
    space = space.without_backs(analysis.names)
    yield from attempts(*(partial(_plan, analysis, space, work) for work in ways_to_work(analysis, space, _TRIALS)))


class _Edge(NamedTuple):
    """Of a panel."""

    panel: int
    across: int  # 0 for the left or right edge, 1 for the bottom or top
    far: int  # 1 for the right or top


def _plan(analysis: Analysis, space: Space, work: Work) -> Plan:
    stages, inputs = work.stages, analysis.problem.inputs
    meanings = work.rest.meanings
    shared = [i > 0 and stage.start == stages[i - 1].result for i, stage in enumerate(stages)]
    carried = {s.family for s in stages if s.family} | {s.start for s, same in zip(stages, shared) if not same}
    axes = _axes(analysis, work)
    numbered = {name for name in axes if name not in meanings or name in carried}
    layouts = [_Layout(stages, shared, numbered, space, turned) for turned in (False, True)]
    layout = max(layouts, key=lambda layout: round(layout.size.min() * layout.size.prod() ** 0.5, 3))
    if layout.size.min() < _LEAST_MM * space.margins.detail:
        raise Crowded(f"its {len(stages)} panels would be too small")

    scales: list[Scale] = []
    insets, links = [], []
    for i, stage in enumerate(stages):
        if not shared[i]:
            which = f"panel {i + 1}" if any(scale.name == stage.start for scale in scales) else ""
            scales.append(along(axes[stage.start], *layout.ends(layout.entries[i]), which))
        entry = scales[-1]
        scales.append(along(axes[stage.result], *layout.ends(layout.exits[i])))
        x, y = (entry, scales[-1]) if layout.entries[i].across else (scales[-1], entry)
        ranges = {n: axes[n].span if n in axes else analysis.problem.ranges[n] for n in stage.equation.names}
        insets.append(Inset(i + 1, x.key, y.key, stage.family, Relation((stage.equation,), ranges)))
        for name, key in ((stage.start, entry.key), (stage.family, insets[-1].key)):
            links += [Link("carry", (name, key))] if isinstance(name, Intermediate) and name != key else []
        links.append(insets[-1].link)
    entries = Counter(name for stage in stages for name in (stage.start, stage.family) if name in inputs)
    price = PER_STEP * (len(stages) - 2) + PER_REPEAT * (entries.total() - len(entries))
    price += PER_CARRY * len(carried - set(inputs)) + PER_FOLD * sum(stage.fold for stage in stages)
    described = f"entering {', '.join(n for s in stages for n in (s.start, s.family) if n and n in inputs)}"
    plan = Plan("coaxial", tuple(scales), tuple(links), insets=tuple(insets), intermediates=meanings)
    return replace(plan, tolerance=CURVE_MM, price=price, described=described)


def _axes(analysis: Analysis, work: Work) -> dict[str, Axis]:
    problem, meanings = analysis.problem, work.rest.meanings
    cases = {**problem.typical, **{name: meaning(problem.typical) for name, meaning in meanings.items()}}
    spans = {**problem.ranges, **{name: analysis.reach(meaning) for name, meaning in meanings.items()}}
    weights = _weights(analysis, work.stages, cases)
    names = dict.fromkeys(name for stage in work.stages for name in (stage.start, stage.result))
    return {name: best_axis(analysis, name, spans[name], cases[name], weights[name]) for name in names}


def _weights(analysis: Analysis, stages: Sequence[Stage], cases: Columns) -> dict[str, Array]:
    """What a unit of each variable and result does to the answers, worked backwards through the panels."""
    weights: dict[str, Array] = {}
    for stage in reversed(stages):
        values = cases[stage.result]
        if stage.result not in weights:
            low, high = np.quantile(values, [0.05, 0.95])
            is_relative = stage.result not in analysis.problem.signed and is_wide((low, high), 20)
            weights[stage.result] = 1 / (
                values * np.log(high / low) if is_relative else np.full_like(values, high - low)
            )
        slopes = partials(stage.equation, cases)
        for name in slopes.keys() - {stage.result}:
            weights[name] = np.hypot(weights.get(name, 0), weights[stage.result] * slopes[name] / slopes[stage.result])
    return weights


class _Layout:
    """Panels of one size in two rows, or if `turned` in two columns, with room between them for their lettering."""

    def __init__(
        self, stages: Sequence[Stage], shared: Sequence[bool], numbered: set[str], space: Space, turned: bool
    ) -> None:
        count = len(stages)
        wave = np.array([(i // 2, (i + 1) // 2 % 2) for i in range(count + 1)])
        wave = (wave[:, ::-1] if turned else wave) * [1, -1]
        self.cells = wave[:count] - wave[:count].min(axis=0)
        self.entries, self.exits = [], []
        for i, step in enumerate(np.diff(wave, axis=0)):
            across = int(step[1] != 0)
            onward = _Edge(i, across, int(step[across] > 0))
            self.exits.append(onward if i + 1 < count and shared[i + 1] else self.outer(onward))
            self.entries.append(self.outer(_Edge(i, 1 - across, 0)))

        margins = space.margins
        # The room before and after each column, and each row.
        room = [np.full((self.cells[:, i].max() + 1, 2), _GAP_MM * margins.detail) for i in (0, 1)]
        room[0][[0, -1], [0, 1]] = space.girth_of(space.answer).numbers / 2  # a level axis's last number overhangs
        lettered = [(edge, stage.result) for edge, stage in zip(self.exits, stages) if stage.result in numbered]
        lettered += [(edge, stage.start) for edge, stage, same in zip(self.entries, stages, shared) if not same]
        for (panel, across, far), name in lettered:
            upright = space.girth[name].numbers if name in space.girth else 14 * margins.detail
            need = _SLACK * (margins.level + margins.title) if across else upright + margins.title
            place = self.cells[panel, across], far
            room[across][place] = max(room[across][place], need)
        whole = np.array([space.width, space.height + margins.head / _SLACK])
        self.size = (whole - [own.sum() for own in room]) / [len(own) for own in room]
        self.starts = [np.cumsum(own.sum(axis=1) + side) - own[:, 1] - side for own, side in zip(room, self.size)]

    def outer(self, edge: _Edge) -> _Edge:
        """That edge or the opposite one, whichever is on the outside of the chart; the left or bottom if both are."""
        line = self.cells[:, edge.across]
        return edge._replace(far=0 if line[edge.panel] == 0 else 1 if line[edge.panel] == line.max() else edge.far)

    def ends(self, edge: _Edge) -> tuple[Array, Array]:
        corner = np.array([starts[i] for starts, i in zip(self.starts, self.cells[edge.panel])])
        start = corner + self.size * np.eye(2)[edge.across] * edge.far
        return start, start + self.size * np.eye(2)[1 - edge.across]
