"""The numbers that a source prints, recomputed through the engine."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from nomograms.model.chartfile.schema import Printed, Status, in_language
from nomograms.model.model import Model
from nomograms.model.overrides import overridden
from nomograms.solving.solve import extremum, solutions_of
from nomograms.support.errors import ChartError, quoted
from nomograms.support.phrases import Language


class Verdict(NamedTuple):
    chart: str
    what: str
    printed: Decimal
    computed: float
    status: Status
    recorded: Status
    tolerance: float | None  # per cent
    note: str

    @property
    def shown(self) -> str:
        """The computed value, to two figures more than were printed."""
        figures = max(len(self.printed.as_tuple().digits) + 2, 4)
        return np.format_float_positional(self.computed, figures, fractional=False, trim="-")


@dataclass(frozen=True)
class Verification:
    values: list[Verdict]

    @property
    def passed(self) -> bool:
        """Whether every number has the status that its chart file records."""
        return all(verdict.status == verdict.recorded for verdict in self.values)


def verify(model: Model, language: Language = "en") -> list[Verdict]:
    verdicts = []
    for number in model.spec.printed:
        what, note = in_language(number.what, language), in_language(number.note, language)
        try:
            printed, computed = _as_printed(number.value), _computed(model, number)
        except ChartError as error:
            raise ChartError(f"{model.name}, printed number {quoted(what)}: {error}") from None
        half_a_digit = 0.5 * 10.0 ** int(printed.as_tuple().exponent)
        allowed = abs(float(printed)) * number.tolerance / 100 if number.tolerance else half_a_digit
        close = abs(computed - float(printed)) <= allowed * (1 + 1e-9)
        status: Status = "differs" if not close else "calibrates" if number.status == "calibrates" else "agrees"
        verdicts.append(Verdict(model.name, what, printed, computed, status, number.status, number.tolerance, note))
    return verdicts


def _as_printed(text: str) -> Decimal:
    try:
        value = Decimal(text.replace(" ", "").replace("−", "-"))
    except InvalidOperation:
        value = Decimal("nan")
    if not value.is_finite() or abs(value.adjusted()) > 100 or len(text) > 30:
        raise ChartError(f'{quoted(text)} is not a number; write it like "4.28"')
    return value


def _computed(model: Model, number: Printed) -> float:
    given, wanted = model.amounts(number.given), model.expression(number.find)
    model = overridden(model, {name: value for name, value in given.items() if name in model.parameters})
    values = model.parameters | given
    if number.maximum or number.minimum:
        values = extremum(model, model.resolve(number.maximum or number.minimum), 1 if number.maximum else -1)
    elif set(wanted.names) - set(values):
        values, *more = solutions_of(model, given, wanted.names)
        if any(not np.isclose(wanted(other), wanted(values)) for other in more):
            raise ChartError("it has several solutions; give other values, which settle it")
    found = float(wanted(values))
    if not np.isfinite(found):
        raise ChartError(f"{quoted(number.find)} is undefined for these values")
    if number.unit:
        found = model.units.conversion(model.variables[model.resolve(number.find)].unit, number.unit)(found)
    return found
