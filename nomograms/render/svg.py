"""SVG. Many viewers ignore embedded fonts, and another font would put numbers on top of each other.

So the letters are drawn as outlines, and the same words lie over them as transparent text, to search and copy.
"""

from collections.abc import Iterator
from html import escape

from nomograms.render.outlines import Outlines
from nomograms.scene.font import Font
from nomograms.scene.marks import PT, Area
from nomograms.scene.page import Printout
from nomograms.scene.sheet import Scene
from nomograms.support.arrays import Array


def write(printout: Printout) -> bytes:
    scene = printout.scene
    title = f"<title>{escape(''.join(c for c in scene.title if c.isprintable()))}</title>"
    return f'<?xml version="1.0" encoding="utf-8"?>\n{element(scene, title)}\n'.encode()


def element(scene: Scene, *head: str) -> str:
    width, height = (f"{side / PT:.6f}" for side in (scene.width, scene.height))
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1"'
        f' width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">',
        *head,
        f'<rect width="{width}" height="{height}" fill="#ffffff"/>',
        *_shapes(scene),
        *_letters(scene),
        *_words(scene),
        "</svg>",
    ]
    return "\n".join(lines)


def _path(points: Array, height: float) -> str:
    numbers = ((points * [1, -1] + [0, height]) / PT).ravel().tolist()
    closed = len(points) > 3 and numbers[:2] == numbers[-2:]
    return ("M%.3f %.3f" + "L%.3f %.3f" * (len(points) - 1) + "Z" * closed) % tuple(numbers)


def _shapes(scene: Scene) -> Iterator[str]:
    yield '<g fill="none" stroke-miterlimit="2">'
    for shape in scene.shapes:
        if isinstance(shape, Area):
            pen = f'fill="{shape.colour}" fill-rule="evenodd"'
        else:
            pen = f'stroke="{shape.colour}" stroke-width="{shape.width / PT:.3f}"'
            if shape.dash:
                pen += f' stroke-dasharray="{" ".join(f"{length / PT:.3f}" for length in shape.dash)}"'
        yield f'<path {pen} d="{"".join(_path(path, scene.height) for path in shape.paths)}"/>'
    yield "</g>"


def _letters(scene: Scene) -> Iterator[str]:
    def name(font: Font, letter: str) -> str:  # the same in every drawing, so that several can share a web page
        return f"{font.name}-{ord(letter):x}"

    outlines = Outlines()
    yield "<defs>"
    for font, letter in dict.fromkeys(
        (run.font, letter) for run in scene.texts for letter in run.text if letter != " "
    ):
        strokes = outlines.of(font, letter)
        path = "".join(
            kind + " ".join(f"{1000 * x:.1f} {-1000 * y:.1f}" for x, y in points) for kind, points in strokes
        )
        yield f'<path id="{name(font, letter)}" d="{path}"/>'
    yield "</defs>"
    for run in scene.texts:
        place = f"translate({run.x / PT:.3f} {(scene.height - run.y) / PT:.3f}) rotate({0 - run.angle:g})"
        uses = [f'<use xlink:href="#{name(run.font, letter)}" x="{1000 * x:.1f}"/>' for letter, x in run.letters()]
        yield f'<g fill="{run.colour}" transform="{place} scale({run.size / 1000:g})">{"".join(uses)}</g>'


def _words(scene: Scene) -> Iterator[str]:
    yield '<g fill-opacity="0" font-family="STIXGeneral, Times New Roman, serif" style="white-space: pre">'
    for run in scene.texts:
        x, y = f"{run.x / PT:.3f}", f"{(scene.height - run.y) / PT:.3f}"
        turn = f' transform="rotate({-run.angle:g} {x} {y})"' if run.angle else ""
        size = f'font-size="{run.size:g}" textLength="{run.width / PT:.3f}"'
        yield f'<text x="{x}" y="{y}" {size}{turn}>{escape(run.text)}</text>'
    yield "</g>"
