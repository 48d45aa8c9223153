"""Points, lines and polylines in the plane. Points are arrays whose last axis is (x, y)."""

import numpy as np
from numpy.typing import ArrayLike

from nomograms.support.arrays import Array, Numbers


def xy(x: ArrayLike, y: ArrayLike) -> Array:
    points = np.empty((*np.broadcast(x, y).shape, 2))
    points[..., 0], points[..., 1] = x, y
    return points


def length(vector: Array) -> Array:
    return np.hypot(vector[..., 0], vector[..., 1])


def unit(vector: Array) -> Array:
    return vector / np.maximum(length(vector), 1e-300)[..., None]


def left_of(vector: Array) -> Array:
    return vector[..., ::-1] * [-1, 1]


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def reading_angle(direction: Array) -> float:
    """In degrees, for lettering along a line: never upside down, and upwards if upright."""
    return 90.5 - (90.5 - round(float(np.degrees(np.arctan2(direction[1], direction[0]))), 2)) % 180


def meeting(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Where the line through a and b meets the line through c and d."""
    with np.errstate(all="ignore"):
        return a + (b - a) * (cross(c - a, d - c) / cross(b - a, d - c))[..., None]


def misalignment(a: Array, b: Array, c: Array) -> Array:
    """How far the middle one of three points lies from the line through the outer two."""
    longest = np.maximum(np.maximum(length(b - a), length(c - a)), length(c - b))
    return np.abs(cross(b - a, c - a)) / np.maximum(longest, 1e-9)


def arc_lengths(polyline: Array) -> Array:
    return np.r_[0, np.cumsum(length(np.diff(polyline, axis=0)))]


def along(polyline: Array, distances: Array, wanted: Numbers) -> Array:
    """The points at the wanted distances, given the distance of each vertex."""
    return xy(np.interp(wanted, distances, polyline[:, 0]), np.interp(wanted, distances, polyline[:, 1]))


def part(polyline: Array, distances: Array, start: float, stop: float) -> Array:
    """The stretch between two distances."""
    ends = along(polyline, distances, np.array([start, stop]))
    return np.concatenate([ends[:1], polyline[(distances > start) & (distances < stop)], ends[1:]])


def nearest_on(polyline: Array, points: Array) -> tuple[Array, Array]:
    """For each point, its distance from the polyline, and the fractional index of the nearest place on it."""
    distance, index, share = nearest_segment(polyline[:-1], np.diff(polyline, axis=0), points)
    return distance, index + share


def nearest_segment(starts: Array, steps: Array, points: Array) -> tuple[Array, Array, Array]:
    """For each point its distance from the nearest segment, which that is, and the share of the way along it."""
    (dx, dy), (x, y) = steps.T.copy(), starts.T.copy()  # numpy is quicker along rows that have no gaps
    x, y, size = points[:, :1] - x, points[:, 1:] - y, np.maximum(dx**2 + dy**2, 1e-300)
    share = (x * (dx / size) + y * (dy / size)).clip(0, 1)
    squares = (x - share * dx) ** 2 + (y - share * dy) ** 2
    index, rows = squares.argmin(axis=1), np.arange(len(points))
    return np.sqrt(squares[rows, index]), index, share[rows, index]


def simplified(polyline: Array, tolerance: float = 0.002) -> Array:
    """Without the vertices that move the line by less than the tolerance (Douglas and Peucker)."""
    keep = np.array([0, len(polyline) - 1])
    while len(keep) < len(polyline):
        piece = np.repeat(np.arange(len(keep) - 1), np.diff(keep))
        starts = polyline[keep]
        (dx, dy), (x, y) = (starts[1:] - starts[:-1])[piece].T, (polyline[:-1] - starts[piece]).T
        share = ((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-300)).clip(0, 1)
        # Rounded, so that a near tie falls the same way on every processor.
        away = np.hypot(x - share * dx, y - share * dy).round(7)
        worst = np.flatnonzero((away > tolerance) & (away == np.maximum.reduceat(away, keep[:-1])[piece]))
        if not worst.size:
            break
        keep = np.sort(np.concatenate([keep, worst[:1], worst[1:][np.diff(piece[worst]) > 0]]))
    return polyline[keep]


def runs(good: Array) -> list[slice]:
    """The stretches of consecutive true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, good, False]))
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2])]


def homography_equations(source: Array, target: Array) -> Array:
    zero = np.zeros_like(source)
    return np.r_[np.c_[source, zero, -target[:, :1] * source], np.c_[zero, source, -target[:, 1:] * source]]


def homography(source: Array, target: Array) -> Array:
    """The matrix M that best takes homogeneous rows `source` to points `target`, as `source @ M`."""
    return np.linalg.svd(homography_equations(source, target))[2][-1].reshape(3, 3).T


def projected(homogeneous: Array) -> Array:
    with np.errstate(all="ignore"):
        return homogeneous[..., :2] / homogeneous[..., 2:]


def homogeneous(points: Array) -> Array:
    return np.concatenate([points, np.ones_like(points[..., :1])], axis=-1)
