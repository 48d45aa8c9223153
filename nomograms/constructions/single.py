"""A two-sided conversion scale, folded into columns where there is room so that it reads more finely."""

from dataclasses import dataclass

import numpy as np

from nomograms.formula.ranges import rounded_outward
from nomograms.formula.roots import Function
from nomograms.geometry.alignment import Alignment, Space, upright
from nomograms.geometry.scale import Scale, Scaling


@dataclass(frozen=True)
class Single:
    """Two variables whose scalings are equal where they correspond."""

    front: str
    back: str
    scalings: dict[str, Scaling]

    def __call__(self, space: Space) -> Alignment:
        front, back = (self.back, self.front) if space.order[:1] == (self.back,) else (self.front, self.back)
        girth = sum(space.girth[name].numbers + space.girth[name].other_side for name in (front, back))
        most = int(np.clip(space.width // max(2.2 * girth, space.width / 4.5), 1, 4))
        rulers = {
            name: upright(name, m.span, 0, m.function).mapped(self._normalised) for name, m in self.scalings.items()
        }
        cuts = min(
            (self._cuts(rulers[front], count) for count in range(most, 0, -1)), key=lambda c: _longest(rulers[front], c)
        )
        levels = rulers[front].point(np.array(cuts))[:, 1]
        way = np.sign(levels[-1] - levels[0]) * space.height / np.abs(np.diff(levels)).max()
        scales = []
        for i in range(len(cuts) - 1):
            x = space.width * (i + 0.5) / (len(cuts) - 1)
            ends = rulers[front].point(np.array(cuts[i : i + 2]))
            # The search only comes close to a zero, and the scale would then seem to span many decades.
            at_zero = np.abs(rulers[back].point(np.zeros(2)) - ends)[:, 1] < 1e-6
            across = np.sort(np.where(at_zero & (np.prod(rulers[back].span) <= 0), 0, rulers[back].read(ends)))
            for name, span in ((front, cuts[i : i + 2]), (back, [float(f"{end:.9g}") for end in across])):
                if span[1] > span[0]:
                    scales.append(upright(name, (span[0], span[1]), x, _height(rulers[name], levels[i], way)))
        return Alignment("single", tuple(scales), (), backs={back: front})

    def _normalised(self, points: np.ndarray) -> np.ndarray:
        low, high = self.scalings[self.front].ends
        return (points - [0, low]) * [1, 1000 / (high - low)]

    @staticmethod
    def _cuts(ruler: Scale, count: int) -> list[float]:
        """Round values that divide the scale into nearly equal columns."""
        inner = []
        for i in range(1, count):
            near = float(ruler.value_at(ruler.length * (i - 0.12) / count))
            inner.append(rounded_outward((ruler.span[0], near), ruler.distance, 0.24 / (i - 0.12))[1])
        return sorted(
            {ruler.span[0], *(value for value in inner if ruler.span[0] < value < ruler.span[1]), ruler.span[1]}
        )


def _longest(ruler: Scale, cuts: list[float]) -> float:
    """The longest column; ragged columns count against a division."""
    lengths = np.diff(ruler.distance(np.array(cuts)))
    return round(float(lengths.max() * (lengths.max() / lengths.min()) ** 0.7), 6)


def _height(ruler: Scale, start: float, way: float) -> Function:
    return lambda value: (ruler.point(value)[..., 1] - start) * way
