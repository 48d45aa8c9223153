"""Measures how far the ink of a scan lies from each numbered line and tick of a reconstruction."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.compare.calibration import Calibration
from nomograms.geometry.frame import Frame
from nomograms.geometry.locus import Locus
from nomograms.geometry.scale import Scale
from nomograms.sheet.plate import Plate

_REACH, _LEAST_REACH = 0.006, 4.0  # how far to look: as a share of the chart's size on the scan, and in pixels
_TICK = np.linspace(0.003, 0.011, 8)  # where a numbered tick has ink, likewise
_FURTHER = 5  # times as far, where nothing is near
_FAINTEST = 10  # of 255


@dataclass(frozen=True)
class Feature:
    variable: str
    value: float
    stations: Array  # points on the reconstruction that should be inked
    normals: Array
    reads: Callable[[Array], tuple[float, float]]  # what a point would read, and what it should
    is_tick: bool
    is_reference: bool  # part of what the control points fix, so no test of the formula


class Finding(NamedTuple):
    feature: Feature
    pixels: float | None  # None if no ink was found
    percent: float | None
    normal: Array  # the direction on the scan in which `pixels` is measured
    contrast: float


def features_of(plate: Plate, frame: Frame | None, pinned: Collection[str]) -> Iterator[Feature]:
    """`pinned` names the scales of an alignment chart that the control points lie on."""
    detail = plate.sizes.detail
    seen = set()
    for ruler in plate.drawn.rulers:
        scale = ruler.scale
        on_frame = frame and (scale.name, scale.span) in ((frame.x.name, frame.x.span), (frame.y.name, frame.y.span))
        if (
            scale.unit
            or scale.turning
            or (frame and (not on_frame or scale.name in seen or not frame.holds(scale.spine).all()))
        ):
            continue
        seen.add(scale.name)
        for value in (tick.value for tick in ruler.ticks if tick.numbered):
            foot, heading, outward = scale.point(value), scale.tangent(np.array(value)), ruler.outward(np.array(value))
            stations = foot - outward * frame.size * np.linspace(0.02, 0.98, 60)[:, None] if frame else foot[None]
            reference = bool(frame) or scale.name in pinned
            yield Feature(
                scale.name,
                value,
                stations,
                np.tile(heading, (len(stations), 1)),
                _along(scale, value),
                not frame,
                reference,
            )
    for locus, value, paths in plate.drawn.curves:
        if not isinstance(locus, Locus) or locus.frame is not frame:
            continue
        for path in paths:
            lengths = plane.arc_lengths(path)
            # A family's line is measured whole; a lone curve in several stretches.
            for places in np.split(
                np.linspace(0.02, 0.98, 60 if locus.family else 240) * lengths[-1], 1 if locus.family else 8
            ):
                before, here, after = (plane.along(path, lengths, places + step) for step in (-0.1, 0, 0.1))
                level = value if locus.family else float(f"{locus.frame.values(here[len(here) // 2])[1]:.4g}")
                if lengths[-1] > 8 * detail:
                    yield Feature(
                        locus.family or locus.y,
                        level,
                        here,
                        plane.left_of(plane.unit(after - before)),
                        _across(locus, value),
                        False,
                        False,
                    )


def _along(scale: Scale, value: float) -> Callable[[Array], tuple[float, float]]:
    def reads(point: Array) -> tuple[float, float]:
        step, here = (point - scale.point(value)) @ scale.tangent(np.array(value)), scale.distance(value)
        mirrored = not 0 <= here + step <= scale.length  # past an end, the scale is taken to go on as it came
        found = float(scale.value_at(here - step if mirrored else here + step))
        return 2 * value - found if mirrored else found, value

    return reads


def _across(locus: Locus, value: float) -> Callable[[Array], tuple[float, float]]:
    def reads(point: Array) -> tuple[float, float]:
        x, y = map(float, locus.frame.values(point))
        known, name = ({locus.y: y}, locus.family) if locus.family else ({}, locus.y)
        roots = [float(row[name][0]) for row in locus.whole.unbounded().solve({locus.frame.x.name: x, **known}, [name])]
        nearest = min(roots, key=lambda root: abs(root - (value if locus.family else y)), default=np.nan)
        return (nearest, value) if locus.family else (y, nearest)

    return reads


def _darkness(grey: Array, points: Array) -> Array:
    """Interpolated between pixel centres; nan off the scan."""
    height, width = grey.shape
    inside = (points >= 0).all(axis=-1) & (points[..., 0] < width - 1) & (points[..., 1] < height - 1)
    points = np.where(inside[..., None], points, 0)
    (j, i), (u, v) = np.moveaxis(points.astype(int), -1, 0), np.moveaxis(points % 1, -1, 0)
    level = (grey[i, j] * (1 - u) + grey[i, j + 1] * u) * (1 - v) + (
        grey[i + 1, j] * (1 - u) + grey[i + 1, j + 1] * u
    ) * v
    return np.where(inside, 255 - level, np.nan)


def _find(
    grey: Array, calibration: Calibration, feature: Feature, size: float, faintest: float, far: float = 1
) -> Finding | None:
    """None if the feature is off the scan."""
    here = calibration.pixels(feature.stations)
    pace = calibration.pixels(feature.stations + 0.01 * feature.normals) - here
    if feature.is_tick:  # square to the scale, and on either side: the original's may face the other way
        normals = np.repeat(plane.unit(pace), 2 * len(_TICK), axis=0)
        here = here + plane.left_of(normals) * size * np.r_[_TICK, -_TICK][:, None]
    else:
        heading = plane.unit(calibration.pixels(feature.stations + 0.01 * plane.left_of(feature.normals)) - here)
        normals = plane.left_of(heading) * np.sign(plane.cross(heading, pace))[:, None]
    reach = max(_REACH * size, _LEAST_REACH) * far
    offsets = np.linspace(-1.3 * reach, 1.3 * reach, 104 * round(far) + 1)
    samples = _darkness(grey, here[:, None] + offsets[:, None] * normals[:, None])
    shown = np.isfinite(samples).all(axis=1)
    if shown.mean() < 0.25 or (feature.is_tick and not any(half.all() for half in np.split(shown, 2))):
        return None
    # The median along a line sees through whatever merely crosses it.
    sides = (
        [half.mean(axis=0) for half in np.split(samples, 2) if np.isfinite(half).all()]
        if feature.is_tick
        else [np.median(samples[shown], axis=0)]
    )
    profile = max(sides, key=np.ptp)
    profile = np.convolve(np.pad(profile - profile.min(), 2, "edge"), [1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9], "valid")
    strong = profile >= max(faintest, (0.65 if feature.is_tick else 0.5) * profile.max())
    peaks = [np.average(offsets[run], weights=profile[run] - 0.9 * profile[run].min()) for run in plane.runs(strong)]
    offset = min((peak for peak in peaks if abs(peak) <= reach), key=abs, default=None)
    if offset is None:
        further = _find(grey, calibration, feature, size, faintest, _FURTHER) if far == 1 else None
        return further or Finding(feature, None, None, np.zeros(2), 0)
    middle = np.flatnonzero(shown)[shown.sum() // 2]
    foot = calibration.pixels(feature.stations[0 if feature.is_tick else middle])
    found, true = feature.reads(calibration.paper(foot + offset * normals[middle]))
    percent = 100 * (found - true) / abs(true) if true and np.isfinite(found - true) else None
    return Finding(feature, float(offset), percent, normals[middle], float(profile.max()))


def measure(grey: Array, calibration: Calibration, features: list[Feature]) -> list[Finding]:
    """Finds the ink for each feature that lies on the scan.

    Control points are picked to a pixel or so, and always with some bias. So the map is first slid, by at most a
    pixel and a half, onto the ink of the axes; what then remains is the plate's own departure from the formula.
    """
    places = calibration.pixels(np.concatenate([feature.stations for feature in features]))
    size = float(np.ptp(np.nan_to_num(places).clip(0, grey.shape[::-1]), axis=0).max())
    probes = [_find(grey, calibration, feature, size, _FAINTEST) for feature in features if feature.is_reference]
    usable = [probe for probe in probes if probe and probe.pixels is not None and abs(probe.pixels) <= 1.5]
    if len(usable) >= 6:
        slide = np.linalg.lstsq(np.array([p.normal for p in usable]), np.array([p.pixels for p in usable]), rcond=0.1)[
            0
        ]
        calibration = replace(
            calibration, matrix=calibration.matrix @ np.array([[1, 0, 0], [0, 1, 0], [*slide.clip(-1.5, 1.5), 1]])
        )
    # Beside the ticks of a bold plate, the ragged edge of a scale is no tick.
    faintest = max([_FAINTEST, *(0.25 * probe.contrast for probe in probes if probe and probe.feature.is_tick)])
    return [finding for feature in features if (finding := _find(grey, calibration, feature, size, faintest))]
