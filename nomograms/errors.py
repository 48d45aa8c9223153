"""What the package raises and warns with."""

import inspect
import warnings
from collections.abc import Iterable


class ChartError(ValueError):
    """Bad input. The message names the cause, the place and, where there is one, the remedy."""


class CheckFailed(ChartError):
    """A chart was laid out, measured, and found to read wrong."""


class Unsuited(ChartError):
    """This construction cannot chart this formula; another may."""


class Crowded(ChartError):
    """The chart would not be legible in the room it was given."""


class Unforeseen(ChartError):
    """Not the input's fault. It has an exit status of its own, so that it cannot pass for a verdict."""

    @staticmethod
    def of(error: Exception) -> "Unforeseen":
        if isinstance(error, MemoryError):
            return Unforeseen("out of memory")
        return Unforeseen(f"a fault in nomograms itself; please report it: {type(error).__name__}: {error}")


class ChartWarning(UserWarning):
    """The result is right, but there is something the user should know about it."""


def warn(message: str) -> None:
    """The warning points at the user's own line, however deep in the package it arose."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("nomograms."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ChartWarning, stacklevel=level)


def quoted(text: object) -> str:
    """Users' text for a message, cut short if it is long."""
    text = str(text)
    return repr(text if len(text) <= 70 else text[:67] + "...")


def unknown(what: str, name: str, choices: Iterable[str]) -> ChartError:
    """The error for a misspelt name, offering the nearest right one."""
    import difflib

    choices = list(choices)
    near = [c for c in choices if c.lower() == name.lower()] or difflib.get_close_matches(name[:80], choices, 1)
    advice = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(choices) or 'none'}"
    return ChartError(f"unknown {what} {quoted(name)}; {advice}")
