"""Sets solutions of the formula on a scene that has been read."""

from collections.abc import Mapping

import numpy as np

from nomograms.arrays import Array
from nomograms.reading.reader import Reader
from nomograms.reading.slips import AnswerError, Site, answer_errors
from nomograms.reading.solver import Solver, Table
from nomograms.reading.walk import corner, point_on, walk
from nomograms.scene.steps import Link


def sites_of(reader: Reader, solver: Solver, cases: Table) -> tuple[dict[str, Site], dict[str, Array]]:
    """Where each case lies on each scale, and the doubt of that in mm. Turning lines are reached by the steps."""
    own = {key: scale for key, scale in reader.scales.items() if not scale.unit}
    points, sites, doubts = walk(own, reader.scene.steps, cases), {}, {}
    carried = {key for link in reader.scene.links if link.move == "carry" for key in link.members}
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
    return sites, doubts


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
    sites, _ = sites_of(reader, solver, cases)
    for link in (link for link in scene.links if link.move == "meet" and set(link.members[:2]) <= sites.keys()):
        points = crossing(reader, link, sites)
        for key in link.members[2:]:
            if (family := reader.families.get(key)) and not family.formula:
                sites[key] = Site(
                    points, *family.slope(np.nan_to_num(points), cases.get(family.name or "", points[:, 0]))
                )
    shows = {key: scale.name for key, scale in reader.scales.items() if not scale.turning and not scale.unit}
    shows |= {key: family.name for key, family in reader.families.items() if family.name}
    steps = [step for step in scene.steps if all(key in sites for key in (*step.known, step.found))]
    bars = [key for key in sites if reader.lines[key, "pointer"]]  # read where they end, with no step before
    answers = {key: shows[key] for key in (*(step.found for step in steps), *bars) if key in shows}
    return answer_errors(
        steps, sites, {k: name for k, name in answers.items() if name not in scene.given}, cases, solver.signed
    )
