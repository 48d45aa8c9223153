"""The reading lines of a worked example on an alignment chart, and the key that shows their order."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from nomograms import plane
from nomograms.arrays import Array
from nomograms.geometry.alignment import Alignment
from nomograms.layout.canvas import MEDIUM, THIN, TOP, Canvas
from nomograms.layout.examples import Example
from nomograms.scene.marks import Area, Line
from nomograms.scene.occupancy import EXAMPLE, LABEL
from nomograms.scene.rects import Rect
from nomograms.typeset.boxes import Box, overlaid


def _outermost(points: Array) -> Array:
    """The two that lie furthest apart."""
    return points[list(divmod(plane.length(points[:, None] - points).argmax(), len(points)))]


def _geometry(
    chart: Alignment, example: Example, answer: str, detail: float
) -> tuple[list[Array], list[dict[str, Array]]]:
    """The lines of an example, and each solution's points."""
    lines, everyone, steps = [], [], [(*known, found) for known, found in chart.steps(answer)]
    for row in example.solutions:
        # Of a scale folded into columns, the column that holds the value.
        ordered = sorted(chart.scales, key=lambda s: s.turning or s.span[0] <= row[s.name] <= s.span[1])
        points = {s.name: s.point(np.array([row[s.name]])) for s in ordered if not s.turning}
        points = {name: point[0] for name, point in chart.walk(points, answer).items()}
        everyone.append(points)
        for join in [chart.joins[0] + tuple(points)] if chart.construction == "parallel" else steps:
            group = np.array([points[name] for name in join])
            if len(join) > 2 and np.isfinite(group).all():
                lines.append(_outermost(group))
        if not chart.joins:
            lines.append(points[answer] + np.array([[-3.2, 0], [3.2, 0]]) * detail)
    return lines, everyone


def obstruction(canvas: Canvas, chart: Alignment, example: Example, answer: str) -> float:
    """How much lettering the example's lines would run into; a level or glancing line counts against it too."""
    lines, everyone = _geometry(chart, example, answer, canvas.detail)
    if len(lines) < sum(len(join) > 2 for join in chart.joins[: 1 if chart.construction == "parallel" else None]):
        return np.inf
    crossed = set()
    for a, b in lines:
        for start in np.arange(0, 1, 1 / 12):
            piece = Rect.between(a + (b - a) * start, a + (b - a) * (start + 1 / 12), 0.9 * canvas.detail)
            crossed |= {rect for rect, tag in canvas.occupied.hits(piece) if tag == LABEL}
    level = sum(max(1 - abs(plane.unit(b - a)[1]) / 0.2, 0) for a, b in lines if chart.joins)
    for (a, b), (c, d) in pairwise(lines if chart.construction == "chain" else ()):
        level += 2 * max(1 - abs(float(plane.cross(plane.unit(b - a), plane.unit(d - c)))) / 0.15, 0)
    for row, points in zip(example.solutions, everyone):
        for scale in (s for s in chart.scales if not s.turning and chart.joins and lines):
            a, b = min(lines, key=lambda line: plane.nearest_on(line, points[scale.name][None])[0][0])
            level += (
                2
                * max(1 - abs(float(plane.cross(scale.tangent(np.array(row[scale.name])), plane.unit(b - a)))) / 0.5, 0)
                / len(everyone)
            )
    astray = sum(
        plane.nearest_on(s.spine, points[s.name][None])[0][0] > 0.1
        for points in everyone
        for s in chart.scales
        if s.turning
    )
    return round(len(crossed) + 1.2 * level + 100 * astray - 4.5 * (len(example.solutions) > 1), 6)


def draw_example(canvas: Canvas, chart: Alignment, example: Example, answer: str) -> None:
    accent, captions = canvas.theme.accent, canvas.captions
    lines, everyone = _geometry(chart, example, answer, canvas.detail)
    if len(everyone) > 1 and len(lines) == len(everyone):  # several roots on one straightedge
        lines = [_outermost(np.concatenate(lines))]
    canvas.line(lines, MEDIUM * 0.85, accent, (2.2, 0.9) if chart.joins else (), tag=EXAMPLE, layer=TOP)
    places = {
        (name, row.get(name)): point
        for row, points in zip(example.solutions, everyone)
        for name, point in points.items()
    }
    places = {key: point for key, point in places.items() if np.isfinite(point).all()}
    for point in places.values():
        canvas.dot(point, accent, filled=False)
    rightmost = max(point[0] for point in places.values())
    for (name, value), point in places.items():
        if value is not None:
            text = f"`{name}` = {captions.number(value, 6 if name in example.given else 4)}"
            way = (-0.8, 0.6) if point[0] == rightmost and name not in chart.backs else (0.8, 0.6)
            canvas.callout(
                captions.paragraph(canvas.numbers.coloured(accent), text), point, way, (1.5, 2.6, 5, 8, 12, 16)
            )
    if chart.construction == "chain" and len(lines) == len(chart.joins):
        _number_steps(canvas, lines)


def _number_steps(canvas: Canvas, lines: list[Array]) -> None:
    for i, (a, b) in enumerate(lines, 1):
        box = canvas.numbers.coloured(canvas.theme.accent)(f"({i})")
        rects = [
            canvas.rect(box, a + (b - a) * share)
            for share in sorted(np.linspace(0.05, 0.95, 37), key=lambda s: abs(s - 0.5))
        ]
        alone = (
            r
            for r in rects
            if sum(plane.nearest_on(line, np.array([r[:2]]))[0][0] < 2.5 * canvas.detail for line in lines) == 1
        )
        canvas.put_first(box, alone, 1.5)


def order_diagram(canvas: Canvas, chart: Alignment, answer: str, called: Mapping[str, Box]) -> Box:
    """The scales as they stand from left to right, and a numbered bar for each step with a ring where it ends."""
    type = canvas.notes
    names = [s.name for s in sorted(chart.scales, key=lambda s: s.spine[:, 0].mean())]
    pitch = max(1.45 * type.em, max(box.width for box in called.values()) + 0.3 * type.em)
    x = {name: 1.6 * type.em + i * pitch for i, name in enumerate(names)}
    steps = chart.steps(answer)
    foot = -(len(steps) + 0.3) * type.em
    parts = [called[name].shifted(x[name] - called[name].width / 2, 0) for name in names]
    shapes: list[Line | Area] = [
        Line(tuple(np.array([[at, -0.4 * type.em], [at, foot]]) for at in x.values()), THIN, canvas.theme.grid)
    ]
    turn = np.linspace(0, 2 * np.pi, 17)
    circle = plane.xy(np.cos(turn), np.sin(turn)) * 0.22 * type.em
    for i, (known, found) in enumerate(steps):
        y, across = -(i + 1) * type.em, [x[name] for name in (*known, found)]
        parts.append(type.sized(type.size * 0.9)(f"{i + 1}").shifted(0, y - 0.3 * type.em))
        shapes.append(
            Line((np.array([[min(across), y], [max(across), y]]),), MEDIUM * canvas.detail, canvas.theme.accent)
        )
        shapes.append(Area(tuple(circle + np.array([at, y]) for at in across), canvas.theme.accent))
        shapes.append(Area((circle * 0.62 + np.array([x[found], y]),), "#ffffff"))
    return overlaid([*parts, Box(max(x.values()), 0, -foot, (), tuple(shapes))])
