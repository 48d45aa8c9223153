"""Graduates the rows of a points chart.

A row that comes from a table, as a spline does, may bend between two ticks in a way that their neighbours do not
foretell. So several graduations are tried, and the first is kept from which a reader can interpolate truly.
"""

import math
from collections.abc import Iterator

import numpy as np

from nomograms.geometry.plan import EXACT_MM, Plan
from nomograms.geometry.scale import Scale
from nomograms.geometry.ticks.graduation import NUMBERED, Tick
from nomograms.layout.canvas.canvas import Canvas
from nomograms.layout.rulers.ruler import SHORT, UP, Ruler
from nomograms.reading.scales import ReadScale

_TICK_GAPS_MM = (1.1, 0.8, 1.6, 2.4)  # the closest that ticks may stand, in the order of trying
_SHORT_ROW_MM = 15  # a row no longer than this may do with two numbers
_NAME_OVERHANG = 4  # in ems: how far the name of a level may reach to the left of the zero of points


def row_ruler(canvas: Canvas, plan: Plan, scale: Scale) -> Ruler:
    """Return the ruler for one row. Where a table or a turn ends the row, only a round end is numbered."""
    model, problem = canvas.model, canvas.model.problem
    is_continuous = scale.name in problem.inputs and scale.name not in model.series
    is_tabulated = any(scale.name in argument.names for _, argument in model.table_calls)
    if is_continuous and (is_tabulated or scale.span != problem.ranges[scale.name]):
        rulers = list(_graduations(canvas, scale))
        ruler = next(filter(_can_be_interpolated, rulers), rulers[0])
    else:
        own = () if scale.turning else model.ticks(scale.name)
        ruler = Ruler.of(canvas, scale, UP, own=own, figures=4, reach=SHORT, least=_TICK_GAPS_MM[0])
    start = min(other.spine[:, 0].min() for other in plan.scales)
    ruler.left_limit = start - _NAME_OVERHANG * canvas.numbers.em
    return ruler


def _graduations(canvas: Canvas, scale: Scale) -> Iterator[Ruler]:
    """Yield graduations of a curved row, the best first."""
    own = canvas.model.ticks(scale.name)
    low, high = scale.span
    step = 10.0 ** math.floor(math.log10((high - low) / 5))
    even = [float(f"{count * step:.12g}") for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    trials = [(own, figures, least) for figures in (2, 1) for least in _TICK_GAPS_MM]
    has_two_numbers = False
    for ticks, figures, least in [*trials, (even, 2, _TICK_GAPS_MM[1])]:
        ruler = Ruler.of(canvas, scale, UP, own=ticks, figures=figures, reach=SHORT, least=least)
        if _has_room_for_numbers(ruler):
            has_two_numbers = True
            yield ruler
    if not has_two_numbers or scale.length < _SHORT_ROW_MM * canvas.detail:
        yield _with_two_numbers(canvas, scale)


def _has_room_for_numbers(ruler: Ruler) -> bool:
    """Return whether a row has two numbers that stand clear of each other, or is so short that it needs none."""
    numbered = [tick for tick in ruler.ticks if tick.numbered]
    if len(numbered) < 2:
        return not numbered
    first, last = numbered[0], numbered[-1]
    widths = sum(ruler.numerals.box(tick.value, tick.decimals).width for tick in (first, last))
    return bool(ruler.scale.distance(last.value) - ruler.scale.distance(first.value) > widths / 2 + ruler.canvas.detail)


def _with_two_numbers(canvas: Canvas, scale: Scale) -> Ruler:
    """Return a ruler with the outermost round numbers of a row, or with bare ends if those have no room."""
    low, high = scale.span
    step = 10.0 ** math.floor(math.log10((high - low) / 2))
    ends = [float(f"{count * step:.12g}") for count in (math.ceil(low / step), math.floor(high / step))]
    ruler = Ruler.of(canvas, scale, UP, reach=SHORT)
    room = abs(scale.distance(ends[1]) - scale.distance(ends[0]))
    if room > max(ruler.numerals.box(end).width for end in ends) + canvas.detail:
        ruler.ticks = [Tick(end, NUMBERED, True) for end in ends]
    else:
        ruler.ticks = [Tick(end, NUMBERED, False) for end in scale.span]
    return ruler


def _can_be_interpolated(ruler: Ruler) -> bool:
    """Return whether the ticks tell where the values between them lie, or else show that they cannot."""
    scale = ruler.scale
    values = np.array([tick.value for tick in ruler.ticks])
    if len(values) < 3:
        return True
    as_read = ReadScale(scale.name, False, None, scale.span, scale.spine, values, scale.distance(values))
    between = (values[:-1] + np.outer([0.25, 0.5, 0.75], np.diff(values))).ravel()
    places, doubts = as_read.locate(between)
    misses = np.abs(places - scale.distance(between)) - doubts
    return bool(max(misses.max(), as_read.out_of_step().max()) < EXACT_MM / 2)
