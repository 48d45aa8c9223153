"""Writes a linear predictor as a formula, with a table for each curve and for the coefficients of each factor."""

import math
from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

import numpy as np

from nomograms.data.sources.models.predictors import Predictor
from nomograms.data.sources.models.terms import SLICE_POINTS, Shape, Term
from nomograms.formula.tables.one_way import Table
from nomograms.model.chartfile.schema import TableKeys
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError

Codes = dict[Any, float]  # the number by which the formula knows each level

_LARGEST_TABLE = 4097
_NARROWEST_STEP = 1e-7  # of a curve's range: a table is refined no further
_JUMP = 1e-3  # of a curve's height: a greater rise over the narrowest step is a jump
_CURVE_FIGURES = 3  # more than a coefficient has, since rounding would make a nearly level curve turn back


def codes_for(predictor: Predictor, effects: Array) -> Codes:
    """Return a code for each level of a factor. Codes in the order of the effects put all levels on one row."""
    if predictor.is_boolean:
        return {False: 0.0, True: 1.0}
    ranks = np.argsort(np.argsort(effects, kind="stable"))
    return {level: float(rank) for level, rank in zip(predictor.levels, ranks)}


class Writer:
    """Writes terms to so many figures, and keeps the tables that they call."""

    def __init__(
        self, predictors: Mapping[str, Predictor], codes: Mapping[str, Codes], taken: Collection[str], figures: int
    ) -> None:
        self.predictors = predictors
        self.codes = codes
        self.taken = taken
        self.figures = figures
        self.tables: dict[str, TableKeys] = {}
        self._curves: dict[Shape, str] = {}

    def sum(self, terms: list[Term]) -> str:
        """Return the formula. Terms that differ only in the level of one factor share a table of coefficients."""
        gathered: dict[tuple[str, tuple[Shape, ...]], dict[Any, float]] = {}
        for coefficient, shapes in terms:
            of_factors = [shape for shape in shapes if shape.level is not None]
            longest = max(of_factors, key=lambda shape: len(self.codes[shape.name]), default=None)
            others = tuple(shape for shape in shapes if shape is not longest)
            factor, level = (longest.name, longest.level) if longest else ("", None)
            gathered.setdefault((factor, others), {})[level] = coefficient
        products = []
        for (factor, others), coefficients in gathered.items():
            first = self._by_level(factor, coefficients) if factor else f"{coefficients[None]:.{self.figures}g}"
            texts = [first, *map(self._text, others)]
            products.append("*".join(texts).removeprefix("1*"))
        return " + ".join(products).replace("+ -", "- ")

    def _text(self, shape: Shape) -> str:
        if shape.level is not None:
            return f"({shape.name} == {self.codes[shape.name][shape.level]:g})"
        if shape.is_curve and shape not in self._curves:
            self._curves[shape] = self._call("f", shape.name, self._tabulated(shape))
        return shape.text or self._curves[shape]

    def _by_level(self, name: str, coefficients: Mapping[Any, float]) -> str:
        points = []
        for level, code in self.codes[name].items():
            points.append((code, float(f"{coefficients.get(level, 0):.{self.figures}g}")))
        return self._call("g", name, TableKeys(points=tuple(sorted(points)), interpolation="linear"))

    def _call(self, letter: str, argument: str, table: TableKeys) -> str:
        names = (f"{letter}{i}" for i in count(1))
        name = next(name for name in names if name not in self.tables and name not in self.taken)
        self.tables[name] = table
        return f"{name}({argument})"

    def _tabulated(self, shape: Shape) -> TableKeys:
        x, y = _sampled(self.predictors[shape.name], shape, self.figures)
        decimals = self.figures + _CURVE_FIGURES - math.floor(math.log10(np.ptp(y)))
        heights = np.round(y, decimals) + 0.0
        return TableKeys(points=tuple(zip(x.tolist(), heights.tolist())))


def _sampled(predictor: Predictor, shape: Shape, figures: int) -> tuple[Array, Array]:
    """Return enough points of a curve for a table of them to be true to so many figures."""
    low, high = predictor.span
    decimals = 9 - math.floor(math.log10(high - low))
    x = np.linspace(low, high, SLICE_POINTS)
    x[1:-1] = x[1:-1].round(decimals)
    y = shape.function(x)
    while len(x) < _LARGEST_TABLE:
        middles = np.round((x[1:] + x[:-1]) / 2, decimals)
        at_middles = shape.function(middles)
        is_narrow = np.diff(x) < _NARROWEST_STEP * (high - low)
        jumps = middles[is_narrow & (np.abs(np.diff(y)) > _JUMP * np.ptp(y))]
        if jumps.size:
            raise ChartError(
                f"the effect of {predictor.column} jumps at {jumps[0]:.4g}, and a scale cannot; "
                "fit the model to a column of categories made from it"
            )
        misses = np.abs(Table("", np.c_[x, y].tolist())(middles) - at_middles)
        is_coarse = (misses > 10.0**-figures * np.ptp(y)) & ~is_narrow
        if not is_coarse.any():
            break
        places = np.flatnonzero(is_coarse) + 1
        x = np.insert(x, places, middles[is_coarse])
        y = np.insert(y, places, at_middles[is_coarse])
    return x, y
