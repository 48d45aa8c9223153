"""PNG, by matplotlib's rasteriser alone. A Figure would read the user's rcParams, which all threads share."""

import io
from functools import cache

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image, PngImagePlugin

from nomograms.render.outlines import Outlines, Stroke
from nomograms.scene.marks import PT, Area
from nomograms.scene.page import Printout
from nomograms.support import limits
from nomograms.support.arrays import Array

_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "C": Path.CURVE4, "Z": Path.CLOSEPOLY}


def write(printout: Printout) -> bytes:
    scene, dpi = printout.scene, printout.dpi
    limits.require_pixels(scene.width, scene.height, dpi)
    width, height = (max(round(side * dpi / 25.4), 1) for side in (scene.width, scene.height))
    renderer = RendererAgg(width, height, dpi)
    np.asarray(renderer.buffer_rgba())[:] = 255
    # A bitmap has a whole number of pixels; the drawing keeps its scale and its top left corner.
    paper = Affine2D().translate(0, -scene.height).scale(dpi / 25.4).translate(0, height)
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_joinstyle("miter")

    def fill(path: Path, transform: Affine2D, colour: str) -> None:
        pen.set_linewidth(0)
        renderer.draw_path(pen, path, transform, to_rgba(colour))

    for shape in scene.shapes:
        if isinstance(shape, Area):
            fill(Path.make_compound_path(*map(_polyline, shape.paths)), paper, shape.colour)
            continue
        pen.set_foreground(shape.colour)
        pen.set_linewidth(shape.width / PT)
        pen.set_dashes(0, [length / PT for length in shape.dash] or None)
        for points in shape.paths:
            renderer.draw_path(pen, _polyline(points), paper)
    outlines = Outlines()
    glyph = cache(lambda font, letter: _outline(outlines.of(font, letter)))
    for run in scene.texts:
        for letter, x in run.letters():
            place = Affine2D().translate(x, 0).scale(run.size * PT).rotate_deg(run.angle).translate(run.x, run.y)
            fill(glyph(run.font, letter), Affine2D((place + paper).get_matrix()), run.colour)

    file, about = io.BytesIO(), PngImagePlugin.PngInfo()
    about.add_text("Software", "nomograms")
    picture = Image.frombuffer("RGBA", (width, height), renderer.buffer_rgba(), "raw", "RGBA", 0, 1)
    picture.save(file, "PNG", dpi=(dpi, dpi), pnginfo=about)
    return file.getvalue()


def _polyline(points: Array) -> Path:
    path = Path(points, closed=len(points) > 3 and bool((points[0] == points[-1]).all()))
    path.should_simplify = False
    return path


def _outline(strokes: list[Stroke]) -> Path:
    pairs = [(point, _CODES[kind]) for kind, points in strokes for point in points or [(0.0, 0.0)]]
    path = Path(np.reshape([point for point, _ in pairs], (-1, 2)), [code for _, code in pairs])
    path.should_simplify = False
    return path
