"""The projective map from a reconstruction to a scan, fitted to control points."""

from dataclasses import dataclass

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.errors import ChartError


def _centred(points: Array) -> Array:
    """A matrix that brings points to about unit size round the origin, without which the fit is ill conditioned."""
    middle = points.mean(axis=0)
    size = plane.length(points - middle).mean() or 1
    return np.array([[1 / size, 0, 0], [0, 1 / size, 0], [*(-middle / size), 1]])


def _settles_a_map(points: Array) -> bool:
    """Whether some four of the points have no three on a line."""
    source = plane.homogeneous(points) @ _centred(points)
    strengths = np.linalg.svd(plane.homography_equations(source, source[:, :2]), compute_uv=False)
    return bool(strengths[7] > 0.004 * strengths[0])


def _fitted(paper: Array, pixels: Array) -> Array:
    a, b = _centred(paper), _centred(pixels)
    return a @ plane.homography(plane.homogeneous(paper) @ a, (plane.homogeneous(pixels) @ b)[:, :2]) @ np.linalg.inv(b)


def moved(points: Array, matrix: Array) -> Array:
    return plane.projected(plane.homogeneous(points) @ matrix)


@dataclass(frozen=True)
class Calibration:
    matrix: Array  # from mm on the reconstruction to pixels
    residuals: Array  # in pixels, of each control point
    suspect: int | None  # one that looks mistaken, and was left out of the fit

    def pixels(self, paper: Array) -> Array:
        return moved(paper, self.matrix)

    def paper(self, pixels: Array) -> Array:
        return moved(pixels, np.linalg.inv(self.matrix))

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(np.delete(self.residuals, [] if self.suspect is None else [self.suspect]) ** 2)))


def calibrate(paper: Array, pixels: Array, any_order: bool) -> Calibration:
    """With `any_order` the map may pass through infinity, as it does between two orders of the same three scales."""
    if len(paper) < 4:
        raise ChartError(f"four or more control points are needed, and there are {len(paper)}")
    if not (_settles_a_map(paper) and _settles_a_map(pixels)):
        raise ChartError("the control points are collinear, or all but one are; give four with no three on one line")

    def without(suspect: int | None) -> Calibration:
        kept = np.arange(len(paper)) != suspect
        matrix = _fitted(paper[kept], pixels[kept])
        return Calibration(matrix, np.nan_to_num(plane.length(moved(paper, matrix) - pixels), nan=1e9), suspect)

    best = without(None)
    # Any four points fit exactly, so it takes six to tell which one is wrong.
    trials = [without(i) for i in range(len(paper)) if len(paper) >= 6 and _settles_a_map(np.delete(paper, i, axis=0))]
    if trials:
        rest = min(trials, key=lambda trial: trial.rms)
        if rest.residuals[rest.suspect] > max(3, 6 * rest.rms) and best.rms > max(0.7, 2.5 * rest.rms):
            best = rest
    depths = np.delete(plane.homogeneous(paper) @ best.matrix[:, 2], [] if best.suspect is None else [best.suspect])
    if depths.min() * depths.max() <= 0 and not any_order:
        raise ChartError("no view of a flat sheet fits the control points; two of them may be swapped")
    return best
