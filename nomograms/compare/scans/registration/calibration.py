"""The projective map from a reconstruction to a scan, fitted to control points."""

from dataclasses import dataclass

import numpy as np

from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

_FLATNESS = 0.05  # the weight of the belief that a scan has no perspective


def _centred(points: Array) -> Array:
    """A matrix that brings points to about unit size round the origin, without which the fit is ill conditioned."""
    middle = points.mean(axis=0)
    size = plane.length(points - middle).mean() or 1
    return np.array([[1 / size, 0, 0], [0, 1 / size, 0], [*(-middle / size), 1]])


def settles_a_map(points: Array) -> bool:
    """Whether some four of the points have no three on a line."""
    source = plane.homogeneous(points) @ _centred(points)
    strengths = np.linalg.svd(plane.homography_equations(source, source[:, :2]), compute_uv=False)
    return bool(strengths[7] > 0.004 * strengths[0])


def _fitted(paper: Array, pixels: Array) -> Array:
    a, b = _centred(paper), _centred(pixels)
    return a @ plane.homography(plane.homogeneous(paper) @ a, (plane.homogeneous(pixels) @ b)[:, :2]) @ np.linalg.inv(b)


def fitted(paper: Array, pixels: Array) -> "Calibration":
    matrix = _fitted(paper, pixels)
    return Calibration(matrix, plane.length(moved(paper, matrix) - pixels), None)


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
    if not (settles_a_map(paper) and settles_a_map(pixels)):
        raise ChartError("the control points are collinear, or all but one are; give four with no three on one line")

    def without(suspect: int | None) -> Calibration:
        kept = np.arange(len(paper)) != suspect
        matrix = _fitted(paper[kept], pixels[kept])
        return Calibration(matrix, np.nan_to_num(plane.length(moved(paper, matrix) - pixels), nan=1e9), suspect)

    best = without(None)
    # Any four points fit exactly, so it takes six to tell which one is wrong.
    trials = [without(i) for i in range(len(paper)) if len(paper) >= 6 and settles_a_map(np.delete(paper, i, axis=0))]
    if trials:
        rest = min(trials, key=lambda trial: trial.rms)
        if rest.residuals[rest.suspect] > max(3, 6 * rest.rms) and best.rms > max(0.7, 2.5 * rest.rms):
            best = rest
    depths = np.delete(plane.homogeneous(paper) @ best.matrix[:, 2], [] if best.suspect is None else [best.suspect])
    if depths.min() * depths.max() <= 0 and not any_order:
        raise ChartError("no view of a flat sheet fits the control points; two of them may be swapped")
    return best


def on_lines(paper: Array, pixels: Array, edges: bool = False) -> Calibration | None:
    """For a grid, from points of which only x or only y may be known; None if they do not settle it.

    With `edges`, such points that lie in a row are taken to lie along one grid line, as the ticks of an axis do.
    """
    if np.isnan(paper).all(axis=0).any():
        return None
    low, size = np.nanmin(paper, axis=0), np.nanmax(paper, axis=0) - np.nanmin(paper, axis=0)
    if not (size > 0).all():
        return None
    centring, wanted = _centred(pixels), (paper - low) / size
    source, solution = plane.homogeneous(pixels) @ centring, np.zeros(8)
    for _ in range(6):  # Gauss and Newton's method, on the map from pixels to paper
        inverse = np.r_[solution, 1].reshape(3, 3).T
        found, slopes = plane.projected(source @ inverse), source / (source @ inverse)[:, 2:]
        rows = [np.c_[np.zeros((2, 6)), np.eye(2), -solution[6:]] * _FLATNESS]
        for i in (0, 1):
            known, pace = np.isfinite(wanted[:, i]), float(plane.length(inverse[:2, i])) or 1
            own = np.c_[slopes * (i == 0), slopes * (i == 1), -found[:, [i]] * slopes[:, :2], -found[:, i]] / pace
            rows.append(own[known] + np.outer(wanted[known, i], np.eye(9)[8]) / pace)
            if edges and _is_a_row(pixels[~known]):
                rows.append(own[~known] - own[~known].mean(axis=0))
        system = np.concatenate(rows)
        step, _, _, strengths = np.linalg.lstsq(system[:, :8], system[:, 8], rcond=None)
        if len(strengths) < 8 or strengths[-1] < 1e-5:
            return None
        solution = solution + step
    inverse = np.r_[solution, 1].reshape(3, 3).T
    inverse = centring @ inverse @ np.array([[size[0], 0, 0], [0, size[1], 0], [*low, 1]])
    if np.linalg.cond(inverse) > 1e14:
        return None
    matrix = np.linalg.inv(inverse)
    whole = np.where(np.isnan(paper), moved(pixels, inverse), paper)
    return Calibration(matrix, plane.length(moved(whole, matrix) - pixels), None)


def _is_a_row(pixels: Array) -> bool:
    if len(pixels) < 2:
        return False
    length, breadth = np.linalg.svd(pixels - pixels.mean(axis=0), compute_uv=False)
    return bool(breadth < 0.02 * length)
