"""Binary scales: pairs of variables give way to results, and each result's line then gets a grid beside it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.compound.panelwork import fold_of
from nomograms.constructions.grids.graduations import best_axis, widened
from nomograms.formula.algebra.expression import Equation, Range, symbol
from nomograms.formula.algebra.isolate import isolate
from nomograms.formula.decomposition.pairs import Reduction
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import inputs_of, is_open, spread
from nomograms.formula.roots.relation import Relation
from nomograms.geometry.frame import Axis, plain_graduation
from nomograms.geometry.inset import Inset, along
from nomograms.geometry.plan import CURVE_MM, PER_FOLD, PER_REPEAT, PER_STEP, Plan
from nomograms.geometry.scale import Scale
from nomograms.geometry.space import Girth, Space
from nomograms.support.arrays import Array
from nomograms.support.errors import Crowded, Unsuited

_BEAM, _MOST_PAIRS = 6, 4
_WIDTHS = (0, 0.3, 0.25, 0.18, 0.14)  # of each grid, as a share of the chart, by how many there are
_OF_A_GAP = 0.55  # where the gaps between scales are prescribed
_LEAST_MM, _WIDEST = 24, 1.35  # a grid may grow by so much into room that is left over


class Pair(NamedTuple):
    names: tuple[str, ...]
    result: str
    equation: Equation


@dataclass(frozen=True)
class _Reduced(Problem):
    given: tuple[str, ...] = ()
    sought: str = ""
    unranged: tuple[str, ...] = ()

    @property
    def derived(self) -> dict[str, Range]:
        return {name: span for name, span in self.declared.ranges.items() if name in self.unranged}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        others = [name for name in self.shown if name != self.sought]
        found = inputs_of(self.relation, self.given) or inputs_of(self.relation, others)
        if found is None:
            raise Unsuited("the pairs leave too little to settle the answer")
        return found

    @cached_property
    def answer(self) -> str:
        """A result that its own binary scale gives is no answer of the rest."""
        return next(name for name in (self.sought, *self.shown) if name not in self.inputs)


@dataclass(frozen=True, eq=False)
class Pairing:
    """A formula in which some pairs have given way."""

    whole: Analysis
    rest: Reduction
    pairs: tuple[Pair, ...] = ()

    @cached_property
    def repeats(self) -> int:
        results = {pair.result for pair in self.pairs}
        entries = Counter([*(n for pair in self.pairs for n in pair.names), *set(self.rest.names) - results])
        return entries.total() - len(entries)

    @property
    def knots(self) -> int:
        """How many variables still occur in several places of one formula."""
        return self.rest.tally.entries - sum(max(len(e.names), 3) for e in self.rest.equations)

    @property
    def cost(self) -> float:
        strength = sum(self.whole.influence[name] for pair in self.pairs for name in pair.names)
        return round(self.knots + 0.9 * self.repeats + 0.1 * strength, 5)

    def further(self, wanted: tuple[str, ...] | None) -> Iterator[Pairing]:
        problem = self.whole.problem
        taken = {pair.result for pair in self.pairs}
        for rest, pair in _left_over(self.rest) if not self.pairs and len(self.rest.equations) == 1 else ():
            if not wanted or set(wanted) == set(pair.names):
                yield Pairing(self.whole, rest, (pair._replace(names=wanted or pair.names),))
        for equation in self.rest.equations if wanted and len(self.rest.equations) > 1 else ():
            # A whole formula of three variables is a binary scale on the line of the third.
            rest = replace(self.rest, equations=tuple(e for e in self.rest.equations if e is not equation))
            third = [name for name in equation.names if name not in (wanted or ())]
            is_gone = all(name in problem.inputs or name not in rest.names for name in wanted or ())
            if len(equation.names) == 3 and len(third) == 1 and third[0] in set(rest.names) - taken and is_gone:
                yield Pairing(self.whole, rest, (*self.pairs, Pair(wanted or (), third[0], equation)))
        for expr in self.rest.pairs(3):
            if taken & set(expr.names) or (wanted and set(wanted) != set(expr.names)):
                continue
            if not (found := self.rest.without(expr, 3)):
                continue
            rest, pair = _named(*found, problem)
            # Only a given variable can be entered twice.
            is_gone = all(name in problem.inputs or name not in rest.names for name in pair.names)
            if is_gone and rest.equations and all(len(e.names) > 2 for e in rest.equations):
                yield Pairing(self.whole, rest, (*self.pairs, pair._replace(names=wanted or pair.names)))

    @cached_property
    def analysis(self) -> Analysis:
        problem, ranges = self.whole.problem, {}
        for name in self.rest.names:
            if name in problem.ranges:
                ranges[name] = problem.ranges[name]
            else:
                span = self.whole.reach(self.rest.meanings[name])
                ranges[name] = widened(span, plain_graduation(span, 2))
        sought = next((p.result for p in self.pairs if problem.answer in p.names), problem.answer)
        given = [p.result for p in self.pairs if set(p.names) <= set(problem.inputs)]
        given += [name for name in problem.inputs if name in ranges]
        if sought not in ranges:
            raise Unsuited("the pairs leave too little to settle the answer")
        series = {name: members for name, members in problem.series.items() if name in ranges}
        relation = Relation(self.rest.equations, ranges)
        return Analysis(
            self.whole.model,
            _Reduced(relation, tuple(ranges), {}, series, tuple(given), sought, tuple(problem.derived)),
        )

    def drawn(self, space: Space, construct: Callable[[Analysis, Space], Iterator[Plan]]) -> Iterator[Plan]:
        """The plans of a construction for what is left, with the grids attached."""
        paired = {name: pair.result for pair in self.pairs for name in pair.names if name not in self.rest.names}
        space = space.without_backs([*paired, *(pair.result for pair in self.pairs)])
        width, title = _WIDTHS[len(self.pairs)] * space.width, space.margins.title
        if space.spacing:
            width = min(width, _OF_A_GAP * space.width * min(space.spacing) / sum(space.spacing))
        girth = {name: space.girth[name] for name in self.rest.names if name in space.girth}
        girth |= {p.result: Girth(width + title, girth.get(p.result, Girth(2)).numbers) for p in self.pairs}
        order = tuple(dict.fromkeys(paired.get(name, name) for name in space.order))
        inner = replace(space, girth=girth, order=order, answer=self.analysis.problem.answer, example={})
        for plan in construct(self.analysis, inner):
            for number, pair in enumerate(self.pairs, 1):
                plan = self._attached(plan, number, pair, inner, as_given=bool(space.pairs))
            if self.pairs:
                price = plan.price + PER_STEP * (len(self.pairs) - 1) + PER_REPEAT * self.repeats
                described = "pairing " + "; ".join(" and ".join(pair.names) for pair in self.pairs)
                plan = replace(plan, price=price, described=described, settled=False)
            meanings = {**plan.intermediates, **self.rest.meanings}
            yield replace(plan, intermediates=meanings, tolerance=max(plan.tolerance, CURVE_MM))

    def _attached(self, plan: Plan, number: int, pair: Pair, space: Space, as_given: bool) -> Plan:
        line, problem = plan.scale(pair.result), self.whole.problem
        if np.ptp(line.spine[:, 0]) > 1e-6 or line.is_folded:
            raise Unsuited(f"the scale of {' and '.join(pair.names)} would not be upright")
        relation = Relation((pair.equation,), {**{n: self.whole.span(n) for n in pair.names}, line.name: line.span})
        orders = [pair.names] if as_given else [pair.names, pair.names[::-1]]
        folds = {
            order: fold_of(relation.unbounded(), order[0], order[1], line.name, self.rest.values) for order in orders
        }

        def awkwardness(order: tuple[str, ...]) -> float:
            """The answer is easier to read on an axis; else the weaker goes across, so that the lines are not steep."""
            strength = 0 if order[0] == problem.answer else self.whole.influence[order[0]]
            return 8 * folds[order] + strength + 2 * (order[0] in problem.series)

        across, family = order = min(orders, key=awkwardness)
        left, right = _room(plan, line, space)
        top = float(line.spine[:, 1].max())
        which = f"panel {number}" if any(scale.name == across for scale in plan.scales) else ""
        axis = _straightening(self.whole, across, family, relation, line)
        scale = along(axis, np.array([left, top]), np.array([right, top]), which)
        inset = Inset(number, scale.key, line.key, family, relation)
        return replace(
            plan,
            scales=(*plan.scales, scale),
            insets=(*plan.insets, inset),
            links=(*plan.links[: number - 1], inset.link, *plan.links[number - 1 :]),
            price=plan.price + PER_FOLD * folds[order],
        )


def _left_over(start: Reduction) -> Iterator[tuple[Reduction, Pair]]:
    """Where all the other variables make one result, the last two are a pair, though no formula gives it from them."""
    pending = [(start, "")]
    for rest, result in pending:
        (equation,) = rest.equations
        if result and len(equation.names) == 3:
            others = tuple(name for name in equation.names if name != result)
            whole = Equation(symbol(result), rest.meanings[result])
            yield replace(rest, equations=(whole,)), Pair(others, result, equation)
            continue
        for expr in (expr for expr in rest.pairs(4) if not result or result in expr.names):
            if (found := rest.without(expr, 4)) and not set(expr.names) & set(found[0].names):
                pending.append((found[0], found[1].left.text))
                if result:  # the order in which the rest join it makes no difference
                    break


def _named(rest: Reduction, definition: Equation, problem: Problem) -> tuple[Reduction, Pair]:
    """Where the pair alone settles a variable, its line is graduated in that."""
    result, names = definition.left.text, definition.right.names
    for equation in (e for e in rest.equations if len(e.names) == 2 and result in e.names):
        (name,), forms = set(equation.names) - {result}, isolate(equation, result, True)
        if len(forms) == 1 and name not in names:
            others = tuple(e.where({result: forms[0]}) for e in rest.equations if e is not equation)
            return replace(rest, equations=others), Pair(names, name, equation.where({result: definition.right}))
    return rest, Pair(names, result, definition)


def pairings(analysis: Analysis, space: Space) -> Iterator[list[Pairing]]:
    """The best few with no pair, then those with one, and so on; or just those with the pairs asked for."""
    beam = [Pairing(analysis, start) for start in analysis.starts]
    for wanted in space.pairs or [None] * _MOST_PAIRS:
        if not space.pairs:
            yield beam
        distinct: dict[frozenset[frozenset[str]], Pairing] = {}
        for new in sorted((new for pairing in beam for new in pairing.further(wanted)), key=lambda new: new.cost):
            distinct.setdefault(frozenset(frozenset(pair.names) for pair in new.pairs), new)
        if wanted and not distinct:
            raise Unsuited(f"{' and '.join(wanted)} do not act on the rest through one result")
        beam = list(distinct.values())[:_BEAM]
    yield beam


def _room(plan: Plan, line: Scale, space: Space) -> tuple[float, float]:
    """For a grid beside a line: on its left, as numbers are, unless it is the last."""
    x, title = float(line.spine[0, 0]), space.margins.title
    others = [scale for scale in plan.scales if scale is not line]
    things = [scale.spine[:, 0] for scale in others] + [net.mesh[:, 0] for net in plan.nets]
    clear = [space.girth_of(s.name).other_side + 3 if not plan.insets_on(s.key) else 3 for s in others]
    wanted = space.girth[line.name].numbers - title
    if x >= max(xs.max() for xs in things) - 1e-6:
        return x, x + min(space.width - x - title, _WIDEST * wanted)
    edges = [xs.max() + gap for xs, gap in zip(things, [*clear, 8]) if xs.min() < x - 1e-6]
    room = x - max(edges, default=0) - title
    if room < _LEAST_MM * space.margins.detail:
        raise Crowded("a binary scale would be too narrow")
    return x - min(room, wanted * (1 if edges else _WIDEST)), x


def _straightening(analysis: Analysis, name: str, family: str, relation: Relation, line: Scale) -> Axis:
    """Graduated so that the middle line of the family is straight, unless that would cramp part of it."""
    cases, span = analysis.problem.typical, analysis.problem.ranges[name]
    plain = best_axis(analysis, name, span, cases[name])
    middle = float(np.median(cases[family]))
    forms = isolate(relation.equations[0], line.name, True)
    if name in analysis.problem.scales or is_open(span) or len(forms) != 1:
        return plain

    def height(values: Array) -> Array:
        return line.point(forms[0]({name: values, family: middle}))[..., 1]

    straight, values = Axis(name, plain.span, height), spread(plain.span, np.linspace(0, 1, 41))
    ratios = np.diff(straight.share(values)) / np.diff(plain.share(values))
    return straight if (ratios > 0.4).all() else plain
