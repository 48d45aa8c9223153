"""Measures a finished scene against the formula."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nomograms.reading.cases import can_read
from nomograms.reading.families import ReadFamily, nearest_of
from nomograms.reading.misses import is_one_grid, misses
from nomograms.reading.reader import TRUE_MM, Reader
from nomograms.reading.scales import ReadScale, place_along
from nomograms.reading.solver import Solver
from nomograms.scene.marks import Line
from nomograms.scene.occupancy import LABEL, LINE, Occupancy
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import DrawnScale, Scene
from nomograms.support import plane

_SAMPLES = 1500  # for each family of lines
_CLOSE_MM = 0.008  # a line this near to a true point needs no second measurement


class Findings(NamedTuple):
    error: float  # the worst, in mm
    overlaps: int
    faults: list[str]


@np.errstate(all="ignore")
def check(scene: Scene, solver: Solver) -> Findings:
    reader = Reader(scene)
    faults, errors = list(reader.faults), [0.0]
    spines = [path for (_, part), lines in reader.lines.items() if part == "spine" for ln in lines for path in ln.paths]
    for drawn in scene.scales:
        if not spines or (plane.length(nearest_of(spines, drawn.spine)[0] - drawn.spine) > TRUE_MM).any():
            faults.append(f"the line of {drawn.key} is missing or out of place")
        if scale := reader.scales.get(drawn.key):
            faults += _graduation_faults(reader, drawn, scale)
    faults += _misleading_numbers(reader)
    errors += misses(reader, solver, faults)
    for link in scene.links if is_one_grid(scene) else ():
        if link.move == "meet" and can_read(reader, link):
            x, y = (reader.scales[key] for key in link.members[:2])
            errors += [_line_miss(reader.families[key], x, y, solver) for key in link.members[2:]]
    return Findings(min(max(errors), 1e6), _overlaps(scene), list(dict.fromkeys(faults)))


def _graduation_faults(reader: Reader, drawn: DrawnScale, scale: ReadScale) -> Iterator[str]:
    """What a scale tells against itself."""
    key, length = drawn.key, plane.arc_lengths(scale.spine)[-1]
    if (off := scale.out_of_step()).max(initial=0) > TRUE_MM:
        yield f"the tick for {scale.values[off.argmax() + 1]:g} on {key} is {off.max():.2g} mm out of step"
    low, high = drawn.span
    for end, value, short in (
        (low, scale.values[0], scale.places[0]),
        (high, scale.values[-1], length - scale.places[-1]),
    ):
        is_end = math.isclose(value, end, rel_tol=1e-11, abs_tol=1e-13 * (high - low))
        if (is_end and abs(short) > TRUE_MM) or not (is_end or low < value < high):
            yield f"the scale of {key} does not end at {end:g}"
    if grid := reader.paths(key, "grid"):
        places = place_along(scale.spine, np.concatenate(grid))
        inner = (scale.places > TRUE_MM) & (scale.places < length - TRUE_MM)
        apart = np.abs(places[:, None] - scale.places) > TRUE_MM
        if np.all(apart, axis=0)[inner].any() or apart.all(axis=1).any():
            yield f"the grid lines of {key} do not match its ticks"
    for label, number in reader.numbers(key, drawn.notation, "grid"):
        if abs(place_along(scale.spine, np.array([label.rect[:2]])) - scale.locate(np.array([number]))[0]) > TRUE_MM:
            yield f"the number {number:g} of {key} stands on no grid line of that value"
    for line in reader.lines[key, "pointer"]:
        if line.role and line.role.value is not None:
            value = np.array([line.role.value])
            along = (line.paths[0][:1] - scale.point(value)) @ scale.tangent(value)[0]
            if abs(along) - scale.locate(value)[1] > TRUE_MM:
                yield f"the mark at {line.role.value:g} on {key} is out of place"


def _misleading_numbers(reader: Reader) -> Iterator[str]:
    """Those that stand nearer to another scale's tick than to their own."""
    ticks = {
        scale.marked_as: np.array(reader.paths(scale.marked_as, "tick")).reshape(-1, 2, 2)
        for scale in reader.scene.scales
    }
    others = {key: np.concatenate([np.empty((0, 2, 2)), *(t for k, t in ticks.items() if k != key)]) for key in ticks}
    for label in reader.scene.labels:
        if (
            label.role
            and label.anchor is not None
            and not label.on_leader
            and len(own := ticks.get(label.role.owner, ()))
        ):
            tip = ticks[label.role.owner][plane.length(np.array(own)[:, 0] - label.anchor).argmin(), 1]
            if label.rect.is_nearer(others[label.role.owner][:, 1], tip, -0.5):
                yield f"a number of {label.role.owner} stands at another scale's tick"


def _line_miss(family: ReadFamily, x: ReadScale, y: ReadScale, solver: Solver) -> float:
    """At most how far any line lies from its true course, found by solving up or across from points on it."""
    parts = [
        np.c_[points, np.full(len(points), value)]
        for value, pieces in zip(family.values, family.lines)
        for piece in pieces
        for points in [np.concatenate([piece[:-1] + share * np.diff(piece, axis=0) for share in (0.1, 0.5, 0.9)])]
    ]
    # Every piece of line is tried, however many there are; long ones at a selection of their points.
    each = max(_SAMPLES // len(parts), 3)
    rows = np.concatenate([part[:: math.ceil(len(part) / each)] for part in parts])
    points, read = rows[:, :2], {x.name: x.read(rows[:, :2]), y.name: y.read(rows[:, :2])}
    places = [place_along(axis.spine, points) for axis in (x, y)]
    # What was read may itself fall short of the point, where an axis is graduated coarsely.
    doubt = sum(np.abs(p - found[0]) + found[1] for a, p in zip((x, y), places) for found in [a.locate(read[a.name])])
    fixed, misses = {family.name: rows[:, 2]} if family.name else {}, np.full(len(points), np.inf)
    for row in solver.along(family.formula, fixed, read, {axis.name: axis.span for axis in (x, y)}):
        (across, more), (up, yet_more) = (axis.locate(row[axis.name]) for axis in (x, y))
        misses = np.fmin(misses, np.hypot(across - places[0], up - places[1]) - np.fmin(more + yet_more, 1))
        if (misses - doubt <= _CLOSE_MM).all():
            break
    return float(np.fmax.reduce(misses - 2 * doubt, initial=0))


def _overlaps(scene: Scene) -> int:
    """Labels that touch another label, or a line that does not give way, or leave the paper."""
    rects, paper = [label.rect for label in scene.labels], Bounds(0, 0, scene.width, scene.height)
    occupied, count = Occupancy(math.sqrt(scene.width * scene.height) / 36), 0
    for rect in rects:
        occupied.add(rect, LABEL)
    for rect in rects:
        count += any(other is not rect for other, _ in occupied.hits(rect.grown(-0.01, -0.01)))
        count += not rect.within(paper)
    for line in scene.shapes:
        if isinstance(line, Line) and line.firm:
            for path in line.paths:
                occupied.add_path(path, line.width, LINE)
    return count + sum(LINE in occupied.tags(rect) for rect in rects)
