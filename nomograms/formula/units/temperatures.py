"""Tells temperatures from their differences.

A physical formula takes a temperature from absolute zero, so 25 °C enters it as 298.15 K. A difference of 25 °C is
25 K. People write both as degC, so the variable's name and its place in the formula must tell which is meant.
"""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from nomograms.formula.algebra.expression import Equation, terms
from nomograms.formula.algebra.monomial import Monomial, factors
from nomograms.formula.parsing.names import lettered
from nomograms.formula.units.conversion import tidied, zero_of
from nomograms.formula.units.inference import Inputs, infer
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import size_of, size_of_name

_DIFFERENCE = re.compile(r"(?:[dDΔδ]|[dD]elta)_?(?:[Ttθ]|theta)|Δ|TD$|.*(?i:diff|rise|drop|delta|lmtd)")
_ZERO = re.compile(r"0|zero|abs|K|off", re.IGNORECASE)
# The gas constant, Boltzmann's constant and entropy multiply absolute temperatures.
_OF_ABSOLUTE_TEMPERATURE = re.compile(r"(?:R|k_?B|[dΔ]?[Ss])(?:$|[_0-9a-z]$|_)")
_TEMPERATURE = re.compile(r"[Tθϑ]|t(?:emp|$|[_0-9])")


def looks_like_difference(name: str) -> bool:
    """Return whether a name is one that differences of temperature have, such as dT, ΔT or rise."""
    return bool(_DIFFERENCE.match(name))


def looks_like_temperature(name: str) -> bool:
    """Return whether a name is one that temperatures have, such as T, T_in or temp."""
    return bool(_TEMPERATURE.match(lettered(name))) and not looks_like_difference(name)


class Temperatures(NamedTuple):
    """How an equation takes its variables in degC and degF. One is in neither group if that makes no difference."""

    offsets: dict[str, float]  # what is added to each temperature, in its own degrees, to count it from absolute zero
    differences: frozenset[str]


def holds_a_zero(name: str, value: float) -> bool:
    """Return whether a parameter is there to make temperatures absolute, as T0 = 273.15 is."""
    return bool(_ZERO.search(name)) and any(math.isclose(value, zero, rel_tol=1e-3) for zero in (273.15, 459.67))


def temperatures_in(equation: Equation, units: Mapping[str, UnitProduct], zeros: Collection[str]) -> Temperatures:
    """Return which of an equation's variables are temperatures, and which are differences.

    `zeros` are the parameters with which the formula may make temperatures absolute by itself.
    """
    offsets = {}
    for name in equation.names:
        if name in units and zero_of(units[name]):
            offsets[name] = tidied(zero_of(units[name]) / size_of(units[name]).factor)
    for part in equation.residual.walk():
        added = [argument.text for argument in part.args if argument.op == "name"] if part.op == "+" else []
        if len(added) == 2 and not set(added).isdisjoint(zeros):
            offsets = {name: offset for name, offset in offsets.items() if name not in added}
    if not offsets or _cancel(equation, units, offsets):
        return Temperatures({}, frozenset())
    differences = {*filter(looks_like_difference, offsets), *_added_rises(equation, units)}
    subject = equation.subject
    remaining = {name: offset for name, offset in offsets.items() if name not in differences}
    if (
        subject in remaining
        and not looks_like_temperature(subject)
        and is_difference(equation, subject, units, remaining)
    ):
        del remaining[subject]
    if _cancel(equation, units, remaining):
        return Temperatures({}, frozenset(offsets.keys() - remaining.keys()))
    if _is_heat_transfer(equation, units, remaining):
        return Temperatures({}, frozenset(offsets))
    is_linear = _has_linear_term(equation, units, remaining)
    if origin := _zero_of_coefficients(equation, units) or (size_of_name("degC").zero if is_linear else 0):
        from_origin = {
            name: tidied((zero_of(units[name]) - origin) / size_of(units[name]).factor) for name in remaining
        }
        return Temperatures({name: offset for name, offset in from_origin.items() if offset}, frozenset(offsets))
    return Temperatures(remaining, frozenset(offsets.keys() - remaining.keys()))


def _cancel(equation: Equation, units: Mapping[str, UnitProduct], offsets: Mapping[str, float]) -> bool:
    """Return whether offsets leave an equation as it is, as they do q = k*(T1 − T2)."""
    return _agree(infer(equation, Inputs(units, offsets)).equation, infer(equation, Inputs(units)).equation)


def is_difference(
    equation: Equation, name: str, units: Mapping[str, UnitProduct], offsets: Mapping[str, float]
) -> bool:
    """Return whether a variable stays the same when all the equation's other temperatures rise together."""
    rises = {}
    for other in equation.names:
        if other != name and other in units and _is_temperature(other, units[other]):
            rises[other] = 1 / size_of(units[other]).factor
    converted = infer(equation, Inputs(units, offsets)).equation
    return bool(rises) and _agree(converted, converted, rises)


def _is_temperature(name: str, unit: UnitProduct) -> bool:
    is_marked = unit.lone_name.startswith("delta_") or looks_like_difference(name)
    return size_of(unit).dimensions == {"temperature": 1} and not is_marked


def _added_rises(equation: Equation, units: Mapping[str, UnitProduct]) -> Iterator[str]:
    """Yield x of T2 = T1 + x. Two temperatures have no sum, so all but one of the terms are differences."""
    for side in (equation.left, equation.right):
        own_terms = terms(side)
        added = [term.text for term in own_terms if term.op == "name" and term.text in units]
        added = [name for name in added if _is_temperature(name, units[name])]
        if len(added) == len(own_terms):
            yield from sorted(added, key=lambda name: not looks_like_temperature(name))[1:]


def _is_heat_transfer(equation: Equation, units: Mapping[str, UnitProduct], temperatures: Collection[str]) -> bool:
    """Return whether an equation is a product such as Q = m*c*T or q = U*A*T, where T can only be a difference."""
    monomial = Monomial.of(equation)
    if not monomial or len(temperatures) != 1:
        return False
    for name in (name for name in equation.names if name in units and name not in temperatures):
        dimensions = size_of(units[name]).dimensions
        is_conductance = dimensions.get("time") == -3
        if dimensions.get("temperature") == -1 and (is_conductance or len(dimensions) == 1 or name[0] in "cC"):
            return True
    return False


def _has_linear_term(equation: Equation, units: Mapping[str, UnitProduct], temperatures: Collection[str]) -> bool:
    """Return whether a temperature times a coefficient per kelvin is one term of a sum, as in c0 + k*T.

    Such a law counts from 0 °C. One with a gas constant, an entropy or a fourth power does not.
    """
    coefficients = set()
    for name in (name for name in equation.names if name in units):
        dimensions = size_of(units[name]).dimensions
        if dimensions.get("temperature", 0) < 0:
            is_energy = dimensions == {"mass": 1, "length": 2, "time": -2, "temperature": -1} and name == "k"
            if (
                _OF_ABSOLUTE_TEMPERATURE.match(name)
                or "substance" in dimensions
                or dimensions["temperature"] == -4
                or is_energy
            ):
                return False
            coefficients.add(name)
    for side in (equation.left, equation.right):
        for term in (argument for part in side.walk() if part.op in ("+", "-") for argument in part.args):
            multiplied = {base.text for base in factors(term) if base.op == "name"}
            if not multiplied.isdisjoint(temperatures) and not multiplied.isdisjoint(coefficients):
                return True
    return False


def _zero_of_coefficients(equation: Equation, units: Mapping[str, UnitProduct]) -> float:
    """Return the zero of the scale, in kelvins, if the coefficients are per °C or per °F and nothing is in kelvins.

    Such an equation counts its temperatures from that zero, as R0*(1 + α*T) does. For any other the result is 0.
    """
    zeros = set()
    for unit in (units[name] for name in equation.names if name in units):
        for name, power in unit.powers.items():
            size = size_of_name(name.removeprefix("delta_"))
            if size.dimensions == {"temperature": 1} and (power < 0 or not size.zero):
                zeros.add(size.zero)
    return zeros.pop() if len(zeros) == 1 else 0.0


def _agree(first: Equation, second: Equation, rises: Mapping[str, float] | None = None) -> bool:
    """Return whether two equations have the same residuals, with `rises` added to some variables of the second."""
    trials = np.random.default_rng(1742).uniform(1, 5, (len(first.names), 40))
    values = dict(zip(first.names, trials))
    risen = {name: value + (rises or {}).get(name, 0) for name, value in values.items()}
    before = first.residual(values)
    after = second.residual(risen)
    return bool(np.isfinite(before).any() and np.allclose(before, after, rtol=1e-9, atol=1e-10, equal_nan=True))
