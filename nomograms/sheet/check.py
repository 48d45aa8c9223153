"""Measures a finished scene against the formula."""

from dataclasses import dataclass

import numpy as np

from nomograms import plane
from nomograms.constructions.fitted import allowed_miss
from nomograms.geometry.family import Locus
from nomograms.geometry.scale import Scale
from nomograms.layout.canvas import Canvas
from nomograms.layout.drawn import DrawnChart
from nomograms.scene.marks import Line, Scene
from nomograms.scene.occupancy import LABEL, LINE, Occupancy
from nomograms.sheet.key import CURVE_MM, EXACT_MM

_SAMPLES = 1500  # for each family of lines


@dataclass(frozen=True)
class Report:
    """How far a drawn chart can be trusted."""

    construction: str
    max_error_mm: float
    allowed_error_mm: float
    reading_error_percent: dict[str, float]
    reading_error_absolute: dict[str, float]
    overlaps: int

    @property
    def passed(self) -> bool:
        return self.max_error_mm <= self.allowed_error_mm and not self.overlaps


def check(scene: Scene, canvas: Canvas, drawn: DrawnChart) -> Report:
    allowed = (
        CURVE_MM
        if not drawn.alignment
        else allowed_miss(drawn.alignment)
        if drawn.construction == "fitted"
        else EXACT_MM
    )
    percent, absolute = (
        {n: float(f"{v:.4g}") for n, (v, zero) in drawn.slips.items() if zero == kind} for kind in (False, True)
    )
    error = min(drawn.miss + drawing_error(scene), 1e6)
    return Report(drawn.construction, round(error, 5), round(allowed, 5), percent, absolute, overlaps(canvas))


def drawing_error(scene: Scene) -> float:
    """How far any tick, scale or curve lies from where it claims to be, in mm."""
    errors = [np.zeros(1)]
    curves: dict[Locus, list[np.ndarray]] = {}
    for line in scene.shapes:
        if not isinstance(line, Line) or not line.meaning:
            continue
        source, values = line.meaning
        if isinstance(source, Scale) and values:
            errors.append(plane.length(np.array([path[0] for path in line.paths]) - source.point(np.array(values))))
        elif isinstance(source, Scale):
            errors.append(
                plane.nearest_on(line.paths[0], source.point(source.value_at(np.linspace(0, source.length, 97))))[0]
            )
        else:
            for path in line.paths:
                points = np.concatenate([path[:-1] + share * np.diff(path, axis=0) for share in (0.1, 0.5, 0.9)])
                curves.setdefault(source, []).append(np.c_[points, np.full(len(points), values[0])])
    for locus, parts in curves.items():
        # Every piece of line is tried, however many there are; long ones at a selection of their points.
        each = max(_SAMPLES // len(parts), 3)
        rows = np.concatenate([part[:: -(-len(part) // each)] for part in parts])
        errors.append(locus.miss(rows[:, 2], rows[:, :2]))
    return float(np.nan_to_num(np.concatenate(errors), nan=np.inf, posinf=np.inf).max())


def overlaps(canvas: Canvas) -> int:
    """Labels that touch another label, or a line that does not give way, or leave the paper."""
    occupied, count = Occupancy(canvas.occupied.cell), 0
    for rect in canvas.labels:
        occupied.add(rect, LABEL)
    for rect in canvas.labels:
        count += any(other is not rect for other, _ in occupied.hits(rect.grown(-0.01, -0.01)))
        count += not rect.within(canvas.bounds._replace(left=0, bottom=0, right=canvas.width, top=canvas.height))
    for line in canvas.firm:
        for path in line.paths:
            occupied.add_path(path, line.width, LINE)
    return count + sum(LINE in occupied.tags(rect) for rect in canvas.labels)
