"""What the package raises and warns with."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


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


_HELD_NOTES: ContextVar[list[str] | None] = ContextVar("held_notes", default=None)


@contextmanager
def holding_notes() -> Iterator[list[str]]:
    """Collect in a list, once each, the notes that `warn` would give. Other threads are not affected."""
    notes: list[str] = []
    token = _HELD_NOTES.set(notes)
    try:
        yield notes
    finally:
        _HELD_NOTES.reset(token)


@contextmanager
def recording_notes(already_given: Iterable[str] = ()) -> Iterator[list[str]]:
    """Collect notes as `holding_notes` does, and give the new ones at the end, even after an error."""
    notes: list[str] = []
    try:
        with holding_notes() as notes:
            yield notes
    finally:
        for note in notes:
            if note not in already_given:
                warn(note)


def warn(message: str) -> None:
    """Give a note. The warning points at the user's own line, however deep in the package it arose."""
    held = _HELD_NOTES.get()
    if held is not None:
        if message not in held:
            held.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith(("nomograms.", "contextlib")):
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
