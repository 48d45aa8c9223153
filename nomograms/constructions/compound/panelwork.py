"""Seeks the shortest run of three-variable panels that works a formula out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.formula.algebra.expression import Columns, Equation, Expr
from nomograms.formula.decomposition.pairs import Reduction
from nomograms.formula.roots.relation import Relation
from nomograms.geometry.space import Space
from nomograms.support.errors import Unsuited

MOST_PANELS = 14
_BEAM = 7
# In panels.
_CARRY, _FOLD, _STRONG_FIRST, _SERIES_ON_AXIS, _UNASKED = 2.4, 8.0, 0.1, 0.3, 50


class Stage(NamedTuple):
    """One panel: from a value on one axis, by way of a line of the family, to the result on the other."""

    start: str
    family: str | None
    result: str
    equation: Equation
    fold: float  # how far the lines lie over each other, from 0 to 1


@dataclass(frozen=True, eq=False)
class Work:
    rest: Reduction
    known: frozenset[str]
    stages: tuple[Stage, ...] = ()
    spent: float = 0.0

    @property
    def last(self) -> str | None:
        return self.stages[-1].result if self.stages else None

    @property
    def outlook(self) -> float:
        entries, branches = self.rest.tally
        return round(self.spent + entries - 2 * len(self.rest.equations) + _CARRY * branches, 5)


def fold_of(relation: Relation, start: str, family: str, result: str, values: Columns) -> float:
    """The share of the way across a family that goes back over ground already covered."""
    across, levels = (
        np.quantile(column[np.isfinite(column)], np.linspace(0.03, 0.97, count))
        for column, count in ((values[start], 6), (values[family], 15))
    )
    steps = np.diff(relation.first({start: across[:, None], family: levels}, result), axis=1)
    up, down = (np.nansum(np.maximum(way * steps, 0), axis=1) for way in (1, -1))
    return round(float(np.nan_to_num(2 * np.minimum(up, down) / (up + down)).mean()), 3)


def ways_to_work(analysis: Analysis, space: Space, count: int) -> list[Work]:
    """The best few, by a beam search."""
    search = _Search(analysis, space)
    beam, done = [Work(start, frozenset(analysis.problem.inputs)) for start in analysis.starts], list[Work]()
    for _ in range(MOST_PANELS):
        distinct: dict[tuple[object, ...], Work] = {}
        for work in sorted((new for work in beam for new in search.after(work)), key=lambda work: work.outlook):
            distinct.setdefault((work.rest.tally, *(stage[:3] for stage in work.stages)), work)
        done += [work for work in distinct.values() if not work.rest.equations]
        limit = min((work.spent for work in done), default=np.inf) + _CARRY
        beam = [work for work in distinct.values() if work.rest.equations and work.outlook < limit][:_BEAM]
    done = sorted(done, key=lambda work: work.spent)
    if not done:
        raise Unsuited(search.obstacle())
    if done[0].spent >= _UNASKED * 2:
        raise Unsuited("the formula cannot be worked out in the order and pairs asked for")
    return [work for work in done if work.spent < done[0].spent + _CARRY][:count]


class _Search:
    def __init__(self, analysis: Analysis, space: Space) -> None:
        self.analysis, self.problem = analysis, analysis.problem
        self.order = [name for name in space.order if name in self.problem.inputs]
        self.pairs = space.pairs
        self.folds: dict[tuple[Equation, str, tuple[Expr | None, ...]], float] = {}

    def after(self, work: Work, depth: int = 0) -> Iterator[Work]:
        """With one more panel."""
        ready = [e for e in work.rest.equations if len(e.names) <= 3 and len(set(e.names) - work.known) == 1]
        settled = [new for equation in ready for new in self.settled(work, equation)]
        yield from settled
        if any(not new.stages[-1].fold for new in settled):
            return
        rest = work.rest
        pairs = [pair for pair in rest.pairs(4) if set(pair.names) <= work.known]
        onward = [pair for pair in pairs if work.last in pair.names]
        if onward and not self.pairs:  # a branch is worth starting only for two variables that are bound together
            pairs = onward + [p for p in pairs if p not in onward and _is_bound(p, rest)]
        terms = [term for term in rest.turning_terms() if term.names[0] in work.known]
        for expr in (*pairs, *terms):
            if found := rest.without(expr, len(expr.names) + 2):
                new, definition = found
                yield from self.settled(
                    replace(work, rest=replace(new, equations=(*new.equations, definition))), definition
                )
        # The variable sought may itself be one of a pair. That panel waits until the pair's value is known.
        for pair in rest.pairs(4) if depth < 2 and not settled else ():
            sought = set(pair.names) - work.known
            found = rest.without(pair, 4) if len(sought) == 1 else None
            if found and not any(sought & set(e.names) for e in found[0].equations if len(e.names) > 3):
                new = replace(found[0], equations=(*found[0].equations, found[1]))
                if sum(sought <= set(e.names) for e in new.equations) == 1:
                    yield from self.after(replace(work, rest=new), depth + 1)

    def settled(self, work: Work, equation: Equation) -> Iterator[Work]:
        """With a panel for an equation that has one unknown, either way round."""
        (result,) = set(equation.names) - work.known
        operands = [name for name in equation.names if name != result]
        if not operands:
            return
        rest = replace(work.rest, equations=tuple(e for e in work.rest.equations if e is not equation))
        found = []
        for start in operands:
            family = next((name for name in operands if name != start), None)
            stage = Stage(start, family, result, equation, self.fold(rest, equation, start, family, result))
            spent = work.spent + self.cost(work, stage, rest.meanings)
            found.append(Work(rest, work.known | {result}, (*work.stages, stage), round(spent, 5)))
        yield min(found, key=lambda new: new.spent)

    def fold(self, rest: Reduction, equation: Equation, start: str, family: str | None, result: str) -> float:
        key = equation, start, tuple(map(rest.meanings.get, equation.names))
        if family and key not in self.folds:
            column = rest.values[result][np.isfinite(rest.values[result])]
            ranges = {} if equation.subject == result else {result: (float(column.min()), float(column.max()))}
            self.folds[key] = fold_of(Relation((equation,), ranges), start, family, result, rest.values)
        return self.folds.get(key, 0.0)

    def cost(self, work: Work, stage: Stage, meanings: Mapping[str, Expr]) -> float:
        inputs, influence = self.problem.inputs, self.analysis.influence
        carried = (stage.start != work.last and stage.start not in inputs) + (stage.family not in (*inputs, None))
        cost = 1 + _CARRY * carried + _FOLD * stage.fold + _SERIES_ON_AXIS * (stage.start in self.problem.series)
        # Weak variables go first: late in the work, their lines would lie on top of each other.
        within = meanings[stage.result].names if stage.result in meanings else ()
        cost += _STRONG_FIRST * (sum(influence[name] for name in within) - 0.1 * influence.get(stage.family or "", 0))
        return cost + 2 * _UNASKED * (not self.is_as_asked((*work.stages, stage)))

    def is_as_asked(self, stages: tuple[Stage, ...]) -> bool:
        entered = [name for stage in stages for name in (stage.start, stage.family) if name in self.order]
        entered = entered if len(set(self.order)) < len(self.order) else list(dict.fromkeys(entered))
        begun = [(stage.start, stage.family) for stage in stages if stage.start in self.problem.inputs]
        return entered == self.order[: len(entered)] and all(a == b for a, b in zip(begun, self.pairs))

    def obstacle(self) -> str:
        problem = self.problem
        for equation in self.analysis.starts[0].equations:
            sought = [name for name in equation.names if name not in problem.inputs]
            if len(equation.names) > 3 and equation.subject not in sought:
                return f"{sought[0]} cannot be got alone, and acts together with more than two other variables"
            for part in equation.residual.walk():
                if len(part.names) > 2 and sum(bool(arg.names) for arg in part.args) > 2:
                    return f"{', '.join(part.names)} meet in one function or condition, and not two at a time"
        return f"it would take more than {MOST_PANELS} panels"


def _is_bound(pair: Expr, rest: Reduction) -> bool:
    """Whether it stands in the formula by itself, as against being two of several terms."""
    return any(set(part.names) == set(pair.names) for e in rest.equations for part in e.residual.walk())
