"""What slips of the hand and eye do to an answer, step by step."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypedDict

import numpy as np

from nomograms.reading.solver import Table
from nomograms.scene.steps import Step
from nomograms.support import plane
from nomograms.support.arrays import Array

SLIP_MM = 0.25
_GLANCING = 0.5  # the sine of the flattest crossing that can still be placed to within one slip
_WIDE = 20  # answers that spread over such a ratio are compared by their logarithms


class Site(NamedTuple):
    """Where a scale or family is read, for each case."""

    point: Array
    way: Array  # along the scale, or square to the family's lines
    pace: Array  # millimetres to the unit
    partner: Array | None = None  # in a net, the way of the other family


class AnswerError(TypedDict):
    median: float
    p90: float
    relative: bool  # in per cent, as against the variable's unit
    share: float  # p90, in per cent of the spread of typical answers


def spreads(steps: Sequence[Step], sites: Mapping[str, Site], slips: Mapping[str, Array]) -> dict[str, Array]:
    """How far out each place is, in mm, when its own slip and all earlier ones add as a root sum of squares."""
    effects = {key: {key: slip} for key, slip in slips.items()}  # on each place, of each slip
    for step in steps:
        if all(key in effects for key in (*step.known, step.found)):
            own = effects[step.found]
            for key, lever in zip(step.known, _levers(step, sites)):
                for source, effect in effects[key].items():
                    is_unused = step.move == "add" and np.isnan(sites[key].point[:, 0])  # a row for other cases
                    own[source] = own.get(source, 0) + np.where(is_unused, 0, lever * effect)
    return {key: np.sqrt(sum(effect**2 for effect in own.values())) for key, own in effects.items()}


def _levers(step: Step, sites: Mapping[str, Site]) -> list[Array]:
    """How far the place found moves for each millimetre at a known one."""
    if step.move == "add":  # the ruler is read once for each variable
        ruler, *rows = (sites[key] for key in step.known)
        ratio, count = sites[step.found].pace / ruler.pace, sum(np.isfinite(row.point[:, 0]) for row in rows)
        return [ratio * np.sqrt(count), *[ratio] * len(rows)]
    if step.move == "through":
        *known, last = _pushes([sites[key] for key in (*step.known, step.found)])
        return [-push / last for push in known]
    a, b, found = sites[step.known[0]], sites[step.known[-1]], sites[step.found]
    if step.move == "carry":
        return [found.pace / a.pace]
    if step.move == "across":
        return [(a.way * found.way).sum(axis=-1)]
    if step.move == "meet":
        return [
            plane.cross(found.way, b.way) / plane.cross(a.way, b.way),
            plane.cross(a.way, found.way) / plane.cross(a.way, b.way),
        ]
    edge = b.point - a.point
    share = ((found.point - a.point) * edge).sum(axis=-1) / (edge**2).sum(axis=-1)
    crossing = plane.cross(edge, found.way)
    return [(1 - share) * plane.cross(edge, a.way) / crossing, share * plane.cross(edge, b.way) / crossing]


def _pushes(sites: Sequence[Site]) -> list[Array]:
    """How far a millimetre at each of two scales and two families parts the straightedge from the net's point."""
    a, b = (site for site in sites if site.partner is None)
    point, edge = next(site.point for site in sites if site.partner is not None), b.point - a.point
    share = ((point - a.point) * edge).sum(axis=-1) / (edge**2).sum(axis=-1)
    return [
        (share if site is b else 1 - share) * plane.cross(edge, site.way)
        if site.partner is None
        else (edge * site.partner).sum(axis=-1) / plane.cross(site.way, site.partner)
        for site in sites
    ]


def answer_errors(
    steps: Sequence[Step], sites: Mapping[str, Site], answers: Mapping[str, str], cases: Table, signed: Collection[str]
) -> dict[str, AnswerError]:
    """`answers` has the scales and families on which an answer is read, with its name. Those `signed` can be zero."""
    slips = {key: np.where(np.isnan(site.point[:, 0]), np.nan, SLIP_MM) for key, site in sites.items()}
    for step in (step for step in steps if step.move in ("join", "through")):
        scales = [key for key in (*step.known, step.found) if sites[key].partner is None]
        edge = plane.unit(sites[scales[1]].point - sites[scales[0]].point)
        for key in scales:
            slips[key] = np.maximum(slips[key], SLIP_MM * _GLANCING / np.abs(plane.cross(edge, sites[key].way)))
    out = spreads(steps, sites, slips)
    errors: dict[str, Array] = {}
    for key in answers:
        error, name = out[key] / sites[key].pace, answers[key]
        errors[name] = np.where(np.isnan(errors[name]), error, errors[name]) if name in errors else error
    return {
        name: summed_up(error, cases[name], name not in signed)
        for name, error in errors.items()
        if np.isfinite(error).any()
    }


def summed_up(errors: Array, values: Array, relative: bool) -> AnswerError:
    errors, values = errors[np.isfinite(errors)], values[np.isfinite(errors)]
    sizes, (low, high) = np.abs(values), _quantiles(np.abs(values) if relative else values, 0.05, 0.95)
    if relative and high >= _WIDE * low:
        share = _quantiles(errors / sizes, 0.9)[0] / np.log(high / low)
    else:
        share = _quantiles(errors, 0.9)[0] / max(high - low, 1e-9 * abs(high), 1e-200)
    median, p90 = _quantiles(100 * errors / sizes if relative else errors, 0.5, 0.9)
    median, p90, share = (float(f"{figure:.3g}") for figure in (median, p90, 100 * share))
    return AnswerError(median=median, p90=p90, relative=relative, share=share)


def _quantiles(values: Array, *shares: float) -> list[float]:
    """As numpy's, which takes ten times as long on so few values."""
    return np.interp(np.multiply(shares, len(values) - 1), np.arange(len(values)), np.sort(values)).tolist()
