import math

import pytest

from nomograms.reading.counting import Stroke, countable, counted
from nomograms.reading.numbers import printed_number
from nomograms.scene.sheet import Notation
from nomograms.typeset.fonts import Typeface
from nomograms.typeset.lettering import Type
from nomograms.typeset.numerals import numeral


def strokes(values, numbered, place=float, heavy=()):
    return [Stroke(place(v), 2 if v in heavy else 1, v if v in numbered else math.nan) for v in values]


@pytest.mark.parametrize(
    ("values", "numbered", "place"),
    [
        ([0, 2, 4, 6, 8, 10], (0, 10), float),
        ([-1, -0.5, 0], (-1, 0), float),
        ([0, 15, 30], (0, 30), float),
        ([1, 2, 5, 10], (1, 10), math.log),
        ([1, 10, 100], (1, 100), math.log),
        ([1, 1.1, 1.2, 1.3, 1.4, 1.45], (1, 1.45), float),
        ([1, 1.1, 1.2, 1.3, 1.41], (1, 1.41), float),
        ([0.8, 0.9, 1, 1.5, 2, 2.5], (1, 2), math.log),
    ],
)
def test_ticks_are_counted_as_a_person_would(values, numbered, place):
    assert counted(strokes(values, numbered, place)) == values


def test_long_ticks_are_counted_first():
    values = [1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3]
    assert counted(strokes(values, (1, 3), math.log, heavy=[2])) == values


def test_ticks_that_stop_part_way_cannot_be_counted_and_are_left_out():
    values = [1, 2, 4, 6, 10]
    assert countable(strokes(values, (1, 2, 10), lambda v: -1 / v), values) == [0, 1, 4]


@pytest.mark.parametrize("value", [0, 7, -0.25, 10, 1000, 25_000, 1_250_000.5, 2e-7, 1e-9, -1e12, 3.5e15])
@pytest.mark.parametrize("language", ["en", "fr"])
@pytest.mark.parametrize("form", ["{}", "J = {} 1/s"])
def test_numbers_are_read_as_they_are_set(value, language, form):
    box = Type(Typeface(), language, 7.5, "#000000")(form.format(numeral(value, language == "fr")))
    assert printed_number(box.texts, Notation()) == value
