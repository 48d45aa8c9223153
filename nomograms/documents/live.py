"""Turns a plate's scales and lines into the patches that a web page follows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple, cast

import numpy as np

from nomograms.formula.algebra.expression import Range
from nomograms.formula.domain.ranges import is_open, share_of, spread
from nomograms.formula.parsing.names import printed
from nomograms.formula.roots.bracketing import Function
from nomograms.formula.roots.relation import EVERYWHERE, Relation, settles
from nomograms.geometry.frame import Axis, Frame
from nomograms.geometry.inset import Inset
from nomograms.geometry.net import Net
from nomograms.geometry.panel import Panel
from nomograms.geometry.patches import Surface, patches, roughness
from nomograms.model.chartfile.schema import several
from nomograms.scene.live import Field, Gauge, Lines, Live, LiveLink, Table
from nomograms.scene.page import Page
from nomograms.scene.steps import Link
from nomograms.sheet.compose import Plate
from nomograms.sheet.page.key import validity
from nomograms.support import plane
from nomograms.support.arrays import Array

_LEVELS_MM = 200  # a family's range is laid along so many, so that one tolerance serves all columns
_MOST_PATCHES = 1500  # for all the surfaces of a plate, which keeps its page under 1 MB
_MOST_ON_A_LINE = 600
_BEYOND = 0.06  # of a range: lines are followed past the frame, and cut off when they are read


@np.errstate(all="ignore")
def live_page(plate: Plate) -> Page:
    model, tables = plate.captions.model, _Tables(plate)
    links = list(tables.links())
    shown = {gauge["shows"] for gauge in tables.gauges.values()}
    start = next((example.solutions[0] for example in plate.drawn.examples), {})
    fields = [_field(plate, name, start.get(name)) for name in model.problem.shown if name in shown]
    live = Live(
        name=model.name, fields=fields, given=model.problem.inputs, gauges=tables.gauges, links=links, key=_key(plate)
    )
    return Page(plate.scene, live=live)


def _field(plate: Plate, name: str, start: float | None) -> Field:
    captions, model = plate.captions, plate.captions.model
    spans = [scale.span for scale in plate.drawn.scales.values() if scale.name == name]
    ends = [end for span in (*spans, plate.drawn.spans[name]) for end in span]
    return Field(
        name=name,
        symbol=printed(captions.symbols[name]),
        label=captions.label(name),
        unit=captions.unit(name),
        span=(min(ends), max(ends)),
        members=model.series.get(name, ()),
        start=start,
    )


def _key(plate: Plate) -> list[tuple[str, str]]:
    captions, spec = plate.captions, plate.captions.model.spec
    fixed = [captions.statement(name, value, 5) for name, value in captions.model.parameters.items()]
    parts = {
        "formulas": "; ".join(several(spec.formula)),
        "fixed": captions.listed(fixed),
        "reading": " ".join(plate.key.reading),
        "accuracy": plate.key.accuracy,
        "validity": validity(captions),
        "source": captions.words(spec.source),
    }
    return [(captions.say(name), text.replace("`", "")) for name, text in parts.items() if text]


def _listed(found: Array, graduated: bool = False) -> Table:
    rounded = found.round(4) + 0.0
    if graduated:
        rounded[..., 0] = np.vectorize(lambda value: float(f"{value:.11g}"), otypes=[float])(found[..., 0])
    return cast(Table, rounded.tolist())


class _Column(NamedTuple):
    key: str
    name: str
    span: Range
    place: Function  # from values to mm
    value: Function  # from shares of the way along


class _Tables:
    def __init__(self, plate: Plate) -> None:
        self.drawn, self.plan, self.model = plate.drawn, plate.drawn.plan, plate.captions.model
        self.gauges: dict[str, Gauge] = {}
        self.scales = dict(self.drawn.scales)
        self.most = _MOST_PATCHES // max(len(self.plan.insets) + len(self.plan.nets) + len(self.plan.panels), 1)

    def links(self) -> Iterator[LiveLink]:
        plan = self.plan
        lines = {inset.link: [self.of_inset(inset)] for inset in plan.insets}
        for panel, frame in zip(plan.panels, self.drawn.frames):
            lines |= self.of_bars(panel, frame) if panel.bars else self.of_panel(panel)
        lines |= {link: [self.of_net(net)] for net in plan.nets for link in plan.links if link.move == "through"}
        beside = [ruler.scale for ruler in self.drawn.extra_rulers if ruler.scale.which.startswith("beside")]
        pairs = [pair for pair in zip(beside[::2], beside[1::2]) if not pair[1].unit]
        self.scales |= {scale.key: scale for pair in pairs for scale in pair}
        for link in dict.fromkeys([*plan.links, *lines, *(Link("across", (a.key, b.key)) for a, b in pairs)]):
            for key in link.members:
                if key in self.scales and key not in self.gauges:
                    scale = self.scales[key]
                    self.enter(key, key if scale.turning else scale.name, scale.span, scale.point, True)
            members = tuple(key for key in link.members if key in self.gauges)
            needs = link.needs - (len(members) < len(link.members) or (len(members) == 2 and link.move == "meet"))
            for name in dict.fromkeys(name for key in members if key in self.scales for name in self.scales[key].when):
                members, needs = (*members, self.family(name, name, self.model.problem.ranges[name]).key), needs + 1
            yield LiveLink(move=link.move, members=members, needs=needs, lines=lines.get(link, []))

    def enter(self, key: str, shows: str, span: Range, point: Function, on_paper: bool) -> None:
        def surface(shares: Array) -> Array:
            values = spread(span, shares[:, 0])
            return np.c_[values, point(values)][None]

        table = patches(surface, 1, np.outer([-1, 1], [np.inf] * 3), _MOST_ON_A_LINE, graduated=True)
        when = self.scales[key].when if on_paper else {}
        self.gauges[key] = Gauge(shows=shows, on_paper=on_paper, when=when, table=_listed(table, True))

    def axis(self, key: str) -> _Column:
        scale = self.scales[key]
        i = int(np.ptp(scale.spine, axis=0).argmax())
        ends = scale.point(np.array(scale.span))[:, i]
        axis = Axis(scale.name, scale.span, lambda values: scale.point(values)[..., i])

        def place(values: Array) -> Array:
            """Prolonged past the ends, smoothly where its function allows."""
            own = axis.share(values)
            is_sound = (
                np.isfinite(own) & ((own < 0) == (values < scale.span[0])) & ((own > 1) == (values > scale.span[1]))
            )
            return ends[0] + np.where(is_sound, own, axis.prolonged(values)) * (ends[1] - ends[0])

        def value(shares: Array) -> Array:
            wanted = aim = shares * scale.length
            for _ in range(3):  # the scale's own table is not smooth enough
                aim = aim + wanted - axis.share(scale.value_at(aim)) * scale.length
            return scale.value_at(aim)

        return _Column(key, scale.name, scale.span, place, value)

    def family(self, key: str, name: str, span: Range) -> _Column:
        def level(values: Array) -> Array:
            return _LEVELS_MM * share_of(span, values)

        self.enter(key, name, span, lambda values: plane.xy(level(values), 0), False)
        return _Column(key, name, span, level, partial(spread, span))

    def of_inset(self, inset: Inset) -> Lines:
        columns = [self.axis(inset.x), self.axis(inset.y)]
        if inset.family:
            columns.append(self.family(inset.key, inset.family, inset.relation.ranges[inset.family]))
        return self.lines(inset.relation, columns)

    def of_panel(self, panel: Panel) -> dict[Link, list[Lines]]:
        model, found = self.model, {}
        families = [self.family(panel.key(name), name, model.problem.ranges[name]) for name in panel.families]
        for (name, relation), link in zip(panel.curves.items(), panel.links):
            axes = [self.axis(panel.key(panel.x.name)), self.axis(panel.key(name))]
            found[link] = [self.lines(relation, [*axes, *families])]
            for line, own in model.lines:
                if line.governs and set(own.names) == {axis.name for axis in axes}:
                    found[link][0]["unless"].append(own.ranges)
                    found[link].append(self.lines(own, axes))
        return found

    def of_bars(self, panel: Panel, frame: Frame) -> dict[Link, list[Lines]]:
        """The ends of the bars move together with the given variable, which has no scale."""
        (given,), found = self.model.problem.inputs, {}
        across = self.family(panel.key(f"{given} for the bars"), given, self.model.problem.ranges[given])
        for i, (name, relation) in enumerate(panel.curves.items()):
            rise = np.array([0, frame.size[1] * (1 - (i + 0.5) / len(panel.curves))])
            key = panel.key(name)
            self.scales[key] = replace(frame.edge(False).mapped(rise.__add__), name=name)
            if name != given:
                found[Link("meet", (key, across.key))] = [self.lines(relation, [self.axis(key), across])]
        return found

    def of_net(self, net: Net) -> Lines:
        """Whole, though only half is drawn where the variables can be exchanged."""
        spans = {name: self.model.problem.ranges[name] if net.halved else span for name, span in net.spans.items()}
        columns = [self.family(net.key(name), name, span) for name, span in spans.items()]

        def surface(shares: Array) -> Array:
            return np.c_[net.surface(*(c.value(own) for c, own in zip(columns, shares.T))), _LEVELS_MM * shares][None]

        table = patches(surface, 2, np.outer([-1, 1], [np.inf] * 4), self.most)
        return Lines(columns=["x", "y", *(c.key for c in columns)], table=_listed(table), within={}, unless=[])

    def lines(self, relation: Relation, columns: list[_Column]) -> Lines:
        within = {}
        for column in columns:
            low, high = relation.ranges.get(column.name, column.span)
            within[column.name] = max(low, column.span[0]), min(high, column.span[1])
        box = np.sort(np.transpose([column.place(np.array(within[column.name])) for column in columns]), axis=0)
        surface = _surface(relation, columns, within, box)
        most = self.most * 3 // max(len(columns), 3) if relation.freedom > 1 else _MOST_ON_A_LINE
        table = patches(surface, relation.freedom, box, most)
        return Lines(columns=[column.key for column in columns], table=_listed(table), within=within, unless=[])


def _surface(relation: Relation, columns: list[_Column], within: Mapping[str, Range], box: Array) -> Surface:
    """By way of variables that give the rest in closed form, if there are such: they lead to just one point."""
    by_name = {column.name: column for column in columns}
    names = dict.fromkeys([*by_name, *(name for name, span in relation.ranges.items() if span[1] < EVERYWHERE)])
    ways = [way for way in combinations(names, relation.freedom) if settles(relation, set(way))]
    spans = {**relation.ranges, **within}
    wider = {name: tuple(spread(span, np.array([-_BEYOND, 1 + _BEYOND])).tolist()) for name, span in within.items()}
    wider = {name: (max(low, 0) if spans[name][0] >= 0 else low, high) for name, (low, high) in wider.items()}

    def along(way: tuple[str, ...]) -> Surface:
        is_direct = relation.is_direct(way)
        loose = (
            relation.unbounded()
            if is_direct
            else relation.within({n: s for n, s in wider.items() if not is_open(spans[n])})
        )

        def surface(shares: Array) -> Array:
            known = {}
            for name, own in zip(way, shares.T):
                is_whole = name in by_name and spans[name] == by_name[name].span
                known[name] = by_name[name].value(own) if is_whole else spread(spans[name], own)
            rows = [known | row for row in loose.solve(known)]
            return np.array([np.transpose([c.place(row[c.name]) for c in columns]) for row in rows])

        return surface

    direct = [along(way) for way in ways if relation.is_direct(way)] or [along(ways[0])]
    return min(direct, key=lambda surface: float(f"{roughness(surface, relation.freedom, box):.2g}"))
