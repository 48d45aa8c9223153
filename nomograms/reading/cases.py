"""Sets solutions of the formula on a scene that has been read."""

from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from nomograms.reading.families import node
from nomograms.reading.reader import Reader
from nomograms.reading.slips import AnswerError, Site, answer_errors
from nomograms.reading.solver import Solver, Table
from nomograms.reading.walk import corner, point_on, walk
from nomograms.scene.steps import Link
from nomograms.support.arrays import Array


class Placed(NamedTuple):
    """Some cases, set on a scene."""

    sites: dict[str, Site]
    doubts: dict[str, Array]  # in mm
    values: Table  # with the numbers that were carried


def placed(reader: Reader, solver: Solver, cases: Table) -> Placed:
    """Where each case lies on each scale. Turning lines are reached by the steps."""
    own = {key: scale for key, scale in reader.scales.items() if not scale.unit}
    points, carried_values = walk(own, reader.scene.steps, cases, reader.families)
    carried = {key for link in reader.scene.links if link.move == "carry" for key in link.members}
    sites, doubts = {}, {}
    for key, scale in reader.scales.items():
        if scale.unit:
            values = solver.in_unit(scale.name, scale.unit, cases[scale.name])
            points[key] = point_on(scale, values)
        elif key not in points:
            continue
        else:
            values = scale.read(points[key]) if scale.turning else cases[scale.name]
        sites[key] = Site(points[key], scale.tangent(values), scale.pace(values))
        doubts[key] = np.zeros(len(values)) if scale.turning and key not in carried else scale.locate(values)[1]
    return Placed(sites, doubts, carried_values)


def family_sites(reader: Reader, found: Placed) -> dict[str, Site]:
    """Where each case lies among the lines of the chart's own formula."""
    sites = {}
    for link in reader.scene.links:
        families = {key: f for key in link.members[2:] if (f := reader.families.get(key)) and not f.formula}
        if not families or not set(link.members[:2]) <= found.sites.keys():
            continue
        if not all(family.name in (*found.values, None) for family in families.values()):
            continue
        if link.move == "meet":
            points = crossing(reader, link, found.sites)
        elif len(families) < 2:
            continue
        else:
            one, other = families.values()
            points = node(one, other, found.values)
        for key, family in families.items():
            sites[key] = Site(points, *family.slope(np.nan_to_num(points), family.level(found.values)))
        for key, partner in permutations(families, 2) if link.move == "through" else ():
            sites[key] = sites[key]._replace(partner=sites[partner].way)
    return sites


def crossing(reader: Reader, link: Link, sites: Mapping[str, Site]) -> Array:
    """The point at which the lines of a meet should cross."""
    x, y = link.members[:2]
    return corner(reader.scales[x], sites[x].point, reader.scales[y], sites[y].point)


def can_read(reader: Reader, link: Link) -> bool:
    return all(key in reader.scales or key in reader.families for key in link.members)


@np.errstate(all="ignore")
def errors_of(reader: Reader, solver: Solver) -> dict[str, AnswerError]:
    """For each answer, what slips cost over the typical cases."""
    scene, cases = reader.scene, solver.typical()
    if not all(can_read(reader, link) for link in scene.links if link.move != "meet"):
        return {}
    found = placed(reader, solver, cases)
    sites = found.sites | family_sites(reader, found)
    shows = {key: scale.name for key, scale in reader.scales.items() if not scale.turning and not scale.unit}
    shows |= {key: family.name for key, family in reader.families.items() if family.name and family.name in cases}
    steps = [step for step in scene.steps if all(key in sites for key in (*step.known, step.found))]
    bars = [key for key in sites if reader.lines[key, "pointer"]]  # read where they end, with no step before
    answers = {key: shows[key] for key in (*(step.found for step in steps), *bars) if key in shows}
    return answer_errors(
        steps, sites, {k: name for k, name in answers.items() if name not in scene.given}, cases, solver.signed
    )
