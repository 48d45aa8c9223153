"""SVG and PNG, through matplotlib."""

import io
from html import escape
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from nomograms import limits
from nomograms.render.axes import paint
from nomograms.sheet.scene import PT, Scene

_SETTINGS = {"svg.fonttype": "path", "svg.hashsalt": "nomograms", "text.hinting": "no_hinting", "path.simplify": False}


def _saved(scene: Scene, format: str, dpi: float, metadata: dict[str, Any]) -> bytes:
    """Under matplotlib's defaults, so that the user's own settings change nothing."""
    defaults: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")}
    with matplotlib.rc_context(defaults | _SETTINGS):
        inches = [side / 25.4 for side in (scene.width, scene.height)]
        # A bitmap has a whole number of pixels; the drawing keeps its scale and its top left corner.
        whole = [(round(side * dpi) + 1e-6) / dpi for side in inches] if format == "png" else inches
        figure = Figure((whole[0], whole[1]), dpi)
        ax = figure.add_axes((0, 1 - inches[1] / whole[1], inches[0] / whole[0], inches[1] / whole[1]))
        paint(ax, scene)
        file = io.BytesIO()
        figure.savefig(file, format=format, dpi=dpi, metadata=metadata)
    return file.getvalue()


def require_pixels(width: float, height: float, dpi: float) -> None:
    limits.require_dpi(dpi)
    limits.at_most(width * height * (dpi / 25.4) ** 2, limits.PIXELS, f"pixels at {dpi:g} dpi")


def png(scene: Scene, dpi: float) -> bytes:
    require_pixels(scene.width, scene.height, dpi)
    return _saved(scene, "png", dpi, {"Software": "nomograms"})


def svg(scene: Scene) -> bytes:
    """Many viewers ignore embedded fonts, and another font would put numbers on top of each other.

    So the letters are drawn as outlines, and the same words lie over them as transparent text, to search and copy.
    """
    title = "".join(c for c in scene.title if c.isprintable())
    drawing = _saved(scene, "svg", 72, {"Date": None, "Creator": "nomograms", "Title": title}).decode()
    words = ['<g fill-opacity="0" font-family="STIXGeneral, Times New Roman, serif" style="white-space: pre">']
    for run in scene.texts:
        x, y = f"{run.x / PT:.3f}", f"{(scene.height - run.y) / PT:.3f}"
        turn = f' transform="rotate({-run.angle:g} {x} {y})"' if run.angle else ""
        size = f'font-size="{run.size:g}" textLength="{run.width / PT:.3f}"'
        words.append(f'<text x="{x}" y="{y}" {size}{turn}>{escape(run.text)}</text>')
    return (drawing.rpartition("</svg>")[0] + "\n".join([*words, "</g>", "</svg>", ""])).encode()
