"""The units in which programs get their answers, where those differ from the units that people see.

For Q = v*π*D²/4 with D in mm, sheets, tables and printed answers give Q in m³/s. But `--json` and `Chart.solve` were
released giving it in m·mm²/s, the product in which it comes out, and programs rely on that. So they still do, unless
the user asks for a unit. This holds only where the numbers as typed give a right answer in that product.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from nomograms.formula.algebra.expression import Equation, symbol
from nomograms.formula.algebra.isolate import isolate
from nomograms.formula.units.choice import exact_name, without_cycles
from nomograms.formula.units.conversion import Conversion, tidied
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.reading import Units
from nomograms.formula.units.registry import measure_alike, size_of
from nomograms.formula.units.spellings import is_regrouped
from nomograms.model.derived_units import Derivation, as_cycles, measure_of
from nomograms.model.formula_units import Decision, KnownUnits, decide
from nomograms.support.errors import holding_notes

# The released reader took these for something else, or gave no unit to a formula that had them.
_NOT_AS_RELEASED = ("mil", "mils", "degC", "degF", "delta_degC", "delta_degF")


class ProgramUnit(NamedTuple):
    text: str
    conversion: Conversion  # from the variable's unit to this


def program_units(
    derivation: Derivation, known: KnownUnits, stated: Mapping[str, str], in_headings: Collection[str], units: Units
) -> dict[str, ProgramUnit]:
    """Return the unit for programs of each derived variable that has one of its own.

    `known` and `stated` are as they were before the derivation. Units that only a table's headings give are no part of
    the promise.
    """
    if known.setting or in_headings:
        return {}
    texts = dict(stated)
    result = {}
    for name, derived in derivation.derived.items():
        with holding_notes():
            decision = decide(derived.equation, known)
        in_use = [texts[other] for other in derived.equation.names if other in texts]
        product = _as_computed(name, decision, known) if all(_is_as_released(text, units) for text in in_use) else None
        texts[name] = derived.text
        # Where a mass was taken as a weight, the product is no true unit of the answer.
        if product and not measure_alike(size_of(product), size_of(units.of_variable(derived.text))):
            product = None
        # With the 60 of n/60 in it, a product was released only under a name.
        if product and decision.inference and decision.inference.own_conversions and not exact_name(product):
            product = None
        if product and derived.text:
            named = exact_name(product)
            texts[name] = as_cycles(named, name, derived.equation, in_use) if named else product.text
        if product and texts[name] != derived.text:
            factor = size_of(units.product_or_label(derived.text)).factor / size_of(product).factor
            result[name] = ProgramUnit(texts[name], Conversion(tidied(factor)))
        known = known.with_unit(name, units.product_or_label(texts[name]), units.radians_in(texts[name]))
    return result


def _is_as_released(text: str, units: Units) -> bool:
    return not is_regrouped(text) and not any(name in _NOT_AS_RELEASED for name in units.product_or_label(text).powers)


def _as_computed(name: str, decision: Decision, known: KnownUnits) -> UnitProduct | None:
    """Return the product of units in which the numbers as typed give a variable, or None if they give it wrongly."""
    measure = measure_of(name, decision)
    if not measure or not decision.inference or measure.odd_numbers:
        return None
    if set(decision.inference.own_conversions) - {"rpm"}:
        return None
    for junction in decision.inference.junctions:
        if junction.factor != 1 and name not in junction.ratio.unitless:
            return None
    product = without_cycles(measure.unit)
    if abs(product.scale - 1) > 1e-12 or not size_of(product).dimensions:
        return None
    # The names stand in the order that they have once the equation is solved for the variable.
    for form in isolate(decision.written, name)[:1]:
        with holding_notes():
            solved = measure_of(name, decide(Equation(symbol(name), form), known))
        if solved and without_cycles(solved.unit).powers.keys() == product.powers.keys():
            return UnitProduct({part: product.powers[part] for part in without_cycles(solved.unit).powers})
    return product
