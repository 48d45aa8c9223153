"""Works out the unit of each answer from the units of the other variables, where that is certain.

An answer comes out in a product of the others' units, such as m·mm²/s. It is given a unit of the same dimension that
the user would choose, and the conversion goes into its equation. The unit is uncertain, and none is given, if a
variable has no stated unit, if the dimensions do not balance, or if a constant may hide or convert a unit.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from nomograms.formula.algebra.expression import Equation
from nomograms.formula.units.angles import has_pi, uses_angles
from nomograms.formula.units.choice import exact_name, preferred, without_cycles
from nomograms.formula.units.constants import LEAST_STEP
from nomograms.formula.units.conversion import zero_of
from nomograms.formula.units.measure import Measure
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.pure_symbols import is_usually_pure
from nomograms.formula.units.reading import Units
from nomograms.formula.units.registry import size_of, size_of_name
from nomograms.formula.units.rotation import is_omega, is_rate
from nomograms.formula.units.temperatures import is_difference, looks_like_difference
from nomograms.formula.units.weights import likely_reading
from nomograms.model.formula_units import Cause, Decision, KnownUnits, decide
from nomograms.support.errors import holding_notes

_CYCLES = {"1/s": "Hz", "1/min": "rpm"}


class Derived(NamedTuple):
    """The unit of one answer."""

    text: str  # empty for a pure number
    equation: Equation  # which settles it
    is_rescaled: bool  # whether the number differs from what the formula gives for the numbers as typed
    taken_as_pure: tuple[str, ...] = ()  # the unitless variables that are pure numbers only by custom
    multiplier: float = 1.0  # a plain one that may yet hide a unit, as the 5 of ROD = 5*GS does


@dataclass(frozen=True)
class Derivation:
    """The units that follow from those stated, in the order in which they were found."""

    derived: Mapping[str, Derived]
    known: KnownUnits  # with them added


def derive_units(
    equations: Sequence[Equation], answers: Collection[str], known: KnownUnits, stated: Mapping[str, str], units: Units
) -> Derivation:
    """Return the units of those `answers` that are certain. `stated` has the other variables' units as text."""
    with holding_notes():  # each equation is decided once more, when all the units are known
        unscaled = set(answers) if known.in_file or known.setting == "as-given" else set()
        derivation = _Deriver(units, stated, unscaled).run(equations, answers, known)
        # An empirical formula must get an intermediate result as it was computed.
        for equation in equations:
            if decide(equation, derivation.known).obstacles and known.setting is None:
                inputs = [name for name in equation.names if name in derivation.derived]
                unscaled |= {name for name in inputs if derivation.derived[name].equation != equation}
        if any(derived.is_rescaled and name in unscaled for name, derived in derivation.derived.items()):
            derivation = _Deriver(units, stated, unscaled).run(equations, answers, known)
    return derivation


def measure_of(name: str, decision: Decision) -> Measure | None:
    """Return the measure in which an equation gives a variable, or None if that rests on other unitless ones.

    Those that are pure numbers by custom are allowed, and are the measure's `unitless`.
    """
    measures = []
    for junction in decision.junctions:
        unitless = junction.ratio.unitless
        if name not in unitless:
            continue
        measure = Measure().times(junction.ratio, -1 / unitless[name])
        dimensions = size_of(measure.unit).dimensions
        unsure = [other for other in unitless if other != name and other not in decision.pure]
        if all(is_usually_pure(other, name, dimensions) for other in unsure):
            measures.append(replace(measure, unitless=dict.fromkeys(unsure, 1)))
    return min(measures, key=lambda measure: bool(measure.odd_numbers), default=None)


def as_cycles(text: str, name: str, equation: Equation, in_use: Collection[str]) -> str:
    """Return Hz for 1/s, and rpm for 1/min, where the answer counts cycles. Without a 2π, a rate may be in radians."""
    counts_cycles = has_pi(equation.residual) or "Hz" in in_use or "rpm" in in_use or name.startswith("f")
    return _CYCLES.get(text, text) if counts_cycles and not is_omega(name) else text


def _plain_numbers_may_hold_a_unit(measure: Measure, unit: UnitProduct, has_one_input: bool) -> bool:
    """Return whether a large plain multiplier makes a unit doubtful.

    The 1/12 of π*D*n/12 turns in/min into ft/min, 5/18 turns km/h into m/s, and the 16 of h = 16*t² is half of g.
    """
    factors = [number**power for number, power in measure.numbers if number >= LEAST_STEP]
    if not factors:
        return False
    if has_one_input and max(factors) > 1:
        return True
    return any(exact_name(unit.scaled(1 / factor)) for factor in (*factors, measure.factor) if factor != 1)


def _doubtful_multiplier(measure: Measure, equation: Equation) -> float:
    """Return a factor of three or more that no π explains, or the 1/9 that turns ft² into yd²; otherwise 1."""
    if has_pi(equation.residual) or measure.odd_numbers:
        return 1.0
    return measure.factor if measure.factor > 2.9 or math.isclose(measure.factor, 1 / 9) else 1.0


def _is_money_times_time(unit: UnitProduct) -> bool:
    """Return whether a unit is one such as EUR·year, which means that a rate in per cent was a rate per year."""
    dimensions = size_of(unit).dimensions
    return dimensions.get("time") == 1 and any(
        size_of_name(name).is_label and name in dimensions for name in unit.powers
    )


def _is_computed_elsewhere(
    name: str, equation: Equation, equations: Sequence[Equation], answers: Collection[str], known: KnownUnits
) -> bool:
    """Return whether a variable's own equation gives its number, so that only that equation can give its unit."""
    for own in equations:
        is_ready = all(other == name or other in known.products or other not in answers for other in own.names)
        if own.subject == name and own != equation and equation.subject != name and is_ready:
            return True
    return False


class _Deriver:
    def __init__(self, units: Units, stated: Mapping[str, str], unscaled: Collection[str]) -> None:
        """The answers that are `unscaled` keep the product of units in which they come out."""
        self.units = units
        self.texts = dict(stated)
        self.unscaled = unscaled

    def run(self, equations: Sequence[Equation], answers: Collection[str], known: KnownUnits) -> Derivation:
        """Derive one unit at a time. The order does not depend on how the formulas were listed."""
        pairs = [(name, equation) for equation in equations for name in equation.names if name in answers]
        pairs.sort(key=lambda pair: (pair[1].subject != pair[0], pair[0], sorted(pair[1].names)))
        derived: dict[str, Derived] = {}
        is_growing = True
        while is_growing:
            is_growing = False
            for name, equation in pairs:
                if name in known.products or _is_computed_elsewhere(name, equation, equations, answers, known):
                    continue
                if unit := self._certain_unit(name, equation, known):
                    derived[name] = unit
                    self.texts[name] = unit.text
                    known = self._with_unit(known, name, unit.text)
                    is_growing = True
                    break
        return Derivation(derived, known)

    def _with_unit(self, known: KnownUnits, name: str, text: str) -> KnownUnits:
        return known.with_unit(name, self.units.of_variable(text), self.units.radians_in(text))

    def _certain_unit(self, name: str, equation: Equation, known: KnownUnits) -> Derived | None:
        """Choose a unit, and keep it if the equation then has no obstacle."""
        automatic = replace(known, setting=None)
        before = decide(equation, automatic)
        if before.inference is None:  # all its other variables are pure numbers, or have no unit
            is_pure = all(other == name or other in known.products for other in equation.names)
            return Derived("", equation, is_rescaled=False) if is_pure else None
        measure = measure_of(name, before)
        text = self._candidate(name, measure, before, known) if measure else None
        if measure is None or text is None:
            return None
        after = decide(equation, self._with_unit(automatic, name, text))
        causes = {obstacle.cause for obstacle in after.obstacles}
        if known.setting == "consistent":
            causes -= {Cause.CONVERSION, Cause.POSSIBLE_CONVERSION}
        elif causes == {Cause.CONVERSION}:
            # Then nothing is converted, so the constants must supply every factor.
            mismatches = [junction for junction in after.junctions if junction.factor != 1]
            causes = set() if len(mismatches) == len(after.obstacles) else causes
        if causes or (known.setting == "as-given" and after.is_converted):
            return None
        return Derived(
            text,
            equation,
            is_rescaled=after.is_converted,
            taken_as_pure=tuple(measure.unitless),
            multiplier=_doubtful_multiplier(measure, equation),
        )

    def _candidate(self, name: str, measure: Measure, decision: Decision, known: KnownUnits) -> str | None:
        equation = decision.written
        in_use = [self.texts[other] for other in equation.names if other != name and self.texts.get(other)]
        inputs = {other: known.products[other] for other in equation.names if other in known.products}
        unit = likely_reading(without_cycles(measure.unit), inputs)
        dimensions = size_of(unit).dimensions
        if not dimensions:
            return self._pure_number(measure, equation, in_use, known)
        if self.units.is_logarithmic(unit.text) or _is_money_times_time(unit):
            return None
        if known.setting != "consistent":
            if measure.odd_numbers:  # the 1000 of π*D*n/1000 turns millimetres into metres
                converted = exact_name(unit.scaled(1 / measure.odd_factor))
                return converted and as_cycles(converted, name, equation, in_use)
            if _plain_numbers_may_hold_a_unit(measure, unit, has_one_input=len(inputs) == 1):
                return None
        if dimensions == {"temperature": 1} and (scale := self._temperature(name, decision, known)):
            return scale
        rates = [text for text in in_use if is_rate(self.units.product_or_label(text))]
        if dimensions == {"time": -1} and rates and not has_pi(equation.residual):
            return rates[0]
        text: str | None
        if name in self.unscaled and unit.scale == 1 and unit.has_whole_powers:
            text = exact_name(unit) or unit.text
        else:
            without_angles = [text for text in in_use if not size_of(self.units.of_variable(text)).angles]
            is_torque = any(counting.in_radians or name[0] in "TM" for counting in decision.countings.values())
            text = preferred(unit, without_angles, self.units, is_torque)
        return text and as_cycles(text, name, equation, in_use)

    def _pure_number(
        self, measure: Measure, equation: Equation, in_use: Sequence[str], known: KnownUnits
    ) -> str | None:
        """Return no unit, except for a sum or a multiple of angles, percentages or the like, which keeps theirs."""
        is_mixed_with_sines = measure.unit.lone_name == "rad" and uses_angles([equation.residual])
        if measure.unit.powers and not measure.odd_numbers and not is_mixed_with_sines:
            for text in in_use:
                if self.units.of_variable(text) == measure.unit:
                    return text
        is_uncertain = measure.has_ratio_unit and size_of(measure.unit).factor != 1 and known.setting != "consistent"
        return None if is_uncertain else ""

    def _temperature(self, name: str, decision: Decision, known: KnownUnits) -> str | None:
        """Return degC, degF or their differences if the user works in them, and otherwise None."""
        equation = decision.written
        others = {other: known.products[other] for other in equation.names if other in known.products}
        scales = [part for unit in others.values() for part in unit.powers if part.endswith(("degC", "degF"))]
        if not scales:
            return None
        temperatures = [
            other
            for other, unit in others.items()
            if size_of(unit).dimensions == {"temperature": 1}
            and not unit.lone_name.startswith("delta_")
            and not looks_like_difference(other)
        ]
        # A value in kelvins among degrees may be a temperature or a difference, and kelvins are right for either.
        is_made_absolute = bool(decision.inference and set(decision.inference.own_conversions) & set(scales))
        if is_made_absolute or not all(zero_of(others[other]) for other in temperatures):
            return "K" if any(scale.endswith("C") for scale in scales) else "degR"
        as_difference = "delta_" + scales[0].removeprefix("delta_")
        if not temperatures or looks_like_difference(name):
            return as_difference
        with_answer = {**others, name: self.units.product(as_difference)}
        offsets = {other: zero_of(others[other]) / size_of(others[other]).factor for other in temperatures}
        return as_difference if is_difference(equation, name, with_answer, offsets) else self.texts[temperatures[0]]
