"""Vector PDF with embedded fonts and real text."""

import io
import math
import threading

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.pdfdoc import PDFZCompress
from reportlab.pdfgen.canvas import Canvas

from nomograms.scene.font import Font
from nomograms.scene.marks import PT, Area
from nomograms.scene.page import Printout
from nomograms.scene.rects import Bounds
from nomograms.scene.sheet import Scene
from nomograms.support.arrays import Array
from nomograms.typeset.fonts import Typeface

_EMBEDDING = threading.Lock()  # reportlab reads each font through one cursor


def write(printout: Printout) -> bytes:
    pages, title, language, _ = printout
    file = io.BytesIO()
    # Without a font of ours to start from, reportlab would name Helvetica and not embed it.
    first = _registered(Typeface().runs("a", "roman")[0][1])
    canvas = Canvas(file, invariant=1, pageCompression=0, initialFontName=first, lang=language)  # type: ignore[arg-type]
    # Its own compression also encodes pages as ASCII, which is slow and makes them a quarter larger.
    canvas._doc.defaultStreamFilters = [PDFZCompress]  # type: ignore[attr-defined]
    canvas.setTitle(title)
    canvas.setCreator("nomograms")
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.setViewerPreference("PrintScaling", "None")
    for index, page in enumerate(pages):
        canvas.setPageSize((page.scene.width / PT, page.scene.height / PT))
        if page.trim:
            canvas.setTrimBox(_points(page.trim))
            canvas.setBleedBox(_points(page.trim.grown(page.bleed)))
        if page.inlay:
            canvas.saveState()
            left, bottom, right, top = _points(page.inlay.window)
            canvas.addLiteral(f"{left:.3f} {bottom:.3f} {right - left:.3f} {top - bottom:.3f} re W n")
            canvas.translate(page.inlay.x / PT, page.inlay.y / PT)
            paint(canvas, page.inlay.scene)
            canvas.restoreState()
        paint(canvas, page.scene)
        canvas.bookmarkPage(f"page{index}")
        if page.bookmark:
            canvas.addOutlineEntry(page.bookmark[0], f"page{index}", page.bookmark[1])
            canvas.showOutline()
        for bounds, target in page.links:
            canvas.linkRect("", f"page{target}", _points(bounds), thickness=0)
        canvas.showPage()
    with _EMBEDDING:
        canvas.save()
    return file.getvalue()


def _points(bounds: Bounds) -> tuple[float, float, float, float]:
    return bounds.left / PT, bounds.bottom / PT, bounds.right / PT, bounds.top / PT


def _registered(font: Font) -> str:
    if font.face.fontName not in pdfmetrics.getRegisteredFontNames():
        pdfmetrics.registerFont(font.face)
    return font.face.fontName


def _rgb(colour: str) -> str:
    return " ".join(f"{int(colour[i : i + 2], 16) / 255:.3f}" for i in (1, 3, 5))


def _path(points: Array) -> str:
    numbers = (points / PT).ravel().tolist()
    closed = len(points) > 3 and numbers[:2] == numbers[-2:]
    return ("%.3f %.3f m" + " %.3f %.3f l" * (len(points) - 1) + " h" * closed) % tuple(numbers)


def paint(canvas: Canvas, scene: Scene) -> None:
    """Draws at the canvas's origin. Paths are written as operators, several times faster than call by call."""
    canvas.saveState()
    canvas.addLiteral("0 J 0 j 2 M")
    for shape in scene.shapes:
        if isinstance(shape, Area):
            canvas.addLiteral(f"{_rgb(shape.colour)} rg " + "\n".join(map(_path, shape.paths)) + " f*")
        else:
            dash = " ".join(f"{length / PT:.3f}" for length in shape.dash)
            pen = f"{_rgb(shape.colour)} RG {shape.width / PT:.3f} w [{dash}] 0 d\n"
            canvas.addLiteral(pen + "\n".join(_path(path) + " S" for path in shape.paths))
    text, style = canvas.beginText(), None
    for run in scene.texts:
        if style != (style := (run.font, run.size, run.colour, run.tracking)):
            text.setFont(_registered(run.font), run.size)
            text.setFillColor(run.colour)
            text.setCharSpace(run.tracking * run.size)
        cos, sin = (round(f(math.radians(run.angle)), 6) + 0.0 for f in (math.cos, math.sin))
        text.setTextTransform(cos, sin, 0.0 - sin, cos, round(run.x / PT, 3), round(run.y / PT, 3))
        text.textOut(run.text)
    canvas.drawText(text)
    canvas.restoreState()
