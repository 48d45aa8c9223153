"""Three scales that radiate from one point, for sums of reciprocals."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nomograms import plane
from nomograms.geometry.alignment import Alignment, Space
from nomograms.geometry.scale import Scale, Scaling


@dataclass(frozen=True)
class Concurrent:
    """1/a + 1/b = 1/c, where a, b and c are the positive scalings of `arms` and `middle`."""

    scalings: Mapping[str, Scaling]
    arms: tuple[str, str]
    middle: str

    def __call__(self, space: Space) -> Alignment:
        left, right = [name for name in space.order if name in self.arms] or self.arms
        reach = np.array([self.scalings[name].ends[1] for name in (left, right)])
        # Arms of equal length, unless that would press the middle scale against one of them.
        share = space.spacing[0] / sum(space.spacing) if space.spacing else np.clip(reach[0] / reach.sum(), 0.3, 0.7)
        rays = {left: plane.xy(-1, 1) * (1 - share), right: plane.xy(1, 1) * share}
        rays[self.middle] = rays[left] + rays[right]

        def scale(name: str) -> Scale:
            scaling = self.scalings[name]
            return Scale(name, scaling.span, lambda value: scaling.function(value)[..., None] * rays[name])

        scales = tuple(scale(name) for name in (left, self.middle, right))
        nearest = [s.point(np.array(s.span))[np.argmin(plane.length(s.point(np.array(s.span))))] for s in scales]
        far = max(plane.length(s.point(np.array(s.span))).max() for s in scales)
        # Where the ranges start close to the common point, the unused stretch shows the construction.
        guides = tuple(
            np.array([[0, 0], point]) for point in nearest if plane.length(np.array(nearest)).max() < far / 50
        )
        chart = Alignment("concurrent", scales, ((left, right, self.middle),), guides)
        return chart.filling(space.girth[left].numbers, space.width - space.girth[right].numbers, space.height)
