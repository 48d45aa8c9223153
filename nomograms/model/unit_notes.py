"""Puts into words what was assumed about a chart's units."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from nomograms.formula.units.choice import exact_name, si_unit, without_cycles
from nomograms.formula.units.constants import LEAST_STEP
from nomograms.formula.units.conversion import zero_of
from nomograms.formula.units.product import UnitProduct
from nomograms.formula.units.registry import measure_alike, size_of
from nomograms.formula.units.rotation import is_rate
from nomograms.formula.units.spellings import PURE_NUMBER
from nomograms.model.derived_units import Derivation
from nomograms.model.formula_units import Cause, Decision, KnownUnits, Obstacle, is_nearer


def listed(words: Sequence[str]) -> str:
    """Return words as a list in a sentence: a, b and c."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _are(names: Sequence[str]) -> str:
    """Return names with the verb that agrees with them."""
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"


@dataclass(frozen=True)
class UnitNotes:
    """The notes on a chart's units. One note serves all the equations that it applies to."""

    decisions: Sequence[Decision]
    derivation: Derivation
    texts: Mapping[str, str]  # the unit of each variable that has one, stated or derived
    values: Mapping[str, float]  # of the variables that have one value
    answers: Sequence[str]  # the variables whose units were sought

    @property
    def known(self) -> KnownUnits:
        return self.derivation.known

    def __iter__(self) -> Iterator[str]:
        for name, derived in self.derivation.derived.items():
            if derived.taken_as_pure and derived.text and not self.known.in_file:
                pure = _are(derived.taken_as_pure)
                yield f"{pure} taken to have no unit, so {name} is in {derived.text}; --unit {name}=UNIT sets another"
            if derived.multiplier != 1 and derived.text and not self.known.in_file and not self.known.setting:
                yield (
                    f"{name} is in {derived.text} if the factor {derived.multiplier:.4g} is a pure number; "
                    f"if it hides a unit, add --unit {name}=UNIT --formula-units as-given"
                )
        yield from self._on_conversions()
        physical = [decision for decision in self.decisions if self._is_physical(decision)]
        yield from self._on_temperatures(physical)
        for decision in physical:
            yield from self._on_rotation(decision)
            for junction in decision.junctions:
                yield from junction.doubts
        if self.known.in_file:
            yield from self._on_clashes_in_a_file()
        else:
            yield from self._on_numbers_as_typed()

    def _option(self, setting: str) -> str:
        return f'formula_units = "{setting}"' if self.known.in_file else f"--formula-units {setting}"

    def _with_units(self, decisions: Sequence[Decision]) -> list[str]:
        """Return the variables of some equations that have a unit, in an order that the formulas' does not change."""
        names = {name for decision in decisions for name in decision.written.names}
        with_units = [name for name in names if self.texts.get(name, "") not in ("", *PURE_NUMBER)]
        return sorted(with_units, key=lambda name: (name.casefold(), name))

    def _on_conversions(self) -> Iterator[str]:
        converted = [decision for decision in self.decisions if decision.is_converted]
        if converted and not self.known.setting:
            units = ", ".join(map(self._in_its_unit, self._with_units(converted)))
            yield (
                f"the formula is taken as physical, so its values are converted between their units ({units}); "
                f"if it wants the numbers as typed, add {self._option('as-given')}"
            )
        for decision in self.decisions:
            if decision.in_si:
                names = sorted(name for name in decision.written.names if name not in self.known.products)
                unsure = listed([name for name in names if name not in decision.pure] or ["the function"])
                yield f"no unit is stated for {unsure}, so SI units are assumed; give any other with --unit"

    def _is_physical(self, decision: Decision) -> bool:
        """Return whether the units of an equation bear on its result. In a file, only conversions are noted."""
        is_sound = not decision.obstacles and not self.known.in_file and self.known.setting != "as-given"
        return decision.is_converted or is_sound

    def _on_temperatures(self, decisions: Sequence[Decision]) -> Iterator[str]:
        names = [name for name in self._with_units(decisions) if name not in self.derivation.derived]
        absolute = [name for name in names if any(name in each.offsets.keys() - each.differences for each in decisions)]
        differences = [name for name in names if any(name in decision.differences for decision in decisions)]
        if absolute:
            scale = self.known.products[absolute[0]].lone_name
            yield f"{_are(absolute)} counted from absolute zero; a difference of temperature is written delta_{scale}"
        if differences:
            yield f"{_are(differences)} taken as a difference of temperature; for an absolute one, use K"

    def _on_rotation(self, decision: Decision) -> Iterator[str]:
        if decision.inference and "rpm" in decision.inference.own_conversions and not self.known.setting:
            yield "a constant in the formula turns minutes into seconds, so rpm are not converted again"
        # In a ratio of two speeds, it does not matter how they are counted.
        if not any(sum(size_of(junction.ratio.unit).angles.values()) for junction in decision.junctions):
            return
        for name, counting in decision.countings.items():
            if counting.is_evident or name in self.derivation.derived:
                continue
            counted = "radians" if counting.in_radians else "revolutions"
            if not is_rate(self.known.products[name]):
                remedy = "otherwise, multiply or divide it by 2π"
            elif counting.in_radians:
                remedy = f"revolutions, add --unit {name}=1/s"
            else:
                remedy = f"radians, add --unit {name}=rad/s"
            yield (
                f"{name} in {self.texts[name]} enters the formula in {counted}, and 1 revolution = 2π rad; "
                f"if the formula wants {remedy}"
            )

    def _on_clashes_in_a_file(self) -> Iterator[str]:
        for decision in self.decisions if not self.known.setting else ():
            clashes = self._clashes(decision) or "the units of the formula's variables do not cancel"
            if not decision.is_converted and self._has_unexplained_factor(decision):
                yield (
                    f"{clashes}, and the numbers are used as they stand; "
                    f"add {self._option('consistent')} to convert them, or {self._option('as-given')} if this is right"
                )

    def _has_unexplained_factor(self, decision: Decision) -> bool:
        """Return whether an equation needs a conversion factor that none of its constants comes near."""
        for junction in decision.junctions:
            ratio = junction.ratio
            if junction.factor in (None, 1) or not junction.is_anchored or ratio.has_ratio_unit or ratio.angle_names:
                continue
            logarithm = sum(power * math.log(number) for number, power in ratio.numbers)
            for name, power in ratio.unitless.items():
                logarithm += power * math.log(abs(self.known.constants.get(name, 1)) or 1)
            if abs(logarithm) < math.log(1e100) and not is_nearer(math.exp(logarithm), float(junction.factor or 1)):
                return True
        return False

    def _clashing(self, decision: Decision) -> list[tuple[str, str]]:
        """Return the first two variables that measure the same thing in different units, if there are any."""
        names = [name for name in decision.written.names if name in self._with_units([decision])]
        if not any(junction.factor not in (None, 1) for junction in decision.junctions[-1:]):
            names = [name for name in names if name != decision.written.subject]  # an empirical answer has any unit
        for one, other in combinations(names, 2):
            first = size_of(self.known.products[one])
            second = size_of(self.known.products[other])
            if first.dimensions and measure_alike(first, second) and not math.isclose(first.factor, second.factor):
                return [(one, other)]
        return []

    def _clashes(self, decision: Decision) -> str:
        """Return what `_clashing` finds, in words."""
        for one, other in self._clashing(decision):
            return f"{one} and {other} are in different units, {self.texts[one]} and {self.texts[other]}"
        return ""

    def _on_numbers_as_typed(self) -> Iterator[str]:
        """Yield one note for the numbers that are used as typed and the answers that have no unit."""
        doubtful = [decision for decision in self.decisions if decision.obstacles and not decision.in_si]
        lacking = [name for name in sorted(self.answers) if self._lacks_a_unit(name)]
        sentences = []
        if not self.known.setting and (lacking or any(map(self._depends_on_the_sort, doubtful))):
            sentences += self._as_typed(doubtful) if doubtful else []
        if lacking:
            sentences.append(self._how_to_give_a_unit(lacking, doubtful))
        if sentences:
            yield ". ".join([sentences[0], *(sentence[0].upper() + sentence[1:] for sentence in sentences[1:])])

    def _depends_on_the_sort(self, decision: Decision) -> bool:
        """Return whether the numbers as typed differ from those in SI units, or cannot be right in any."""
        names = self._with_units([decision])
        return not all(map(self._is_si, names)) or any(map(_is_plain_imbalance, decision.obstacles))

    def _is_si(self, name: str) -> bool:
        unit = self.known.products[name]
        return math.isclose(size_of(unit).factor, 1) and not zero_of(unit)

    def _lacks_a_unit(self, name: str) -> bool:
        """Return whether an answer has no unit although it would have one if the unitless variables were pure."""
        if name in self.known.products:
            return False
        for decision in self.decisions:
            for junction in decision.junctions:
                if name in junction.ratio.unitless and size_of(junction.ratio.unit).dimensions:
                    return True
            has_dimensions = any(size_of(self.known.products[own]).dimensions for own in self._with_units([decision]))
            if name == decision.written.subject and decision.obstacles and has_dimensions and name not in decision.pure:
                return True
        return False

    def _as_typed(self, decisions: Sequence[Decision]) -> list[str]:
        names = [name for name in self._with_units(decisions) if name not in self.derivation.derived]
        used = [self._as_used(name) for name in names]
        reason = _reason([obstacle for decision in decisions for obstacle in decision.obstacles], self.answers)
        verb = "are otherwise used" if any(decision.is_converted for decision in decisions) else "are used"
        sentences = [f"the numbers {verb} as typed ({', '.join(used)}), since {reason}"]
        for decision in decisions:
            clashes = "" if decision.is_converted else self._clashes(decision)
            sentences += [f"note that {clashes}"] if clashes else []
            sentences += self._outcomes(decision)
        if any(obstacle.cause != Cause.CONVERSION for decision in decisions for obstacle in decision.obstacles):
            sentences += self._how_to_name_a_unit(names, decisions)
        sentences.append("add --formula-units as-given if this is right, or consistent if no constant hides a unit")
        return list(dict.fromkeys(sentences))

    def _how_to_name_a_unit(self, names: Sequence[str], decisions: Sequence[Decision]) -> list[str]:
        """Return advice with the likeliest example: the unit of a like variable, or metres for millimetres."""
        subjects = [decision.written.subject for decision in decisions]
        inputs = [name for name in names if name not in subjects and not self._is_si(name)]
        example = "NAME=UNIT"
        for name in reversed(inputs):
            if self.known.products[name].lone_name in ("mm", "cm"):
                example = f"{name}=m"
        for decision in decisions:
            for one, other in self._clashing(decision):
                smaller, larger = sorted((one, other), key=lambda name: size_of(self.known.products[name]).factor)
                example = f"{smaller}={self.texts[larger]}"
        return [f"if the formula wants another unit, name it, as --unit {example}"] if inputs else []

    def _as_used(self, name: str) -> str:
        value = f" = {self.values[name]:g}" if name in self.values else ""
        return f"{name}{value} {self.texts[name]}" if value else self._in_its_unit(name)

    def _in_its_unit(self, name: str) -> str:
        return f"{name} in {'inches' if self.texts[name] == 'in' else self.texts[name]}"

    def _outcomes(self, decision: Decision) -> Iterator[str]:
        """Yield the unit in which an equation gives its subject, where that is news."""
        subject = decision.written.subject
        if not subject or not self.texts.get(subject):
            return
        if subject in self.derivation.derived:
            yield f"this gives {subject} in {self.texts[subject]}"
            return
        last = decision.junctions[-1] if decision.junctions else None
        if last and last.factor not in (None, 1) and not last.ratio.unitless and last.ratio.odd_numbers:
            declared = without_cycles(self.known.products[subject])
            factor = float(last.factor or 1) / last.ratio.odd_factor
            actual = exact_name(UnitProduct(declared.powers, declared.scale * factor))
            if actual and not math.isclose(factor, 1):
                yield f"the other units then give {subject} in {actual}, and not in {self.texts[subject]}"

    def _how_to_give_a_unit(self, names: Sequence[str], decisions: Sequence[Decision]) -> str:
        advice = f"no unit can be worked out for {listed(names)}; state it with --unit {names[0]}=UNIT"
        unitless = [
            name
            for decision in decisions
            for name in decision.written.names
            if name not in self.known.products and name not in self.answers and name not in decision.pure
        ]
        if unitless and not any(obstacle.blocks for decision in decisions for obstacle in decision.obstacles):
            advice += f", or give each value its unit and mark a pure number with --unit {unitless[0]}=1"
        return advice


def _is_plain_imbalance(obstacle: Obstacle) -> bool:
    """Return whether dimensions differ with no constant to explain it, which is most likely a mistake."""
    ratio = obstacle.junction.ratio
    is_odd = bool(ratio.odd_numbers) or not ratio.unit.has_whole_powers
    return obstacle.cause == Cause.IMBALANCE and bool(ratio.unit.powers) and not is_odd


def _reason(obstacles: Sequence[Obstacle], answers: Sequence[str]) -> str:
    """Return the weightiest reason not to convert, as a clause."""
    for obstacle in obstacles:
        if obstacle.cause == Cause.CONVERSION:
            return f"the constant {obstacle.culprit} converts their units"
        if obstacle.cause == Cause.POSSIBLE_CONVERSION:
            constant = "the value of" if obstacle.culprit[0].isalpha() else "a constant such as"
            return f"{constant} {obstacle.culprit} may hide or convert a unit"
    for obstacle in obstacles:
        ratio = obstacle.junction.ratio
        if ratio.odd_numbers:
            return f"a constant such as {ratio.odd_numbers[0][0]:g} may hide a unit"
        if _is_plain_imbalance(obstacle):
            return (
                f"the dimensions differ by {si_unit(size_of(ratio.unit))}, so check the formula unless it is empirical"
            )
    for obstacle in obstacles:
        if obstacle.cause == Cause.IMBALANCE and not obstacle.junction.ratio.unit.powers:
            return "a table or a function cannot tell its units"
    unitless = {name for obstacle in obstacles for name in obstacle.junction.ratio.unitless if name not in answers}
    if unitless:
        return f"no unit is stated for {listed(sorted(unitless))}"
    for obstacle in obstacles:
        for number, _ in obstacle.junction.ratio.numbers:
            if number >= LEAST_STEP:
                return f"the constant {number:g} may convert a unit"
    return "the formula looks empirical"
