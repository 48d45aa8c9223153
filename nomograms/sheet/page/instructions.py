"""Tells how to read a chart, from its reading steps."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from nomograms.layout.canvas.canvas import MEDIUM, THIN, Canvas
from nomograms.layout.canvas.captions import TIE, Captions
from nomograms.layout.drawn import DrawnChart
from nomograms.model.jumps import jumping_ranges
from nomograms.scene.marks import Area, Line
from nomograms.scene.steps import Link, Step
from nomograms.support import plane
from nomograms.typeset.boxes import Box, overlaid


def numbered_steps(captions: Captions, drawn: DrawnChart) -> list[str]:
    """For a chart that is read in several steps; none for the others."""
    steps = drawn.steps_in_turn(captions.model.problem.inputs)
    return [f"({i}){TIE}{_told(captions, drawn, step)}" for i, step in enumerate(steps, 1)]


def _told(captions: Captions, drawn: DrawnChart, step: Step) -> str:
    plan, shows, say = drawn.plan, drawn.plan.shows, captions.say

    def called(key: str) -> str:
        return drawn.letters.get(key) or drawn.letters.get(shows[key] or "") or f"`{shows[key]}`"

    known, found = list(map(called, step.known)), called(step.found)
    is_turning = step.found in drawn.scales and drawn.scales[step.found].turning
    if step.move == "through":
        on_scales = [called(key) for key in step.known if key in drawn.scales]
        on_net = [called(key) for key in step.known if key not in drawn.scales]
        return say("through scale" if len(on_net) == 2 else "through net", *on_scales, *on_net, found)
    if step.move == "join" and not is_turning:
        together = (other for other in plan.steps(captions.model.problem.inputs) if other[:2] == step[:2])
        found = captions.listed([called(other.found) for other in together])
    if step.move != "meet":
        return say(f"{step.move} turn" if is_turning else f"{step.move} read", *known, found)
    if step.found not in drawn.scales:
        return say("meet lines", *known, found)
    inset = next(inset for inset in plan.insets if inset.key in step.known)
    frame = plan.frame(inset)

    def way(key: str, sign: int) -> str:
        """From a scale into the frame, or with a sign of -1 out to it."""
        i = int(key == inset.x)
        is_rising = sign * (frame.corner + frame.size / 2 - drawn.scales[key].spine[0])[i] > 0
        return say((("left", "right"), ("down", "up"))[i][int(is_rising)])

    target = say("line of", known[1]) if inset.family else say("the curve")
    goes_on = plan.insets_on(step.known[0])[0] is not inset
    start = (
        say("go on", way(step.known[0], 1), target)
        if goes_on
        else say("go from", known[0], way(step.known[0], 1), target)
    )
    if not is_turning or plan.is_carried(step.found):
        ending = "turn and read"
    else:
        ending = "turn to" if step.found in drawn.letters else "turn"
    return start + say(ending, way(step.found, -1), found)


def cautions(captions: Captions, drawn: DrawnChart) -> list[str]:
    """What a reader could not guess."""
    plan, inputs = drawn.plan, captions.model.problem.inputs
    entries = Counter(name for name in plan.shows.values() if name in inputs and (plan.insets or plan.nets))
    found = []
    for count in sorted(set(entries.values()) - {1}):
        names = [f"`{name}`" for name in entries if entries[name] == count]
        times = captions.say("twice") if count == 2 else captions.say("times", count)
        found.append(captions.say("each entered" if names[1:] else "entered", captions.listed(names), times))
    for name, (low, high) in jumping_ranges(captions.model).items():
        found.append(captions.say("jump", f"`{name}`", captions.value(name, low), captions.quantity(name, high)))
    return found + [captions.say("exchange", *(f"`{name}`" for name in net.spans)) for net in plan.nets if net.halved]


def instructions(captions: Captions, drawn: DrawnChart) -> list[str]:
    """In paragraphs."""
    plan, steps = drawn.plan, numbered_steps(captions, drawn)
    links = [link for link in plan.links if not steps or link.move == "across"]
    sentences = [captions.say("any unknown")] if steps else []
    sentences += [sentence for link in links for sentence in _about(captions, drawn, link)]
    sentences += cautions(captions, drawn)
    sentences += [captions.say("folded", f"`{scale.name}`") for scale in plan.scales if scale.is_folded]
    if any(panel.bars for panel in plan.panels):
        sentences.insert(0, captions.say("bars"))
    for name, other, unit in drawn.beside:
        sentences.append(captions.say("side scales") if unit else captions.say("beside", f"`{other}`", f"`{name}`"))
    if plan.panels and any(variable.observed for variable in captions.model.variables.values()):
        sentences.append(captions.say("observed"))
    return [*steps, " ".join(dict.fromkeys(sentences))]


def _about(captions: Captions, drawn: DrawnChart, link: Link) -> Iterator[str]:
    plan, shows = drawn.plan, drawn.plan.shows
    if link.move == "add":
        yield captions.say("add")
        if len({scale.name for scale in plan.scales}) < len(plan.scales):
            yield captions.say("own row")
    elif plan.adds:
        return
    elif link.move == "join":
        scales = [drawn.scales[key] for key in link.members]
        if scales[0].name == scales[1].name:
            yield captions.say("level", f"`{scales[0].name}`")
        else:
            yield captions.say("three scales" if len(scales) == 3 else "more scales")
        if plan.miss is None and any(len(scale.spine) > 2 and not scale.is_folded for scale in scales):
            yield captions.say("two roots")
    elif link.move == "through":
        yield captions.say("net", *(f"`{shows[key]}`" for key in link.members))
    elif link.move == "meet" and shows[link.members[2]]:
        names = [shows[key] or "" for key in link.members]
        named = [f"`{name}`" for name in names if name and captions.model.variables[name].categorical]
        yield captions.say("named lines", captions.listed(named)) if named else captions.say("intersection")
    elif link.move == "meet":
        yield captions.say("curves")
    elif any(other.move != "across" for other in plan.links) or plan.panels:
        yield captions.say("companion", *(f"`{shows[key]}`" for key in reversed(link.members)))
    else:
        yield captions.say("single")


def order_diagram(canvas: Canvas, drawn: DrawnChart) -> Box:
    """The scales as they stand from left to right, and a numbered bar for each step with a ring where it ends."""
    type, scales = (
        canvas.notes,
        sorted((s for s in drawn.plan.scales if not s.back_of), key=lambda scale: scale.spine[:, 0].mean()),
    )
    called = {
        s.key: type(drawn.letters[s.key], "bold") if s.turning else type.symbol(canvas.captions.symbols[s.name])
        for s in scales
    }
    names = list(called)
    pitch = max(1.45 * type.em, max(box.width for box in called.values()) + 0.3 * type.em)
    x = {name: 1.6 * type.em + i * pitch for i, name in enumerate(names)}
    steps = drawn.steps_in_turn(canvas.model.problem.inputs)
    foot = -(len(steps) + 0.3) * type.em
    parts = [called[name].shifted(x[name] - called[name].width / 2, 0) for name in names]
    shapes: list[Line | Area] = [
        Line(tuple(np.array([[at, -0.4 * type.em], [at, foot]]) for at in x.values()), THIN, canvas.theme.grid)
    ]
    turn = np.linspace(0, 2 * np.pi, 17)
    circle = plane.xy(np.cos(turn), np.sin(turn)) * 0.22 * type.em
    for i, (_, known, found) in enumerate(steps):
        y, across = -(i + 1) * type.em, [x[name] for name in (*known, found)]
        parts.append(type.sized(type.size * 0.9)(f"{i + 1}").shifted(0, y - 0.3 * type.em))
        shapes.append(
            Line((np.array([[min(across), y], [max(across), y]]),), MEDIUM * canvas.detail, canvas.theme.accent)
        )
        shapes.append(Area(tuple(circle + np.array([at, y]) for at in across), canvas.theme.accent))
        shapes.append(Area((circle * 0.62 + np.array([x[found], y]),), "#ffffff"))
    return overlaid([*parts, Box(max(x.values()), 0, -foot, (), tuple(shapes))])
