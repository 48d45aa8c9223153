"""Decides whether an equation relates physical quantities, or numbers in the declared units.

A *consistent* equation takes its values in any units, which are converted. An *as-given* one takes the numbers as they
were typed, because its constants hide units. Unless the user says which it is, an equation is converted if its
dimensions balance and none of its constants could be doing the converting. Each reason not to convert is an obstacle.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import permutations
from typing import NamedTuple

from nomograms.formula.algebra.expression import Equation
from nomograms.formula.units.angles import Angles, has_pi, uses_angles
from nomograms.formula.units.choice import si_unit
from nomograms.formula.units.constants import LEAST_STEP, is_plain_multiplier
from nomograms.formula.units.inference import Inference, Inputs, Junction, infer
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import measure_alike, size_of, size_of_name
from nomograms.formula.units.rotation import Counting, countings
from nomograms.formula.units.temperatures import temperatures_in
from nomograms.model.chartfile.schema import FormulaUnits
from nomograms.support.errors import ChartError

# A parameter that converts may also hold the π/4 of a circle, and may be rounded, as 785.4 is.
_MULTIPLES_OF_A_FACTOR = (1, math.pi / 4, 4 / math.pi)
_ROUNDED_FACTOR = 1e-3
_LOGARITHMS = ("ln", "log10", "log2")


@dataclass(frozen=True)
class KnownUnits:
    """What is known about the variables of a chart."""

    products: Mapping[str, UnitProduct]  # the unit of each variable that has one; an empty product for a pure number
    radians: Mapping[str, float]  # for the same variables, the size of any angle in the unit
    constants: Mapping[str, float]  # the value of each variable that has one value and no unit
    setting: FormulaUnits | None = None
    in_file: bool = False
    zeros: frozenset[str] = frozenset()  # the parameters that hold 273.15 or 459.67

    def with_unit(self, name: str, product: UnitProduct, radians: float) -> KnownUnits:
        """Return the same with a unit for one more variable."""
        return replace(self, products={**self.products, name: product}, radians={**self.radians, name: radians})

    @property
    def angles(self) -> Angles:
        """The converter of angles to radians."""
        return Angles(self.radians, self.constants)


class Cause(Enum):
    """Why an equation's values may have to stay as they were typed."""

    IMBALANCE = auto()  # the dimensions differ, so a constant or a table hides a unit
    UNITLESS = auto()  # a variable with no stated unit may have any
    POSSIBLE_CONVERSION = auto()  # a constant could be converting between the units in use
    CONVERSION = auto()  # a constant is exactly the conversion that is needed


class Obstacle(NamedTuple):
    cause: Cause
    junction: Junction
    culprit: str = ""  # the constant that may be converting
    blocks: bool = True  # whether it also stops the conversions elsewhere in the equation


@dataclass(frozen=True)
class Decision:
    """How one equation is computed, and why."""

    written: Equation
    equation: Equation  # with its conversions, if it gets them
    inference: Inference | None = None  # None if no variable has a unit
    obstacles: tuple[Obstacle, ...] = ()
    is_converted: bool = False  # whether any value is converted, apart from angles in sines
    in_si: bool = False  # whether unitless variables and constants are taken to be in SI units
    offsets: Mapping[str, float] = field(default_factory=dict)  # of the temperatures that are made absolute
    differences: frozenset[str] = frozenset()  # the variables in degC or degF that are taken as differences
    countings: Mapping[str, Counting] = field(default_factory=dict)
    pure: frozenset[str] = frozenset()  # the unitless variables that its dimensions show to be pure numbers

    @property
    def junctions(self) -> tuple[Junction, ...]:
        """The places where two parts of the equation must have the same unit."""
        return self.inference.junctions if self.inference else ()


def decide(written: Equation, known: KnownUnits) -> Decision:
    """Return how an equation is to be computed."""
    as_typed = known.angles.equation(written) if uses_angles([written.residual]) else written
    units = {name: known.products[name] for name in written.names if name in known.products}
    if not any(unit.powers for unit in units.values()):
        return Decision(written, as_typed)
    counted = countings(written, units)
    for name, counting in counted.items():
        units[name] = units[name].scaled(counting.factor)
    offsets, differences = temperatures_in(as_typed, units, known.zeros)
    inference = infer(as_typed, Inputs(units, offsets))
    pure = _shown_to_be_pure(inference)
    obstacles = tuple(_obstacles(written, inference, known))
    in_si = False
    if known.setting == "consistent":
        _require_balance(written, obstacles)
        obstacles = tuple(each for each in obstacles if each.cause in (Cause.UNITLESS, Cause.IMBALANCE))
        in_si = bool(obstacles)
        equation = infer(as_typed, Inputs(units, offsets, in_si=True)).equation if in_si else inference.equation
    elif known.setting == "as-given" or any(obstacle.blocks for obstacle in obstacles):
        equation = as_typed
    else:
        equation = inference.equation
    return Decision(
        written,
        equation,
        inference=inference,
        obstacles=obstacles,
        is_converted=equation != as_typed,
        in_si=in_si,
        offsets=offsets,
        differences=differences,
        countings=counted,
        pure=pure,
    )


def _shown_to_be_pure(inference: Inference) -> frozenset[str]:
    """Return the unitless variables that can only be pure numbers, as r and n in P*(1 + r)^n."""
    pure: set[str] = set()
    balanced = [junction for junction in inference.junctions if junction.factor is not None]
    while True:
        unsure = [junction.ratio.unitless.keys() - pure for junction in balanced]
        alone = {name for names in unsure if len(names) == 1 for name in names}
        if not alone:
            return frozenset(pure)
        pure |= alone


def _obstacles(written: Equation, inference: Inference, known: KnownUnits) -> Iterator[Obstacle]:
    # The last junction is that of the two sides. If it holds, the answer's unit vouches for the unitless variables.
    is_vouched_for = all(last.is_anchored and last.factor is not None for last in inference.junctions[-1:])
    for junction in inference.junctions:
        ratio = junction.ratio
        if junction.factor is None and not ratio.unitless:
            yield Obstacle(Cause.IMBALANCE, junction)
        elif junction.factor is None:
            looks_empirical = bool(ratio.odd_numbers) or not ratio.unit.has_whole_powers
            yield Obstacle(Cause.UNITLESS, junction, blocks=looks_empirical or ratio.has_offset)
        elif junction.factor != 1:
            if not (junction.is_anchored or is_vouched_for) or _may_want_its_own_unit(junction, written):
                yield Obstacle(Cause.UNITLESS, junction)
            elif obstacle := _converting_constant(
                junction, junction.factor, known, is_geometry=has_pi(written.residual)
            ):
                yield obstacle


def _may_want_its_own_unit(junction: Junction, written: Equation) -> bool:
    """Return whether a number in degrees, per cent or m/km may be meant as it stands.

    A unitless factor may be so much per degree. And nothing shows a mistake in log10(J), or in sqrt(J) for an answer
    that has no unit.
    """
    ratio = junction.ratio
    if ratio.unitless and ratio.angle_names:
        return True
    return ratio.has_ratio_unit and (junction.function in _LOGARITHMS or written.subject in ratio.unitless)


def _converting_constant(junction: Junction, factor: float, known: KnownUnits, is_geometry: bool) -> Obstacle | None:
    """Return the constant that could be supplying a junction's conversion factor, if there is one.

    With `is_geometry` the formula has a π, so a small number is taken to belong to it, as the 3 of a cone does.
    """
    ratio = junction.ratio
    steps = _steps_between(ratio.unit)
    # The 100 that makes a percentage converts nothing, unless the units are a hundred apart.
    is_percentage = math.isclose(ratio.odd_factor, 100) or math.isclose(ratio.odd_factor, 1 / 100)
    could_convert = not is_percentage or any(math.isclose(step, 100) for step in steps) or not steps
    if ratio.odd_numbers and could_convert:
        cause = Cause.CONVERSION if math.isclose(ratio.odd_factor, factor) else Cause.POSSIBLE_CONVERSION
        return Obstacle(cause, junction, f"{ratio.odd_numbers[0][0]:g}")
    for number, power in ratio.numbers:
        if _is_step(number**power, factor, steps) and (number >= LEAST_STEP or not is_geometry):
            return Obstacle(Cause.POSSIBLE_CONVERSION, junction, f"{number:g}")
    is_the_factor = math.isclose(ratio.factor, factor)  # as 5/18 is, from km/h to m/s
    if (
        ratio.numbers
        and not is_geometry
        and (is_the_factor or (known.in_file and _is_rule_of_thumb(ratio.factor, factor)))
    ):
        return Obstacle(Cause.POSSIBLE_CONVERSION, junction, f"{max(ratio.numbers)[0]:g}")
    for name, power in ratio.unitless.items():
        value = abs(known.constants.get(name, 0))
        if value and _could_hold(value, power, factor, steps, known.in_file):
            return Obstacle(Cause.POSSIBLE_CONVERSION, junction, name)
    return None


def _is_rule_of_thumb(multiplier: float, factor: float) -> bool:
    """Return whether a plain multiplier could have a conversion folded into it, as the 1.5 of 12/8 has.

    Chart files were released as taking their numbers as declared, so their authors may have relied on this. A power of
    ten does not fold into a plain multiplier.
    """
    is_metric = math.isclose(factor, 10 ** round(math.log10(factor)))
    return multiplier > 1 and not math.isclose(multiplier, 2) and not is_metric


def _could_hold(value: float, power: float, factor: float, steps: list[float], in_file: bool) -> bool:
    """Return whether a parameter could hold a conversion factor.

    The author of a chart file may have folded one into any coefficient, so there it need only be of the right order.
    """
    if abs(power * math.log(value)) > math.log(1e100):
        return False
    effect = value**power
    if any(math.isclose(effect, factor * multiple, rel_tol=_ROUNDED_FACTOR) for multiple in _MULTIPLES_OF_A_FACTOR):
        return True
    if in_file and not is_plain_multiplier(value) and is_nearer(effect, factor):
        return True
    return _is_step(effect, factor, steps)


def is_nearer(effect: float, factor: float) -> bool:
    """Return whether a constant is nearer to a conversion factor than to 1, by ratio."""
    return abs(math.log(effect / factor)) < abs(math.log(effect))


def _steps_between(unit: UnitProduct) -> list[float]:
    """Return the factors between those names in a unit that measure the same thing, as 12 and 1/12 for ft·in."""
    sizes = [size_of_name(name) for name in unit.powers]
    return [one.factor / other.factor for one, other in permutations(sizes, 2) if measure_alike(one, other)]


def _is_step(effect: float, factor: float, steps: list[float]) -> bool:
    """Return whether a constant is a power of a step between the units, and works in the direction that is needed."""
    is_helpful = (effect > 1) == (factor > 1) and effect != 1
    return is_helpful and any(math.isclose(effect, step**power) for step in steps for power in (1, 2, 3, 4))


def _require_balance(written: Equation, obstacles: tuple[Obstacle, ...]) -> None:
    for part in written.residual.walk():
        if part.table and part.table.sides:
            raise ChartError(
                f"the table {part.text} holds numbers in fixed units, so the formula cannot be consistent; "
                "use --formula-units as-given"
            )
    for obstacle in obstacles:
        size = size_of(obstacle.junction.ratio.unit)
        if obstacle.cause == Cause.IMBALANCE and size.dimensions:
            raise ChartError(
                f"the formula cannot be consistent, since its dimensions differ by {si_unit(size)}. If a constant "
                "has a unit, make it a variable, as g=9.81m/s^2; or use --formula-units as-given"
            )
