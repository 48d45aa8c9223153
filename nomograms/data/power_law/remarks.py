"""What the key of a sheet says about a fit, in every language."""

import math
from collections.abc import Sequence
from typing import get_args

import numpy as np

from nomograms.data.power_law.fitting import FittedLaw
from nomograms.data.power_law.law import Interval
from nomograms.model.chartfile.schema import Note
from nomograms.support.phrases import Language, phrase
from nomograms.typeset.numerals import numeral, rounded

_NEGLIGIBLE = 1e-4  # per cent; a smaller scatter is only the rounding of exact values
_WRITTEN_OUT = (1e-4, 1e5)  # other numbers get a power of ten, as they do in the formula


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
    """Return the scatter, and a line for the interval of each constant."""
    estimate = fitted.estimate
    points = len(fitted.data.y)
    if estimate.scatter is None:
        return [_note("no scatter", points)]
    per_cent = 100 * estimate.scatter
    if per_cent < _NEGLIGIBLE:
        return [_note("exact fit", points)]

    notes = [_note("scatter", points, _two_figures(per_cent))]
    if estimate.coefficient_interval:
        notes.append(_interval_note("coefficient interval", estimate.coefficient_interval))
    if estimate.shift_interval:
        notes.append(_interval_note("shift interval", estimate.shift_interval))
    for symbol, interval, fixed in zip(symbols, estimate.exponent_intervals, fitted.fixed):
        if fixed is not None:
            notes.append(_note("fixed exponent", f"`{symbol}`"))
        elif interval:
            notes.append(_interval_note("exponent interval", interval, f"`{symbol}`"))
    return notes


def _interval_note(key: str, interval: Interval, *names: str) -> Note:
    """Return the line for an interval. Its ends are rounded where its width has two figures."""
    low, high = interval
    width = high - low or math.ulp(high)
    text: dict[Language, str] = {}
    for language in get_args(Language):
        ends = []
        for end in interval:
            # An end that is much smaller than the width keeps two figures of its own.
            decimals = 1 - math.floor(math.log10(min(width, abs(end) or width)))
            powers = not _WRITTEN_OUT[0] < abs(end) < _WRITTEN_OUT[1]
            ends.append(numeral(round(end, decimals), language == "fr", max(decimals, 0), powers))
        text[language] = phrase(key, language, *names, *ends)
    return Note(text=text)


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")


def _note(key: str, *parts: str | float) -> Note:
    return Note(text={language: _said(language, key, *parts) for language in get_args(Language)})


def _said(language: Language, key: str, *parts: str | float) -> str:
    """Return a phrase with its numbers written as the language writes them."""
    texts = [part if isinstance(part, str) else numeral(part, comma=language == "fr") for part in parts]
    return phrase(key, language, *texts)
