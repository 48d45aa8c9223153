"""A scene in a matplotlib Axes."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text as Label
from matplotlib.transforms import Transform

from nomograms.scene.marks import PT, Area, Text
from nomograms.scene.sheet import Scene
from nomograms.support.arrays import Array

_BENEATH = 0.5  # under whatever the user plots afterwards
# The scene was measured without kerning or ligatures. Before matplotlib 3.11 they cannot be turned off.
_PLAIN: dict[str, Any] = {"fontfeatures": ("-kern", "-liga")} if hasattr(Label, "set_fontfeatures") else {}


class _Axis(Protocol):
    def value(self, share: Array) -> Array: ...
    def prolonged(self, value: Array) -> Array: ...


class Coordinates(Protocol):
    """A rectangle of the scene, and what its sides stand for."""

    @property
    def x(self) -> _Axis: ...
    @property
    def y(self) -> _Axis: ...
    @property
    def corner(self) -> Array: ...
    @property
    def size(self) -> Array: ...


class _Lettering(Label):
    """Grows and shrinks with its Axes, as the gaps left for it do, if the figure is rearranged or zoomed."""

    def __init__(self, run: Text, paper: tuple[float, float], **common: Any) -> None:
        font = FontProperties(fname=run.font.path, size=run.size)
        super().__init__(run.x, run.y, run.text, color=run.colour, fontproperties=font, **common, **_PLAIN)
        self.set(rotation=run.angle, rotation_mode="anchor", ha="left", va="baseline", usetex=False, parse_math=False)
        self.set_transform_rotates_text(True)
        self.points, self.paper = run.size, paper

    def draw(self, renderer: RendererBase) -> None:
        corners = self.get_transform().transform([(0, 0), self.paper])
        growth = np.ptp(corners, axis=0) / self.paper * PT / renderer.points_to_pixels(1.0)
        if np.isfinite(growth).any():
            self.get_fontproperties().set_size(round(self.points * float(np.nanmin(growth)), 2))
        super().draw(renderer)


def size_of(ax: Axes) -> tuple[float, float]:
    """In mm, once the figure has made room for it."""
    if (figure := ax.get_figure(root=True)) and (engine := figure.get_layout_engine()):
        was_on, ax.axison = ax.axison, False
        engine.execute(figure)
        ax.axison = was_on  # the chart may yet be refused
    width, height = np.array(ax.bbox.size) / ax.figure.dpi * 25.4
    return round(float(width), 3), round(float(height), 3)


def _unspaced(run: Text) -> Iterator[Text]:
    """Letter by letter, since matplotlib cannot space them."""
    yield from (run.part(i, i + 1) for i, letter in enumerate(run.text) if letter != " ")


class _PaperToData(Transform):
    input_dims = output_dims = 2
    is_separable = True

    def __init__(self, frame: Coordinates) -> None:
        super().__init__()
        self.frame = frame

    def transform_non_affine(self, values: Any) -> Any:
        shares = (np.asarray(values, float) - self.frame.corner) / self.frame.size
        return np.stack([self.frame.x.value(shares[..., 0]), self.frame.y.value(shares[..., 1])], axis=-1)


def paint(ax: Axes, scene: Scene, frame: Coordinates | None) -> None:
    """Fills the Axes with the scene. It is placed in data coordinates, so it moves with the user's data."""
    _calibrate(ax, scene, frame)
    paper = _PaperToData(frame) + ax.transData if frame else ax.transData
    common: dict[str, Any] = {
        "transform": paper,
        "zorder": _BENEATH,
        "clip_on": True,
        "in_layout": False,
        "path_effects": [],
    }
    for shape in scene.shapes:
        if isinstance(shape, Area):
            path = Path.make_compound_path(*(Path(ring) for ring in shape.paths))
            ax.add_artist(PathPatch(path, facecolor=shape.colour, linewidth=0, snap=False, **common))
        else:
            # matplotlib measures dashes in line widths.
            dash = (0, [length / shape.width for length in shape.dash]) if shape.dash else "solid"
            # A closed path goes one step further, to make its last corner.
            paths = [np.r_[p, p[1:2]] if len(p) > 3 and (p[0] == p[-1]).all() else p for p in shape.paths]
            lines = LineCollection(paths, colors=shape.colour, linewidths=shape.width / PT, linestyles=[dash], **common)
            lines.set(capstyle="butt", joinstyle="miter", snap=False, antialiased=True)
            ax.add_collection(lines, autolim=False)
    for whole in scene.texts:
        start = len(whole.text) - len(whole.text.lstrip())
        for run in _unspaced(whole) if whole.tracking else [whole.part(start, len(whole.text.rstrip()))]:
            ax.add_artist(_Lettering(run, (scene.width, scene.height), **common))
    ax.set_axis_off()


def _calibrate(ax: Axes, scene: Scene, frame: Coordinates | None) -> None:
    """Makes the data coordinates the frame's variables; or, with no frame, millimetres."""
    if frame is None:
        ax.set(xscale="linear", yscale="linear", xlim=(0, scene.width), ylim=(0, scene.height))
        return
    low, high = -frame.corner / frame.size, (np.array([scene.width, scene.height]) - frame.corner) / frame.size
    ax.set_xscale("function", functions=(frame.x.prolonged, frame.x.value))
    ax.set_yscale("function", functions=(frame.y.prolonged, frame.y.value))
    ax.set(xlim=frame.x.value(np.array([low[0], high[0]])), ylim=frame.y.value(np.array([low[1], high[1]])))
