"""Families of lines on a grid, whose axes are graduated to straighten them where that can be done."""

from collections.abc import Iterator

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.grids.search import grids
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


def suits(analysis: Analysis) -> bool:
    return analysis.freedom == 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    yield from grids(analysis, space, straightened=True)
