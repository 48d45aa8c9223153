"""Worked examples: those asked for, or a sensible one."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.algebra.series import either_side
from nomograms.formula.domain.ranges import completed, share_of
from nomograms.geometry.scale import Scale
from nomograms.layout.canvas.captions import Captions
from nomograms.model.model import Model
from nomograms.model.values import typed_values
from nomograms.solving.solve import solutions_of
from nomograms.support.errors import ChartError, warn


class Example(NamedTuple):
    given: tuple[str, ...]
    solutions: list[dict[str, float]]
    read: tuple[dict[str, float], ...] = ()  # the same, rounded to what can be read on the chart

    def told(self, captions: Captions, shown: Sequence[str]) -> str:
        given = [captions.statement(name, self.solutions[0][name], 6) for name in self.given]
        answers = [
            captions.listed([captions.statement(name, row[name], 9) for name in shown if name not in self.given])
            for row in self.read or self.solutions
        ]
        return captions.say("gives", captions.listed(given), captions.say("or").join(answers))


def _solved(model: Model, given: Mapping[str, Any], spans: Mapping[str, Range]) -> Example:
    known = {}
    for name, value in typed_values(model.in_formula_units, given).items():
        known[name] = model.amount_with(name, float(value), None)
    for key, typed in given.items():
        name = model.resolve(key)
        if name in model.series and np.not_equal(*either_side(model.series[name], known[name])):
            raise ChartError(f"{name} = {typed} is not a member of its series")
    for name in known.keys() & model.parameters.keys():
        if known.pop(name) != model.parameters[name]:
            raise ChartError(
                f"{name} is fixed at {model.parameters[name]:g} on this chart; give the chart its new value"
            )
    rows, drawn = solutions_of(model, known), model.problem.relation.within(spans)
    astray = [[name for name in spans if not drawn.holds(name, row[name])] for row in rows]
    if all(astray):
        name = min(astray, key=len)[0]
        value, (low, high) = rows[astray.index(min(astray, key=len))][name], spans[name]
        raise ChartError(f"{name} = {value:.6g} is off the chart, whose scale runs from {low:g} to {high:g}")
    return Example(tuple(known)[: model.relation.freedom], [row for row, off in zip(rows, astray) if not off])


def requested(
    model: Model, asked: Sequence[Mapping[str, Any]] | None, spans: Mapping[str, Range], quietly: bool = False
) -> list[Example] | None:
    """None if the chart should choose its own: nothing was asked, and none of the file's is on the chart."""
    found = []
    for given in (model.spec.examples or ()) if asked is None else asked:
        try:
            found.append(_solved(model, given, spans))
        except ChartError as error:
            changed = any(variable.strict or variable.value is not None for variable in model.variables.values())
            # The example of a score is only a typical case, and other levels or ranges may leave it out.
            if asked is None and not changed and not quietly and model.spec.kind == "points":
                warn(f"the chart's own example is left out, and another is chosen: {error}")
            elif not quietly and (asked is not None or not changed):
                raise ChartError(f"in the example: {error}") from None
    return found if found or asked is not None or model.spec.examples == () else None


def candidates(
    model: Model,
    round_off: Callable[[str, float], float],
    spans: Mapping[str, Range],
    scales: Sequence[Scale],
) -> Iterator[Example]:
    """Examples with round inputs, the most typical first; some have several roots, where the formula has."""
    problem = model.problem
    table, inputs = problem.typical, problem.inputs
    if len(inputs) == 1:  # a curve is read from its first scale
        inputs = (next(iter(problem.series), scales[0].name),)
    drawn = {s.name: s.distance(table[s.name]) / s.length for s in scales if s.span == spans.get(s.name) and not s.unit}
    shares = np.array([drawn[name] if name in drawn else share_of(spans[name], table[name]) for name in spans])
    cases = list(zip(*(table[name].tolist() for name in inputs)))
    roots = Counter(case for case, _ in set(zip(cases, table[problem.answer].tolist())))
    several = np.array([roots[case] > 1 for case in cases])
    # Typical of the cases, and well inside the scales.
    ranks = np.array([np.argsort(np.argsort(table[name], kind="stable")) for name in spans]) / len(cases)
    cost = (
        np.nan_to_num(np.maximum(np.abs([shares, ranks] - np.array(0.5)) - 0.22, 0) ** 2, nan=9)
        .sum(axis=(0, 1))
        .round(7)
    )
    order = np.argsort(cost, kind="stable")
    picks = [*order[:24], *order[24:280:16], *np.argsort(cost - 9 * several, kind="stable")[:8]]
    choices = list(dict.fromkeys(tuple(round_off(name, table[name][i]) for name in inputs) for i in picks))
    found = completed(model.problem.relation.within(spans), dict(zip(inputs, np.array(choices).T)))
    rows = [{name: float(column[i]) for name, column in found.items()} for i in range(len(found[inputs[0]]))]
    for choice in choices:
        if solutions := [row for row in rows if tuple(row[name] for name in inputs) == choice]:
            yield Example(inputs, solutions)
