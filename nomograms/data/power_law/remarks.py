"""What the key of a sheet says about a fit, in every language."""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from nomograms.data.power_law.equation import rounded_shift
from nomograms.data.power_law.fitting import FittedLaw
from nomograms.model.chartfile.schema import Note
from nomograms.typeset.numerals import numeral, rounded
from nomograms.wording import Language, phrase

_NEGLIGIBLE = 1e-4  # per cent; a smaller scatter is only the rounding of exact values


def remarks_on(fitted: FittedLaw, symbols: Sequence[str]) -> tuple[Note, ...]:
    """Return the notes for the key. `symbols` are the names that the inputs have on the sheet."""
    notes = _on_simple_law(fitted) if fitted.is_simple else _on_constants(fitted, symbols)
    if fitted.misfit:
        notes.insert(0, _note("misfit"))
    return tuple(notes)


def _on_simple_law(fitted: FittedLaw) -> list[Note]:
    """Return the largest residual, and the test of the square law."""
    largest = _two_figures(np.abs(fitted.residuals).max())
    notes = [_note("residuals", len(fitted.data.y), largest)]
    free = fitted.free
    if free and (interval := free.exponent_intervals[0]):
        notes.append(_note("interval", *map(rounded, (free.law.exponents[0], *interval))))
    return [*notes, _note(fitted.square_law_phrase)]


def _on_constants(fitted: FittedLaw, symbols: Sequence[str]) -> list[Note]:
    """Return the scatter, and the interval of each constant."""
    estimate = fitted.estimate
    points = len(fitted.data.y)
    if estimate.scatter is None:
        return [_note("no scatter", points)]
    per_cent = 100 * estimate.scatter
    notes = [_note("scatter", points, _two_figures(per_cent) if per_cent > _NEGLIGIBLE else 0)]

    parts: list[tuple[str | float, ...]] = []
    if estimate.coefficient_interval:
        parts.append(("coefficient interval", *map(rounded, estimate.coefficient_interval)))
    if estimate.shift_interval:
        ends = [rounded_shift(end, fitted.law, fitted.data) for end in estimate.shift_interval]
        parts.append(("shift interval", *ends))
    for symbol, interval in zip(symbols, estimate.exponent_intervals):
        if interval:
            parts.append(("exponent interval", f"`{symbol}`", *map(rounded, interval)))
    if parts:
        text: dict[Language, str] = {}
        for language in get_args(Language):
            listed = phrase("semicolon", language).join(_said(language, *part) for part in parts)
            text[language] = phrase("confidence", language, listed)
        notes.append(Note(text=text))
    for symbol, exponent in zip(symbols, fitted.fixed):
        if exponent is not None:
            notes.append(_note("fixed exponent", f"`{symbol}`"))
    return notes


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")


def _note(key: str, *parts: str | float) -> Note:
    return Note(text={language: _said(language, key, *parts) for language in get_args(Language)})


def _said(language: Language, key: str | float, *parts: str | float) -> str:
    """Return a phrase with its numbers written as the language writes them."""
    texts = [part if isinstance(part, str) else numeral(part, comma=language == "fr") for part in parts]
    return phrase(str(key), language, *texts)
