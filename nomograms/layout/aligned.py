"""Lays out an alignment chart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nomograms import plane
from nomograms.constructions.choose import align
from nomograms.constructions.parts.straightedge import worst_miss
from nomograms.errors import Crowded
from nomograms.formula.ranges import is_wide, rounded_outward
from nomograms.geometry.alignment import Alignment, Girth, Space, upright
from nomograms.geometry.graduation import MIDDLE
from nomograms.geometry.scale import Scale
from nomograms.layout.canvas import HAIR, Canvas
from nomograms.layout.drawn import DrawnChart
from nomograms.layout.examples import Example, candidates, requested
from nomograms.layout.headings import heading, put_heading, put_letter
from nomograms.layout.isopleths import draw_example, obstruction, order_diagram
from nomograms.layout.ruler import LEFT, RIGHT, UP, Ruler, draw_marks, girth, named_marks, number_all
from nomograms.layout.sidescales import SideScales, converted
from nomograms.scene.occupancy import LINE
from nomograms.scene.rects import Bounds


def draw_alignment(canvas: Canvas, bounds: Bounds, kind: str, asked: Sequence[Mapping[str, Any]] | None) -> DrawnChart:
    return _Aligned(canvas, bounds).draw(kind, asked)


class _Aligned:
    def __init__(self, canvas: Canvas, bounds: Bounds) -> None:
        self.canvas, self.bounds, self.model, self.problem = canvas, bounds, canvas.model, canvas.model.problem
        shown = self.problem.shown
        # A scale has two sides: the second holds another unit, unless a second variable is there.
        room = int(self.problem.relation.freedom > 1)
        self.also = {name: self.model.variables[name].also[:room] for name in shown}
        self.side_scales = SideScales(
            canvas, [(name, unit) for name in shown for unit in self.model.variables[name].also[room:]]
        )
        self.column = min((bounds.width - self.side_scales.width) / (len(shown) + 1), 15 * canvas.headings.em)
        self.marks = {name: named_marks(canvas, name, min(12 * canvas.numbers.em, self.column)) for name in shown}

    def girth_of(self, name: str) -> Girth:
        canvas, exact = self.canvas, self.problem.ranges[name]
        scale = upright(name, rounded_outward(exact) if name in self.problem.derived else exact, 0, np.asarray)
        other = sum(girth(canvas, converted(canvas, scale, unit).span) for unit in self.also[name])
        return Girth(
            girth(canvas, scale.span),
            other + max((b.width + 6 * canvas.detail for _, b in self.marks[name]), default=0),
        )

    def laid_out(self, kind: str) -> Alignment:
        canvas, bounds, shown, spec = self.canvas, self.bounds, self.problem.shown, self.model.spec
        head = max(
            heading(
                canvas, name, self.column * (1 if len(shown) < 5 else 0.55), ("a", "a") if self.also[name] else None
            ).height
            for name in shown
        )
        foot = 0.75 * canvas.numbers.em + 1
        space = Space(
            bounds.width - self.side_scales.width,
            bounds.height - head - 3 * canvas.detail - foot,
            self.problem.answer,
            {name: self.girth_of(name) for name in shown},
            Girth(6.5 * canvas.detail),
            tuple(map(self.model.resolve, spec.order)),
            spec.spacing,
        )
        if space.height < 25 or space.width < 1.25 * sum(sum(g) for g in space.girth.values()):
            raise Crowded("the scales would be too short or too close together")
        self.side_scales.draw(bounds, bounds.bottom + foot)
        chart = align(self.problem, kind, space, self.model.rows)
        return chart.mapped(lambda points: points + np.array([bounds.left, bounds.bottom + foot]))

    def ruler_for(self, chart: Alignment, scale: Scale) -> Ruler:
        canvas, name = self.canvas, scale.name
        xs = [s.spine[:, 0].mean() for s in chart.scales]
        front = chart.scale(chart.backs[name]) if name in chart.backs and chart.joins else scale
        outermost = chart.joins and front.spine[:, 0].mean() >= max(xs) - 1e-6
        facing = RIGHT if bool(outermost) != (name in chart.backs) else LEFT
        run = np.abs(plane.unit(scale.spine[-1] - scale.spine[0]))
        if scale.turning:
            quiet = canvas.numbers.sized(canvas.numbers.size * 0.85).coloured(canvas.theme.grid)
            return Ruler.of(canvas, scale, facing if run[1] > 0.3 else UP, least=1.6, reach=0.6, type=quiet, figures=3)
        own = self.model.ticks(name)
        figures = 3 if name in chart.backs else 4 if name in self.problem.derived else 9
        ruler = Ruler.of(canvas, scale, facing if run[1] > 0.3 else UP, own=own, figures=figures)
        if np.ptp(scale.spine[:, 0]) > 1e-3:  # a slanting or curved scale takes whichever side has more room
            other = Ruler(canvas, scale, -ruler.side, ruler.ticks, ruler.numerals, ruler.reach)
            return other if other.roominess() > ruler.roominess() else ruler
        return ruler

    def draw(self, kind: str, asked: Sequence[Mapping[str, Any]] | None) -> DrawnChart:
        canvas, answer = self.canvas, self.problem.answer
        chart = self.laid_out(kind)
        drawn = DrawnChart(chart.construction, miss=worst_miss(chart, self.problem), alignment=chart)
        canvas.line(chart.guides, HAIR, canvas.theme.grid, tag=None)
        for scale in chart.scales:  # so that each scale knows where the others are when it picks its side
            canvas.occupied.add_path(scale.spine, 0.2, LINE)
        rulers = [self.ruler_for(chart, scale).rule(scale.name not in chart.backs) for scale in chart.scales]
        drawn.rulers, seconds = rulers, []
        for ruler in rulers:
            for unit in self.also.get(ruler.scale.name, ()):
                if ruler.scale.name in (*chart.backs, *chart.backs.values()):
                    raise Crowded(
                        f"{ruler.scale.name} shares its line with another variable, leaving no side for {unit}"
                    )
                way = -ruler.outward(ruler.scale.value_at(np.linspace(0, ruler.scale.length, 33))).mean(axis=0)
                seconds.append(Ruler.of(canvas, converted(canvas, ruler.scale, unit), way, figures=2).rule(False))
        number_all(rulers + seconds)
        for ruler in rulers:
            offset = sum(girth(canvas, s.scale.span) for s in seconds if s.scale.name == ruler.scale.name)
            draw_marks(ruler, self.marks.get(ruler.scale.name, []), offset)
        letters = self.head(chart, rulers)

        spans = drawn.spans = {name: self.span_of(chart, name) for name in self.problem.shown}
        found = requested(self.model, asked, spans)
        drawn.examples = self.own_example(chart, rulers, spans) if found is None else found
        for example in drawn.examples:
            draw_example(canvas, chart, example, answer)
        for scale in chart.scales:
            if not scale.turning:
                drawn.note_slip(scale.name, scale.slip(spans[scale.name]))
        self.explain(drawn, chart, letters)
        return drawn

    @staticmethod
    def span_of(chart: Alignment, name: str) -> tuple[float, float]:
        ends = [end for scale in chart.scales if scale.name == name for end in scale.span]
        return min(ends), max(ends)

    def head(self, chart: Alignment, rulers: list[Ruler]) -> dict[str, str]:
        """Puts up the headings, and gives the letters of the turning lines."""
        canvas = self.canvas
        taken = {symbol[0].upper() for symbol in canvas.captions.symbols.values()}
        free = [letter for letter in "ABCDEFGHJKLMNPRSTUVWXYZ" if letter not in taken] or list("ABCDEFGHJKL")
        turning = [step.found for step in chart.steps(self.problem.answer) if chart.scale(step.found).turning]
        stems = list(dict.fromkeys(name.rstrip("′") for name in turning))
        letters = {name: free[stems.index(name.rstrip("′")) % len(free)] + "′" * name.endswith("′") for name in turning}
        for ruler in sorted(rulers, key=lambda ruler: ruler.scale.turning):
            name, on_left = ruler.scale.name, ruler.outward(np.array(ruler.scale.span[0]))[0] < 0
            if ruler.scale.turning:
                link = chart.links.get(name.rstrip("′"))
                short = link and link.size < 8 and all(part.text for part in link.walk() if part.op == "number")
                put_letter(
                    ruler,
                    letters[name],
                    canvas.captions.math(ruler.numerals.type.sized(canvas.numbers.size), True).box(link)
                    if link and short
                    else None,
                )
            elif name in (*chart.backs, *chart.backs.values()):
                columns = sum(scale.name == name for scale in chart.scales)
                put_heading(ruler, [], min(self.column, self.bounds.width / columns / 3), None, float(on_left))
            else:
                units = (self.model.variables[name].unit, *self.also[name])[:: 1 if on_left else -1]
                x = ruler.scale.spine[:, 0].mean()
                gaps = [abs(s.spine[:, 0].mean() - x) for s in chart.scales if s is not ruler.scale and not s.turning]
                put_heading(
                    ruler,
                    [s for s in chart.scales if s is not ruler.scale],
                    max(min(self.column, 0.72 * min(gaps)), 0.4 * self.column),
                    (units[0], units[1]) if self.also[name] else None,
                )
        return letters

    def own_example(
        self, chart: Alignment, rulers: list[Ruler], spans: Mapping[str, tuple[float, float]]
    ) -> list[Example]:
        """Inputs fall on ticks between the numbers, where a line can pass."""
        ticks = {name: [t for r in rulers if r.scale.name == name for t in r.ticks] for name in self.problem.inputs}

        def round_off(name: str, value: float) -> float:
            place = np.log if is_wide(spans[name]) else np.asarray
            inner = ticks[name][1:-1] or ticks[name]
            size = abs(np.diff(place(spans[name]))[0])
            return min(
                inner,
                key=lambda t: (
                    abs(place(t.value) - place(value)) / size + 0.008 * t.numbered + 0.035 * (t.rank > MIDDLE)
                ),
            ).value

        rated = [
            (obstruction(self.canvas, chart, example, self.problem.answer) + 0.01 * i, i, example)
            for i, example in enumerate(candidates(self.model, round_off, spans, chart.scales))
        ]
        return [min(rated)[2]] if rated and min(rated)[0] < 100 else []

    def explain(self, drawn: DrawnChart, chart: Alignment, letters: Mapping[str, str]) -> None:
        canvas, captions, answer = self.canvas, self.canvas.captions, self.problem.answer
        if chart.construction == "chain":
            for i, (known, found) in enumerate(chart.steps(answer), 1):
                key = "carry" if len(known) == 1 else "join turn" if found in letters else "join read"
                drawn.reading.append(
                    f"({i})\u00a0" + captions.say(key, *(letters.get(n, f"`{n}`") for n in (*known, found)))
                )
            drawn.reading.append(captions.say("any unknown"))
            called = {
                s.name: canvas.notes(letters[s.name], "bold")
                if s.turning
                else canvas.notes.symbol(captions.symbols[s.name])
                for s in chart.scales
            }
            drawn.diagram = order_diagram(canvas, chart, answer, called)
        else:
            keys = ["single" if not chart.joins else "three scales" if len(chart.scales) == 3 else "more scales"]
            bent = chart.construction == "curved" and any(len(scale.spine) > 2 for scale in chart.scales)
            keys += ["two roots"] * bent + ["side scales"] * bool(self.side_scales.wanted)
            drawn.reading.append(" ".join(map(captions.say, keys)))
