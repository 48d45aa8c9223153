"""Typeset matter as boxes that can be set side by side or stacked. The origin is the left end of the baseline."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from nomograms.scene.marks import Area, Line, Text


class Box(NamedTuple):
    width: float = 0.0
    above: float = 0.0
    below: float = 0.0
    texts: tuple[Text, ...] = ()
    shapes: tuple[Line | Area, ...] = ()

    @property
    def height(self) -> float:
        return self.above + self.below

    def shifted(self, x: float, y: float) -> Box:
        """Its contents moved, and its extent grown to match."""
        if not x and not y:
            return self
        step = x, y
        shapes = [replace(shape, paths=tuple(path + step for path in shape.paths)) for shape in self.shapes]
        texts = tuple(Text(t.x + x, t.y + y, *t[2:]) for t in self.texts)
        return Box(self.width + x, self.above + y, self.below - y, texts, tuple(shapes))


def overlaid(boxes: Iterable[Box]) -> Box:
    boxes = list(boxes) or [Box()]
    texts: list[Text] = []
    for text in (text for box in boxes for text in box.texts):
        last = texts[-1] if texts else None
        # Neighbouring words in one style become one run, so that they can be searched for and copied.
        if last and last[3:] == text[3:] and abs(last.y - text.y) < 1e-9 and abs(last.x + last.width - text.x) < 1e-6:
            texts[-1] = last._replace(text=last.text + text.text)
        else:
            texts.append(text)
    width, above, below = max(b.width for b in boxes), max(b.above for b in boxes), max(b.below for b in boxes)
    return Box(width, above, below, tuple(texts), tuple(shape for box in boxes for shape in box.shapes))


def row(*boxes: Box) -> Box:
    placed, x = [], 0.0
    for box in boxes:
        placed.append(box.shifted(x, 0))
        x += box.width
    return overlaid(placed)._replace(width=x)


def stack(boxes: Sequence[Box], gap: float, align: float = 0.0, pitch: float = 0.0) -> Box:
    """Top to bottom, on the first one's baseline. `align` is 0 for left, 0.5 for centre and 1 for right."""
    width, placed, y = max((box.width for box in boxes), default=0), [], 0.0
    for i, box in enumerate(boxes):
        y -= max(boxes[i - 1].below + gap + box.above, pitch) if i else 0
        placed.append(box.shifted((width - box.width) * align, y))
    return overlaid(placed)


def wrapped(words: Sequence[Box], space: Box, width: float) -> list[Box]:
    """The lines of a paragraph."""
    lines: list[list[Box]] = []
    used = 0.0
    for word in words:
        if lines and used + space.width + word.width <= width:
            lines[-1] += [space, word]
            used += space.width + word.width
        else:
            lines.append([word])
            used = word.width
    return [row(*line) for line in lines]
