"""Notes on a chart that is right, but could be more useful."""

from collections.abc import Iterator, Mapping

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.rating import target_for
from nomograms.formula.domain.ranges import is_wide
from nomograms.model.jumps import jumping_ranges
from nomograms.reading.slips import AnswerError
from nomograms.support.arrays import Array

_SLIGHT = 0.04  # of the spread of the answers
_DEAD = 0.6  # if the typical answers cover less of a long scale than this, the rest is hardly ever reached


def advice(analysis: Analysis, errors: Mapping[str, AnswerError], growth: float) -> Iterator[str]:
    """`growth` is the size of the sheet against A4."""
    if not jumping_ranges(analysis.model):  # slopes do not show what a variable does across a jump
        yield from _idle_variables(analysis)
    problem = analysis.problem
    dead = _dead_range(analysis)
    if dead:
        yield dead
    worst = max(errors, key=lambda name: errors[name]["share"], default=None)
    target = target_for(problem) / min(growth, 1)
    if worst and errors[worst]["share"] > target and problem.relation.freedom > 1:
        error, unit = errors[worst], analysis.model.variables[worst].unit
        amount = f"{error['p90']:.2g} {'%' if error['relative'] else unit}".strip()
        needed = growth * errors[worst]["share"] / target_for(problem)
        paper = next((name for i, name in enumerate(("A4", "A3", "A2", "A1", "A0")) if 2 ** (i / 2) >= needed), None)
        larger = f"draw it on {paper}, or " if paper else ""
        remedy = f"{larger}narrow the widest ranges"
        yield f"the best chart found reads {worst} only to {amount} (a share of {error['share']:.2g}); {remedy}"


def _idle_variables(analysis: Analysis) -> Iterator[str]:
    problem = analysis.problem
    cases, answers = problem.typical, [name for name in problem.core if name not in problem.inputs]
    for i, name in enumerate(problem.inputs if len(problem.inputs) > 1 else ()):
        span, values = problem.ranges[name], cases[name]
        reach = values * np.log(span[1] / span[0]) if is_wide(span, 20) else np.ptp(np.quantile(values, [0.02, 0.98]))
        effects = [np.nan_to_num(np.abs(analysis.slopes[answer][:, i]) * reach, nan=1e99) for answer in answers]
        slight = [_is_slight(effect, cases[a], a not in problem.signed) for effect, a in zip(effects, answers)]
        if all(slight) and name not in problem.series:
            middle = f"{float(f'{np.median(values):.2g}'):g}{analysis.model.variables[name].graduated}"
            yield f"{name} hardly matters over its range; for a simpler chart fix it, as {name}={middle}"


def _is_slight(effects: Array, answers: Array, relative: bool) -> bool:
    """Small in nine cases of ten; or next to nothing in half of them, and never large."""
    spread = np.quantile(np.abs(answers) if relative else answers, [0.05, 0.95])
    if relative and spread[1] >= 20 * spread[0]:
        effects, spread = effects / np.abs(answers), np.log(spread)
    median, p90, most = np.quantile(effects, [0.5, 0.9, 0.99]) / np.ptp(spread)
    return bool(p90 < _SLIGHT or (median < _SLIGHT / 3 and most < 4 * _SLIGHT))


def _dead_range(analysis: Analysis) -> str | None:
    """Of the derived answer that would gain most from a range."""
    problem, found = analysis.problem, []
    for name in (name for name in problem.core if name in problem.derived and problem.relation.freedom > 1):
        (low, high), values = problem.ranges[name], problem.typical[name]
        if low <= 0:
            continue
        # Near a limit such as 100 %, the nines count like decades.
        whole = next((whole for whole in (1, 100) if 0.95 * whole < np.quantile(values, 0.95) < high < whole), None)
        ends, usual = (
            np.log10(v / (whole - v) if whole else v)
            for v in (np.array([low, high]), np.quantile(values, [0.05, 0.95]))
        )
        decades = float(np.ptp(ends))
        if decades >= 8 or (decades >= 4 and np.ptp(usual) < _DEAD * decades):
            first, last = np.quantile(values, [0.1, 0.9])
            first, last = float(f"{first:.1g}"), whole - float(f"{whole - last:.1g}") if whole else float(f"{last:.1g}")
            found.append((decades - float(np.ptp(usual)), name, first, last))
    if not found:
        return None
    _, name, first, last = max(found)
    setting = f"{name}={first:g}..{last:g}{analysis.model.variables[name].graduated}".replace("e+0", "e")
    return f"most of the scale of {name} is seldom reached; a range such as {setting} reads better"
