"""Decides how far the argument of a function reaches, where LaTeX gives it no brackets.

Print has one firm rule: the argument is the product that follows, up to the next sign or function, as in
sin 2x cos y. Beyond that, readers go by what the letters usually mean. In cos ω(t - u) the bracket belongs to the
argument, because ω is a rate and no angle. In sin θ(a + b) it does not. The same custom is followed here. It can be
wrong, so each such choice is marked as doubtful, and the user is shown both readings.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

# Frequencies, wave numbers, periods and wavelengths. A product of these needs another factor to become an angle.
_RATES = set("πωΩνfkmnλTL")
_ENDS_IN_ANGLE = re.compile(r"[θφ](_\w+)?$")


class Follower(Enum):
    """What comes after the part of an argument that has been read."""

    SYMBOL = auto()  # a letter or a number
    COMPOUND = auto()  # a bracket, a fraction or a root
    EXPONENTIAL = auto()  # e^x, or a bracket that holds a function
    TIMES = auto()
    SLASH = auto()


class Reach(NamedTuple):
    """Whether the argument takes in what follows, and whether a reader might decide otherwise."""

    continues: bool
    is_doubtful: bool


def lacks_a_factor(function: str, argument: str) -> bool:
    """Return whether the argument holds only numbers and rates. A logarithm may be taken of anything."""
    if function.startswith(("ln", "log")):
        return False
    initials = set(re.findall(r"(?<!\w)[^\W\d]", argument))
    return initials <= _RATES


def reach(function: str, argument: str, follower: Follower, is_spaced: bool) -> Reach:
    """Return whether `argument`, in the plain notation, goes on. `is_spaced` says that a space follows it."""
    if argument.endswith("°"):
        return Reach(continues=False, is_doubtful=follower is Follower.SLASH)
    is_incomplete = lacks_a_factor(function, argument)

    if follower is Follower.TIMES:
        return Reach(continues=False, is_doubtful=is_incomplete)
    if follower is Follower.COMPOUND:
        return Reach(continues=is_incomplete, is_doubtful=True)
    if follower is not Follower.SYMBOL:
        return Reach(continues=False, is_doubtful=True)
    if _ENDS_IN_ANGLE.search(argument):
        return Reach(continues=not is_spaced, is_doubtful=True)
    looks_complete = is_spaced or argument.endswith(")")
    return Reach(continues=True, is_doubtful=looks_complete and not is_incomplete)
