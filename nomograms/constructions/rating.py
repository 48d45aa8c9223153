"""Rates a plan from its geometry alone, before anything is lettered."""

import math
from typing import NamedTuple

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import is_open, is_wide, share_of
from nomograms.geometry.inset import partials
from nomograms.geometry.panel import Panel
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space
from nomograms.reading.slips import SLIP_MM, AnswerError, Site, answer_errors, summed_up
from nomograms.reading.walk import walk
from nomograms.support import plane
from nomograms.support.arrays import Array

GOOD_SHARE = 0.33  # nothing is gained by reading more finely than this
_SETTING = 0.3  # the weight of the given variables' own scales, against the answer's error
_HOPELESS = 20
_OVER_TARGET = 0.9
LEAST_COST = (1 + _SETTING) * math.log(GOOD_SHARE)
_AXES_MM = np.array([28, 8])  # what the lettering of a frame takes


class Rating(NamedTuple):
    errors: dict[str, AnswerError]
    settings: dict[str, float]  # for each given variable, what one slip is as a share of its typical values
    cost: float  # in the logarithm of the error
    is_adequate: bool  # it meets the target, and every given variable is easy to set


def target_for(problem: Problem) -> float:
    """The share that a chart on A4 should not exceed."""
    return 0.6 if problem.relation.freedom <= 2 else 1.5


@np.errstate(all="ignore")
def rated(plan: Plan, analysis: Analysis, space: Space) -> Rating:
    problem, cases = analysis.problem, analysis.problem.typical
    steps, shows, sites = plan.steps(problem.inputs), plan.shows, _sites(plan, analysis, space)
    steps = [step for step in steps if all(key in sites for key in (*step.known, step.found))]
    answers = {step.found: name for step in steps if (name := shows[step.found]) in problem.shown}
    errors = answer_errors(steps, sites, answers, cases, problem.signed)
    settings: dict[str, float] = {}
    for name in (name for name in problem.inputs if name not in problem.series and name in shows.values()):
        paces = np.fmax.reduce([site.pace for key, site in sites.items() if shows[key] == name])
        if is_open(problem.ranges[name]):
            here, slipped = (share_of(problem.ranges[name], cases[name] + step / paces) for step in (0, SLIP_MM))
            settings[name] = 100 * float(np.quantile(np.nan_to_num(slipped - here, nan=1), 0.9))
        else:
            slips = np.nan_to_num(SLIP_MM / paces, nan=1e99, posinf=1e99)
            if name in plan.families:  # lines run together where it does not matter
                easier = slips / (cases[name] if is_wide(problem.ranges[name], 20) else 1)
                slips = slips * np.minimum(np.quantile(easier, 0.4) / easier, 1)
            settings[name] = summed_up(slips, cases[name], name not in problem.signed)["share"]

    size = space.growth

    def charge(share: float) -> float:
        return math.log(min(max(share * size, GOOD_SHARE), _HOPELESS))

    shares = [error["share"] for error in errors.values()] or [_HOPELESS]
    cost = (max(map(charge, shares)) + float(np.mean(list(map(charge, shares))))) / 2
    cost += math.log(min(max(max(shares) * size / _HOPELESS, 1), 1e3))  # even among the hopeless
    is_over = max(shares) * size > 0.95 * target_for(problem)
    cost += _OVER_TARGET * is_over
    setting = [charge(share) + max(charge(share) - math.log(1.5), 0) * 3 for share in settings.values()]
    cost += _SETTING * float(np.mean(setting or [charge(0)]))
    return Rating(
        errors, settings, round(cost + plan.price, 5), not is_over and max(settings.values(), default=0) * size < 1
    )


def _sites(plan: Plan, analysis: Analysis, space: Space) -> dict[str, Site]:
    cases, sites = plan.with_results(analysis.problem.typical), {}
    scales = {scale.key: scale for scale in plan.scales}
    for key, points in walk(scales, plan.steps(analysis.problem.inputs), cases)[0].items():
        scale = scales[key]
        rate = scale.rate(cases[scale.name] if scale.name in cases else scale.read(np.nan_to_num(points)))
        sites[key] = Site(points, plane.unit(rate), np.where(np.isnan(points[:, 0]), np.nan, plane.length(rate)))
    for panel in plan.panels:
        sites |= _panel_sites(panel, analysis, frame_size(panel, space) / [1, len(plan.panels)])
    for inset in (inset for inset in plan.insets if {inset.x, inset.y} <= sites.keys()):
        slopes, x, y = partials(inset.relation.equations[0], cases), sites[inset.x], sites[inset.y]
        normal = np.add(*((slopes[scales[k].name] / sites[k].pace)[:, None] * sites[k].way for k in (inset.x, inset.y)))
        pace = np.abs(slopes.get(inset.family or "", np.nan)) / plane.length(normal)
        sites[inset.key] = Site(plane.xy(x.point[:, 0], y.point[:, 1]), plane.unit(normal), pace)
    for net in plan.nets:
        levels = net.levels(cases)
        rates = net.rates(*levels)
        ways = [plane.left_of(plane.unit(rate)) for rate in rates[::-1]]
        for name, rate, way, partner in zip(net.spans, rates, ways, ways[::-1]):
            sites[net.key(name)] = Site(net.point(*levels), way, np.abs((rate * way).sum(axis=-1)), partner)
    return sites


def frame_size(panel: Panel, space: Space) -> Array:
    return panel.largest(np.maximum(np.array([space.width, space.height]) - _AXES_MM, 20))


def _panel_sites(panel: Panel, analysis: Analysis, size: Array) -> dict[str, Site]:
    cases, slopes, sites = analysis.problem.typical, analysis.slopes, {}
    for name in panel.curves:
        values = cases[panel.x.name], cases[name]
        axes = (panel.x, panel.x if panel.bars else panel.y)
        points = size * plane.xy(*(axis.share(value) for axis, value in zip(axes, values)))
        paces = [side * axis.rate(value) for side, axis, value in zip(size, axes, values)]
        for other, pace, way in zip((panel.x.name, name), paces, np.eye(2)):
            sites[panel.key(other)] = Site(points, np.broadcast_to(way, points.shape), pace)
        moves = np.stack([paces[0][:, None] * slopes[panel.x.name], paces[1][:, None] * slopes[name]], axis=-1)
        if not panel.families:
            sites[panel.curve_key(name)] = Site(points, plane.left_of(plane.unit(moves[:, 0])), paces[0])
        for family in panel.families:
            gradient = family_gradient(moves, slopes[family])
            sites[panel.key(family)] = Site(points, plane.unit(gradient), 1 / plane.length(gradient))
    for name, axis in panel.companions:
        site = sites[panel.key(axis)]
        pace = site.pace * np.linalg.norm(slopes[axis], axis=1) / np.linalg.norm(slopes[name], axis=1)
        sites[panel.companion_key(name, axis)] = site._replace(pace=pace)
    shows = panel.shows
    return {key: site for key, site in sites.items() if key in shows}


def family_gradient(moves: Array, slopes: Array) -> Array:
    """Of a variable over the paper, given how the point and the variable move with each of two inputs."""
    first, second = moves[:, 0], moves[:, 1]
    return plane.left_of(slopes[:, 1:] * first - slopes[:, :1] * second) / plane.cross(first, second)[:, None]
