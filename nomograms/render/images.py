"""SVG and PNG, through matplotlib."""

import base64
import io
from collections import defaultdict
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from nomograms import limits
from nomograms.errors import ChartError
from nomograms.render.axes import paint, properties
from nomograms.sheet.fonts import Font
from nomograms.sheet.lettering import TRACKING
from nomograms.sheet.scene import Scene

_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "nomograms", "text.hinting": "no_hinting", "path.simplify": False}


def _saved(scene: Scene, format: str, dpi: float, metadata: dict[str, Any]) -> bytes:
    """Under matplotlib's defaults, so that the user's own settings change nothing."""
    defaults: Any = {key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")}
    with matplotlib.rc_context(defaults | _SETTINGS):
        inches = [side / 25.4 for side in (scene.width, scene.height)]
        # A bitmap has a whole number of pixels; the drawing keeps its scale and its top left corner.
        whole = [(round(side * dpi) + 1e-6) / dpi for side in inches] if format == "png" else inches
        figure = Figure((whole[0], whole[1]), dpi)
        ax = figure.add_axes((0, 1 - inches[1] / whole[1], inches[0] / whole[0], inches[1] / whole[1]))
        paint(ax, scene, letter_by_letter=format != "svg")
        file = io.BytesIO()
        figure.savefig(file, format=format, dpi=dpi, metadata=metadata)
    return file.getvalue()


def require_pixels(width: float, height: float, dpi: float) -> None:
    if not 10 <= dpi <= 10_000:
        raise ChartError(f"dpi must be between the limits of 10 and 10,000, not {dpi:g}")
    limits.at_most(width * height * (dpi / 25.4) ** 2, limits.PIXELS, f"pixels at {dpi:g} dpi")


def png(scene: Scene, dpi: float) -> bytes:
    require_pixels(scene.width, scene.height, dpi)
    return _saved(scene, "png", dpi, {"Software": "nomograms"})


def svg(scene: Scene) -> bytes:
    """Text stays text, and carries the glyphs that it needs."""
    letters: dict[Font, set[str]] = defaultdict(set)
    for run in scene.texts:
        letters[run.font] |= set(run.text)
    rules = [_font_face(font, "".join(sorted(used))) for font, used in letters.items()]
    rules += [
        "text{font-kerning:none;font-variant-ligatures:none;white-space:pre}",
        f"[id^=spaced] text{{letter-spacing:{TRACKING}em}}",
    ]
    title = "".join(c for c in scene.title if c.isprintable())
    text = _saved(scene, "svg", 72, {"Date": None, "Creator": "nomograms", "Title": title}).decode()
    return text.replace('<style type="text/css">', '<style type="text/css">' + "\n".join(rules), 1).encode()


def _font_face(font: Font, letters: str) -> str:
    from fontTools import subset, ttLib

    options = subset.Options(layout_features=[], hinting=False, notdef_outline=True)
    options.drop_tables += ["FFTM", "MATH"]
    subsetter, data, file = subset.Subsetter(options), ttLib.TTFont(font.path, recalcTimestamp=False), io.BytesIO()
    subsetter.populate(text=letters)
    subsetter.subset(data)
    data.save(file)
    look = properties(font, 10)
    return (
        f"@font-face{{font-family:'{font.face.fontName}';font-style:{look.get_style()};font-weight:{look.get_weight()};"
        f"src:url(data:font/ttf;base64,{base64.b64encode(file.getvalue()).decode()})}}"
    )
