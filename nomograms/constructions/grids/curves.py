"""Curves on squared paper."""

from collections.abc import Iterator

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.grids.search import grids
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


def suits(analysis: Analysis) -> bool:
    return analysis.freedom == 1


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    yield from grids(analysis, space, straightened=False)
