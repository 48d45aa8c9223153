"""A family as a reader has it: lines whose values were read or counted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nomograms import plane
from nomograms.arrays import Array

_BESIDE_MM = 6  # a line that ends further off than this is no guide to the spacing at a point


@dataclass(frozen=True, eq=False)
class ReadFamily:
    name: str | None
    formula: str | None
    values: Array
    lines: list[list[Array]]  # the pieces of each

    def slope(self, points: Array, values: Array) -> tuple[Array, Array]:
        """The direction square to the lines at each point, and the millimetres to the unit that way."""
        feet, normals = (np.array(side) for side in zip(*(nearest_of(pieces, points) for pieces in self.lines)))
        cases, away = np.arange(len(points)), feet - points
        way = normals[plane.length(away).argmin(axis=0), cases]
        if self.name is None or len(self.lines) < 2:
            return way, np.full(len(points), np.nan)
        wide = self.values[0] > 0 and self.values[-1] >= 5 * self.values[0]
        levels, wanted = (np.log(self.values), np.log(values)) if wide else (self.values, values)
        # The two nearest in value among the lines that run past the point.
        absent = np.abs(plane.cross(normals, away)) > _BESIDE_MM
        a, b = np.argsort(np.abs(levels[:, None] - wanted) + absent * 2 * np.ptp(levels), axis=0, kind="stable")[:2]
        offsets = (away * normals).sum(axis=-1) * np.sign((normals * way).sum(axis=-1))
        pace = np.abs((offsets[a, cases] - offsets[b, cases]) / (levels[a] - levels[b]))
        return way, pace / values if wide else pace


def nearest_of(pieces: Sequence[Array], points: Array) -> tuple[Array, Array]:
    """For each point the nearest place on a broken line, and the direction square to the line there."""
    starts = np.concatenate([piece[:-1] for piece in pieces])
    steps = np.concatenate([np.diff(piece, axis=0) for piece in pieces])
    _, segment, share = plane.nearest_segment(starts, steps, points)
    return starts[segment] + share[:, None] * steps[segment], plane.left_of(plane.unit(steps[segment]))


def places_across(lines: Sequence[Sequence[Array]]) -> list[float]:
    """Rough distances of a family's lines from the first, each gap measured at the middle of its shorter side."""
    longest = [max(pieces, key=lambda piece: plane.length(piece[-1] - piece[0])) for pieces in lines]
    sizes = [sum(plane.length(piece[-1] - piece[0]) for piece in pieces) for pieces in lines]
    places = [0.0]
    for i in range(1, len(lines)):
        short, long = sorted((i - 1, i), key=sizes.__getitem__)
        lengths = plane.arc_lengths(longest[short])
        middle = plane.along(longest[short], lengths, lengths[-1:] / 2)
        foot, normal = nearest_of(lines[long], middle)
        places.append(places[-1] + abs(float(((foot - middle) * normal).sum())))
    return places
