"""What a sheet says of its own accuracy."""

import math
from collections.abc import Mapping

from nomograms.formula.domain.ranges import is_open
from nomograms.geometry.plan import Plan
from nomograms.layout.canvas.captions import TIE, Captions
from nomograms.layout.drawn import DrawnChart
from nomograms.reading.slips import SLIP_MM, AnswerError

_MEANINGLESS = 30  # per cent; a slip costs this only in the last millimetre of a scale


def _rounded_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value > 0 else 1
    return float(f"{math.ceil(value / step - 1e-6) * step:.2g}")


def fidelity(captions: Captions, plan: Plan) -> str:
    if plan.miss is None:
        return captions.say("exact", captions.number(plan.tolerance))
    return captions.say("approximate", captions.number(_rounded_up(plan.miss)))


def accuracy(captions: Captions, drawn: DrawnChart, errors: Mapping[str, AnswerError]) -> str:
    def cost(name: str, amount: float, absolute: bool) -> str:
        amount = _rounded_up(amount)
        return captions.quantity(name, amount) if absolute else f"{captions.number(amount)}{TIE}%"

    say, slip = captions.say, captions.number(SLIP_MM)
    if not drawn.plan.scales and all(panel.bars for panel in drawn.plan.panels):
        errors = {}  # bars have their values beside them
    answers = [
        say("within" if i else "is within", f"`{name}`", cost(name, error["p90"], not error["relative"]))
        for i, (name, error) in enumerate(errors.items())
    ]
    alike, crowded = dict[str, list[str]](), list(drawn.converging)
    for name, (amount, absolute) in drawn.slips.items():
        if name in captions.model.series or is_open(captions.model.problem.ranges[name]):
            continue
        if not absolute and amount > _MEANINGLESS:
            crowded.append(name)
            continue
        alike.setdefault(cost(name, amount, absolute), []).append(f"`{name}`")
    costs = say("semicolon").join(say("on", amount, ", ".join(names)) for amount, names in alike.items())
    sentences = [say("slips", slip, captions.listed(answers))] if answers else []
    if costs and not drawn.plan.adds:  # there every row costs the same in points
        sentences.append(say("slip", slip, costs))
    if crowded and costs and not drawn.plan.adds:
        sentences.append(say("converging", captions.listed([f"`{name}`" for name in dict.fromkeys(crowded)])))
    return " ".join([*sentences, fidelity(captions, drawn.plan)])
