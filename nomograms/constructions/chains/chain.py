"""Four or more variables: sums and products side by side, joined by turning lines."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nomograms.constructions.analysis import Analysis
from nomograms.constructions.chains.row import chains
from nomograms.geometry.plan import Plan
from nomograms.geometry.space import Space


def suits(analysis: Analysis) -> bool:
    return analysis.freedom > 2


def candidates(analysis: Analysis, space: Space) -> Iterator[Plan]:
    for plan in chains(analysis, space, all_n=False):
        balances = analysis.separation.balances if analysis.separation else ()
        is_parallel = all(np.ptp(scale.spine[:, 0]) < 1e-6 for scale in plan.scales)
        yield replace(plan, settled=is_parallel and len(balances) == 1 and analysis.is_plain(balances[0]))
