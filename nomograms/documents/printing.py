"""Gets a sheet onto paper of another size: in tiles for an office printer, or with a margin for a print shop."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nomograms.layout.canvas.canvas import HAIR, MEDIUM, THIN, Canvas
from nomograms.layout.canvas.theme import THEMES, Sizes, tint
from nomograms.scene.marks import PT, Area, Line, Text
from nomograms.scene.page import Inlay, Page
from nomograms.scene.rects import Bounds, Rect
from nomograms.scene.sheet import Scene
from nomograms.sheet.compose import Plate
from nomograms.sheet.options import Size, dimensions
from nomograms.sheet.page.furniture import NARROWEST, scale_bars, title_lines
from nomograms.support import limits, plane
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

MARGIN, OVERLAP = 12.0, 10.0
_CROSS = 3.0
_MARK_GAP, _MARK_LENGTH = 2.0, 5.0


def _blank(plate: Plate, width: float, height: float) -> Canvas:
    return Canvas(width, height, plate.captions, THEMES["mono"], Sizes(1))


def for_print_shop(plate: Plate, bleed: float, crop_marks: bool) -> Page:
    if not 0 <= bleed <= limits.BLEED_MM:
        raise ChartError(f"bleed must be between the limits of 0 and {limits.BLEED_MM} mm, not {bleed:g}")
    scene, start = plate.scene, bleed + _MARK_GAP
    margin = start + _MARK_LENGTH + 1 if crop_marks else bleed
    trim = Bounds(margin, margin, margin + scene.width, margin + scene.height)
    canvas = _blank(plate, scene.width + 2 * margin, scene.height + 2 * margin)
    if crop_marks:
        canvas.line(_corner_marks(trim, start, _MARK_LENGTH), HAIR)
    return Page(canvas.scene(scene.title), Inlay(scene, margin, margin, trim.grown(bleed)), trim=trim, bleed=bleed)


def _corner_marks(box: Bounds, gap: float, length: float) -> Iterator[np.ndarray]:
    for x, dx in ((box.left, -1), (box.right, 1)):
        for y, dy in ((box.bottom, -1), (box.top, 1)):
            yield plane.xy(x + dx * np.array([gap, gap + length]), y)
            yield plane.xy(x, y + dy * np.array([gap, gap + length]))


def tiling(width: float, height: float, paper: Size) -> tuple[tuple[float, float], int, int]:
    """The tile's width and height, turned whichever way needs fewer, and the numbers of columns and rows."""
    short, long = sorted(dimensions(paper))
    if short < NARROWEST:
        raise ChartError(f"a tile {short:g} mm wide is too small; the limit is {NARROWEST} mm, to hold the 100 mm bars")

    def count(side: float, tile: float) -> int:
        return max(math.ceil((side - OVERLAP) / (tile - 2 * MARGIN - OVERLAP) - 1e-9), 1)

    ways = [((a, b), count(width, a), count(height, b)) for a, b in ((short, long), (long, short))]
    tile, columns, rows = min(ways, key=lambda way: way[1] * way[2])
    limits.at_most(columns * rows, limits.TILES, "tiles")
    return tile, columns, rows


def tiles(plate: Plate, paper: Size) -> Iterator[Page]:
    """An assembly map, then the tiles row by row from the top left."""
    scene = plate.scene
    (width, height), columns, rows = tiling(scene.width, scene.height, paper)
    window = Bounds(MARGIN, MARGIN, width - MARGIN, height - MARGIN)
    lefts = np.arange(columns) * (window.width - OVERLAP)
    tops = scene.height - np.arange(rows) * (window.height - OVERLAP)
    views = {
        (chr(65 + row % 26) * (row // 26 + 1), column + 1): Bounds(left, top - window.height, left + window.width, top)
        for row, top in enumerate(tops)
        for column, left in enumerate(lefts)
    }
    yield Page(_map(plate, _blank(plate, width, height), views), bookmark=(plate.captions.say("assembly"), 0))
    marked = replace(scene, shapes=(*scene.shapes, _crosses(plate, list(views.values()))))
    extents = [np.array([(*p.min(axis=0), *p.max(axis=0)) for p in s.paths]).reshape(-1, 4) for s in marked.shapes]
    for (row, column), view in views.items():
        canvas = _blank(plate, width, height)
        canvas.line(_corner_marks(window, 0.5, 3.5), THIN)
        scale_bars(canvas, 6.5, 6.5, 12)
        name = canvas.headings(plate.captions.say("tile", f"{row}{column}", row, column), "bold")
        canvas.put_at(name, window.left + 3, height - 4.6)
        title = plate.captions.paragraph(canvas.notes, scene.title, window.width - name.width - 14, literal=True)
        if title.height < 2 * canvas.notes.em:
            canvas.put_at(title, window.right - 3, height - 4.9, 1)
        inlay = Inlay(_seen(marked, extents, view), window.left - view.left, window.bottom - view.bottom, window)
        yield Page(canvas.scene(scene.title), inlay, (f"{row}{column}", 0))


def _crosses(plate: Plate, views: list[Bounds]) -> Line:
    """Two in each overlap, so that both tiles print them, slid along it until they are clear of lettering."""
    paths = []
    for view in views:
        for start, way, size in (
            ((view.left + OVERLAP / 2, view.top), (0, -1), min(view.height, view.top) * (view.left > 0)),
            (
                (view.left, view.top - OVERLAP / 2),
                (1, 0),
                min(view.width, plate.scene.width - view.left) * (view.top < plate.scene.height),
            ),
        ):
            for share in (0.2, 0.8) if size > 3 * _CROSS else ():
                shares = sorted(np.linspace(share - 0.19, share + 0.19, 39), key=lambda s: round(abs(s - share), 6))
                places = [np.add(start, np.multiply(way, _CROSS + s * (size - 2 * _CROSS))) for s in shares]
                centre = next(
                    (p for p in places if plate.occupied.is_free(Rect(p[0], p[1], 1, 0, _CROSS + 0.5, _CROSS + 0.5))),
                    places[0],
                )
                paths += [centre + _CROSS * np.array(arm) for arm in ([[-1, 0], [1, 0]], [[0, -1], [0, 1]])]
    return Line(tuple(paths), THIN, "#000000")


def _seen(scene: Scene, extents: list[Array], view: Bounds) -> Scene:
    """Only the marks that show in a view, so that no tile holds the whole sheet."""
    shapes: list[Line | Area] = []
    near = view.grown(1)
    for shape, boxes in zip(scene.shapes, extents):
        shown = np.all((boxes[:, :2] < near[2:]) & (boxes[:, 2:] > near[:2]), axis=1)
        if shown.any():
            shapes.append(
                replace(shape, paths=tuple(p for p, s in zip(shape.paths, shown) if s))
                if isinstance(shape, Line)
                else shape
            )
    return replace(
        scene, shapes=tuple(shapes), texts=tuple(part for run in scene.texts for part in _letters_in(run, view))
    )


def _letters_in(run: Text, view: Bounds) -> Iterator[Text]:
    em, window = (
        run.size * PT,
        Rect((view.left + view.right) / 2, (view.bottom + view.top) / 2, 1, 0, view.width / 2, view.height / 2),
    )
    cos, sin = math.cos(math.radians(run.angle)), math.sin(math.radians(run.angle))

    def shows(part: Text) -> bool:
        half = part.width / 2
        return window.meets(
            Rect(
                part.x + half * cos - 0.3 * em * sin,
                part.y + half * sin + 0.3 * em * cos,
                cos,
                sin,
                half + 0.1 * em,
                0.6 * em,
            )
        )

    if shows(run) and (inside := [i for i in range(len(run.text)) if shows(run.part(i, i + 1))]):
        yield run.part(inside[0], inside[-1] + 1)


def _map(plate: Plate, canvas: Canvas, views: dict[tuple[str, int], Bounds]) -> Scene:
    scene, captions, width = plate.scene, plate.captions, canvas.width - 36
    scale_bars(canvas, 8, 8)
    top = canvas.height - 14
    for box in (
        title_lines(canvas, canvas.numbers.sized(16), captions.say("assembly"), width),
        title_lines(canvas, canvas.numbers.sized(11), scene.title, width),
        captions.paragraph(canvas.headings, captions.say("assemble", f"{OVERLAP:g}"), width),
    ):
        canvas.put_at(box, canvas.width / 2, top, 0.5)
        top -= box.height + 4
    left, bottom, right, _ = (f(view[i] for view in views.values()) for i, f in enumerate((min, min, max, max)))
    ratio = min(width / (right - left), (top - 22) / (scene.height - bottom))
    origin = np.array([(canvas.width - ratio * (right - left)) / 2, top - 2 - ratio * scene.height])
    for shape in scene.shapes:
        if isinstance(shape, Line) and shape.width >= 0.15:
            canvas.line([origin + ratio * path for path in shape.paths], HAIR, tint(shape.colour, 0.45), tag=None)
    for (row, column), view in views.items():
        outline = origin + ratio * plane.xy(np.take(view, [0, 2, 2, 0, 0]), np.take(view, [1, 1, 3, 3, 1]))
        canvas.line([outline], MEDIUM, tag=None)
        name = canvas.numbers.sized(min(14, ratio * view.width))(f"{row}{column}", "bold")
        canvas.put(name, canvas.rect(name, outline[:4].mean(axis=0)))
    return canvas.scene(scene.title)
