"""Takes in a scene: finds each scale's ticks and each family's lines, and reads or counts their values."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from nomograms.reading.counting import Stroke, counted
from nomograms.reading.families import ReadFamily, nearest_of, places_across
from nomograms.reading.numbers import printed_number
from nomograms.reading.scales import ReadScale, tick_places
from nomograms.scene.marks import Line, Text
from nomograms.scene.rects import Rect
from nomograms.scene.sheet import ANCHOR_MM, DrawnFamily, DrawnScale, Label, Notation, Scene
from nomograms.support import plane
from nomograms.support.arrays import Array

TRUE_MM = 0.02  # how closely marks that should coincide must do so


class Reader:
    """What cannot be read is left out of `scales` and `families`, and `faults` says why."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.faults = scene, list[str]()
        self.lines: dict[tuple[str, str], list[Line]] = defaultdict(list)
        for shape in scene.shapes:
            if isinstance(shape, Line) and shape.role:
                self.lines[shape.role.owner, shape.role.part].append(shape)
        self._runs: dict[int | None, list[Text]] = defaultdict(list)
        for text in scene.texts:
            self._runs[text.label].append(text)
        self.scales = {s.key: found for s in scene.scales if (found := self._scale(s))}
        self.families = {f.key: family for f in scene.families if (family := self._family(f))}

    def paths(self, owner: str, part: str) -> list[Array]:
        return [path for line in self.lines[owner, part] for path in line.paths]

    def numbers(self, owner: str, notation: Notation, part: str = "number") -> Iterator[tuple[Label, float]]:
        for i, label in enumerate(self.scene.labels):
            if label.role and label.role[:2] == (owner, part):
                runs = self._runs[i]
                number = printed_number(runs, notation)
                place = label.rect.grown(0.1, 0.1)
                if math.isnan(number) or not all(place.meets(Rect(run.x, run.y, 1, 0, 0, 0)) for run in runs):
                    self.faults.append(f"a number of {owner} is missing or astray")
                else:
                    yield label, number

    def _scale(self, drawn: DrawnScale) -> ReadScale | None:
        key, paths = drawn.key, self.paths(drawn.marked_as, "tick")
        if len(paths) != drawn.ticks:
            self.faults.append(f"the scale of {key} has {len(paths)} ticks, and should have {drawn.ticks}")
        if not drawn.ticks:  # a bare turning line, or a scale too short to graduate
            values, places = np.array(drawn.span), plane.arc_lengths(drawn.spine)[[0, -1]]
        else:
            ticks = np.array(paths).reshape(-1, 2, 2)
            places = tick_places(drawn.spine, ticks, drawn.side)
            ticks, places = ticks[np.argsort(places)], np.sort(places)
            if (plane.nearest_on(drawn.spine, ticks[:, 0])[0] > TRUE_MM).any():
                self.faults.append(f"a tick of {key} stands off its line")
            sizes = plane.length(ticks[:, 1] - ticks[:, 0]).round(2)
            numbers = self._tick_numbers(drawn, ticks)
            values = np.array(counted(list(map(Stroke, places.tolist(), sizes.tolist(), numbers))))
        if not self._is_orderly(values, 2, f"the ticks of {key}"):
            return None
        return ReadScale(drawn.name, drawn.turning, drawn.unit, drawn.span, drawn.spine, values, places, drawn.when)

    def _tick_numbers(self, drawn: DrawnScale, ticks: Array) -> list[float]:
        owner = drawn.marked_as
        numbers, found = [math.nan] * len(ticks), list(self.numbers(owner, drawn.notation)) if len(ticks) else []
        roots = ticks[:, 0] + ANCHOR_MM * plane.unit(ticks[:, 1] - ticks[:, 0])
        nearest = [int(plane.length(roots - np.array(label.anchor)).argmin()) for label, _ in found]
        for i, (label, number) in zip(nearest, found):
            (foot, tip), rect = ticks[i], label.rect
            if i in (min(nearest), max(nearest)) or number in drawn.notation.words.values():  # it may stand aside
                belongs = bool(plane.length(foot - rect[:2]) < rect.along + 20 * rect.across)
            else:
                ray = Rect.between(foot, tip + plane.unit(tip - foot) * 4 * rect.across, 0)
                belongs = rect.grown(0.4, 0.4).meets(ray)
            if not belongs or plane.length(roots[i] - label.anchor) > 0.3:
                self.faults.append(f"the number {number:g} of {owner} stands at no tick")
            numbers[i] = number
        return numbers

    def _family(self, drawn: DrawnFamily) -> ReadFamily | None:
        key = drawn.key
        lines = {line.role.place: line for line in self.lines[key, "line"] if line.role}
        if len(lines) != drawn.lines:
            self.faults.append(f"{key} has {len(lines)} lines, and should have {drawn.lines}")
        numbers = {i: line.role.value for i, line in lines.items() if line.role and line.role.value is not None}
        for label, number in self.numbers(key, drawn.notation):
            i = label.role.place if label.role else 0
            if i not in lines or not _is_set_in(label.rect, lines[i].paths) or numbers.setdefault(i, number) != number:
                self.faults.append(f"the number {number:g} of {key} stands on no line of that value")
        order = sorted(lines)
        pieces = [list(lines[i].paths) for i in order]
        if not pieces:
            return None
        if drawn.name is None:
            return ReadFamily(None, drawn.formula, np.zeros(len(order)), pieces)
        places = places_across(pieces) if len(numbers) < len(order) else [0.0] * len(order)
        values = np.array(counted([Stroke(p, lines[i].width, numbers.get(i, math.nan)) for i, p in zip(order, places)]))
        if not self._is_orderly(values, 1, f"the lines of {key}"):
            return None
        return ReadFamily(drawn.name, drawn.formula, values, pieces, drawn.exchange)

    def _is_orderly(self, values: Array, least: int, what: str) -> bool:
        known = values[np.isfinite(values)]
        if (np.diff(known) <= 0).any():
            self.faults.append(f"the numbers on {what} are out of order")
        elif len(known) < max(len(values), least):
            self.faults.append(f"{what} cannot be counted")
        else:
            return True
        return False


def _is_set_in(rect: Rect, pieces: Sequence[Array]) -> bool:
    """Whether a line runs into the end of a label. Another label may have cut it short."""
    centre, heading = np.array(rect[:2]), np.array(rect[2:4])
    feet = nearest_of(pieces, centre + np.outer([-1, 1], heading) * rect.along)[0] - centre
    along, across = np.abs(feet @ heading), np.abs(plane.cross(feet, heading))
    return bool((across < rect.across + 0.3 * np.maximum(along - rect.along, 0) + 0.3).any())
