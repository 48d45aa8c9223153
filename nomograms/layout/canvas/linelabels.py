"""Lettering that lies along lines."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from nomograms.layout.canvas.canvas import REPEAT_MM, Canvas
from nomograms.scene.marks import Role
from nomograms.scene.occupancy import EXAMPLE, LABEL, LINE
from nomograms.scene.rects import Bounds, Rect
from nomograms.support import plane
from nomograms.support.arrays import Array
from nomograms.typeset.boxes import Box


def _rects(canvas: Canvas, box: Box, path: Array, stations: Array, offset: float = 0.0) -> Iterator[tuple[float, Rect]]:
    """A box at each station where the line is long and straight enough to carry it."""
    lengths = plane.arc_lengths(path)
    half = box.width / 2 + 0.6
    stations = stations[(stations >= half) & (stations <= lengths[-1] - half)]
    before, middle, after = (plane.along(path, lengths, stations + step) for step in (-half, 0, half))
    headings = plane.unit(after - before)
    bend = plane.cross(headings, (before + after) / 2 - middle)
    # Beside a line that bends towards it, a box stands further off.
    centres = middle + plane.left_of(headings) * (offset + bend * (bend * offset > 0))[:, None]
    for i in np.flatnonzero(np.abs(bend) < 0.3 * box.height):
        yield stations[i], canvas.rect(box, centres[i], plane.reading_angle(headings[i]))


def number_lines(
    canvas: Canvas,
    lines: Sequence[tuple[Role, Sequence[Box], list[Array]]],
    bounds: Bounds,
    phase: float,
    main: bool = False,
) -> set[int]:
    """Sets each line's number into it, in rows that run square across the family. Gives the lines that got one.

    The longest line is numbered at even intervals; each other line follows its neighbour. Each has a choice of
    lettering: the first, which names the variable, is used on some lines only.
    """
    if not lines:
        return set()
    interval = min(85 * canvas.sizes.grown(0.6), 0.85 * REPEAT_MM * canvas.sizes.zoom) * (3 if main else 1)
    reach = interval * (0.1 if main else 0.2)
    totals = [round(sum(plane.arc_lengths(path)[-1] for path in paths), 3) for *_, paths in lines]
    first = int(np.argmax(totals))
    anchors: dict[int, list[Array]] = {}
    done = set()
    for i in (*range(first, len(lines)), *range(first - 1, -1, -1)):
        role, boxes, paths = lines[i]
        earlier = [label.rect[:2] for label in canvas.labels if label.role == role] if canvas.is_wall else []
        guides, anchors[i], placed = anchors.get(i - 1 if i > first else i + 1, []), [], bool(earlier)
        for path in paths:
            lengths = plane.arc_lengths(path)
            places = plane.nearest_on(path, np.array(guides))[1] if guides else np.empty(0)
            wanted = [
                s for s in np.atleast_1d(np.interp(places, np.arange(len(path)), lengths)) if 4 < s < lengths[-1] - 4
            ]
            wanted = [s for j, s in enumerate(sorted(wanted)) if j == 0 or s - sorted(wanted)[j - 1] > 0.35 * interval]
            count = max(round(lengths[-1] / interval), 1)
            wanted += [
                s
                for s in (np.arange(count) + phase) * lengths[-1] / count
                if all(abs(s - w) > 0.85 * interval for w in wanted)
            ]
            for station in wanted:
                anchors[i].append(plane.along(path, lengths, station))
                if not any(math.dist(anchors[i][-1], centre) < 0.35 * interval for centre in earlier):
                    placed |= any(_set_in(canvas, role, box, path, station, reach, bounds) for box in boxes[:2])
        for shy, path in product((True, False), paths):  # at last, the worked example gives way
            length = plane.arc_lengths(path)[-1]
            placed = placed or any(
                _set_in(canvas, role, box, path, length / 2, length / 2, bounds, shy) for box in boxes[1:] or boxes
            )
        done |= {i} if placed else set()
    return done


def number_ends(canvas: Canvas, lines: Sequence[tuple[Role, Sequence[Box], list[Array]]]) -> set[int]:
    """Sets numbers beyond the ends where the lines fan out, and at the other ends too if those stand well apart."""
    tips = np.array([[paths[0][0], paths[-1][-1]] for *_, paths in lines]).reshape(-1, 2, 2)
    apart = plane.length(tips[:, None] - tips) + 1e3 * np.eye(len(tips))[..., None]
    room, done = apart.min(axis=1, initial=1e3), set()
    wide = int(np.median(room[:, 1]) > np.median(room[:, 0]) + 1e-3) if lines else 0
    for end in (wide, 1 - wide):
        for i, (role, boxes, paths) in enumerate(lines):
            path = paths[-1] if end else paths[0][::-1]
            lengths = plane.arc_lengths(path)
            heading = plane.unit(path[-1] - plane.along(path, lengths, max(lengths[-1] - 0.5, 0)))
            if i in done and (room[i, end] < 2 * canvas.numbers.em or lengths[-1] < 30 * canvas.detail):
                continue
            for box in boxes[:2]:
                centre = path[-1] + heading * (box.width / 2 + 1.1 * canvas.detail)
                rect = canvas.rect(box, centre, plane.reading_angle(heading))
                if canvas.fits(rect, 0.2) and not canvas.occupied.tags(rect.grown(0.1, 0.1)):
                    canvas.put(box, rect)
                    canvas.assign(role)
                    done.add(i)
                    break
    return done


def _set_in(
    canvas: Canvas, role: Role, box: Box, path: Array, station: float, reach: float, bounds: Bounds, shy: bool = True
) -> bool:
    """Near the station, clear of the family's other numbered lines, and crossing few of the other families'."""
    steps = np.arange(1, 13) * reach / 12
    best: tuple[float, Rect] | None = None
    is_main = box.texts[0].size > canvas.numbers.size
    for place, rect in _rects(canvas, box, path, station + np.r_[0, np.c_[steps, -steps].ravel()]):
        cost = abs(place - station) / reach
        if best and best[0] <= cost:
            break
        if not rect.grown(0.5, 0.5).within(bounds) or not canvas.occupied.is_free(rect.grown(1.0 * canvas.detail, 0.3)):
            continue
        tags = canvas.occupied.tags(rect.grown(0.3, 0.25))
        if not (shy and EXAMPLE in tags) and sum(tag.startswith(f"{role.owner}: ") for tag in tags) <= (
            3 if is_main else 1
        ):
            cost += 0.12 * len(tags - {LABEL, LINE})
            best = min(best or (cost, rect), (cost, rect), key=lambda pair: round(pair[0], 6))
    if best:
        canvas.put(box, best[1])
        canvas.assign(role)
    return best is not None


def name_line(canvas: Canvas, boxes: Sequence[Box], paths: list[Array], rivals: list[Array], bounds: Bounds) -> bool:
    """Sets the fullest of the boxes that has room beside a curve, clearly nearer to it than to any rival."""
    path = max(paths, key=lambda path: plane.arc_lengths(path)[-1])
    rivals = [rival for rival in rivals if not any(rival is own for own in paths)]
    lengths = plane.arc_lengths(path)
    stations = np.array(sorted(np.linspace(0.06, 0.97, 40), key=lambda share: abs(share - 0.78))) * lengths[-1]
    for box in boxes:
        offset = (box.height / 2 + 1.0 * canvas.detail) * np.sign(path[-1, 0] - path[0, 0] or 1)
        for margin, side in product((2.5, 0.6), (1, -1)):
            rects = [rect for _, rect in _rects(canvas, box, path, stations, side * offset)]
            centres = np.array([rect[:2] for rect in rects]).reshape(-1, 2)
            away = np.min([np.full(len(rects), np.inf), *(plane.nearest_on(r, centres)[0] for r in rivals)], axis=0)
            clear = (
                r for r, d in zip(rects, away) if d > abs(offset) + margin and EXAMPLE not in canvas.occupied.tags(r)
            )
            if canvas.put_first(box, clear, 0.3, bounds):
                return True
    points = plane.along(path, lengths, stations[::8])
    return any(canvas.callout(box, point, (-0.7, 0.7), (5, 8, 12, 18), bounds) for box in boxes for point in points)
