"""A unit as a product of named units, each raised to a power."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

Powers = Mapping[str, float]

_DECIMALS = 9  # of a power, so that three cube roots make a whole


def combined(first: Powers, second: Powers, exponent: float = 1) -> dict[str, float]:
    """Return the powers of `first` × `second` ** `exponent`, without those that cancel."""
    powers = dict(first)
    for name, power in second.items():
        powers[name] = powers.get(name, 0) + exponent * power
    return {name: power for name, power in powers.items() if round(power, _DECIMALS)}


@dataclass(frozen=True)
class UnitProduct:
    """For example, a million gallons a day has the scale 1e6 and the powers {"gal": 1, "day": -1}."""

    powers: Powers = field(default_factory=dict)
    scale: float = 1.0

    def times(self, other: UnitProduct, exponent: float = 1) -> UnitProduct:
        """Return this unit multiplied by a power of another."""
        return UnitProduct(combined(self.powers, other.powers, exponent), self.scale * other.scale**exponent)

    def scaled(self, factor: float) -> UnitProduct:
        """Return the unit that is `factor` times as large."""
        return UnitProduct(self.powers, self.scale * factor)

    def without(self, names: Collection[str]) -> UnitProduct:
        """Return this unit with some of its names left out."""
        return UnitProduct({name: power for name, power in self.powers.items() if name not in names}, self.scale)

    def renamed(self, new_names: Mapping[str, str]) -> UnitProduct:
        """Return this unit with some names replaced by others. Nothing is converted."""
        powers: Powers = {}
        for name, power in self.powers.items():
            powers = combined(powers, {new_names.get(name, name): power})
        return UnitProduct(powers, self.scale)

    @property
    def lone_name(self) -> str:
        """The name, if the unit is one name to the power of 1; otherwise empty text."""
        return next(iter(self.powers)) if list(self.powers.values()) == [1] else ""

    @property
    def has_whole_powers(self) -> bool:
        """Whether no power is a fraction."""
        return all(round(power, _DECIMALS) % 1 == 0 for power in self.powers.values())

    @property
    def text(self) -> str:
        """The names as they would be typed, such as kg/(m*s^2). The scale is left out."""
        above: list[str] = []
        below: list[str] = []
        for name, power in self.powers.items():
            size = round(abs(power), _DECIMALS)
            side = above if power > 0 else below
            side.append(name if size == 1 else f"{name}^{size:g}")
        numerator = "*".join(above)
        if not below:
            return numerator
        denominator = below[0] if len(below) == 1 else f"({'*'.join(below)})"
        return f"{numerator or 1}/{denominator}"
