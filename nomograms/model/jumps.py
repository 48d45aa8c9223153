"""Notes on values that lie inside a jump of a table, where the interpolation is only a guess."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from nomograms.formula.algebra.expression import Expr, Range, Values, symbol
from nomograms.formula.tables.grid import GridTable
from nomograms.model.model import Model


def jumps_in_solution(model: Model, solution: Values) -> Iterator[str]:
    """Yield a note for each jump that a solution, or any case of it, lies inside."""
    for call in _calls(model):
        if isinstance(call.table, GridTable) and set(call.names) <= solution.keys():
            for axis, low, high in sorted(call.table.jumps_at(*(argument(solution) for argument in call.args))):
                yield f"{_jump(call.args[axis], low, high)}, so a value between those is only a guess"


def jumps_on_chart(model: Model) -> Iterator[str]:
    """Yield a note for each table that jumps within the chart's ranges."""
    for name, (low, high) in jumping_ranges(model).items():
        yield f"{_jump(symbol(name), low, high)}, so the chart is left empty there"


def jumping_ranges(model: Model) -> dict[str, Range]:
    """Return for each table that jumps on the chart the variable with fewest jumps, and an interval that holds them."""
    found = {}
    for call in _calls(model):
        if not isinstance(call.table, GridTable) or any(argument.op != "name" for argument in call.args):
            continue
        middles = []
        for argument, heads in zip(call.args, call.table.heads):
            low, high = model.relation.ranges.get(argument.text, (heads[0], heads[-1]))
            own = np.clip((heads[:-1] + heads[1:]) / 2, low, high)
            middles.append([model.parameters[argument.text]] if argument.text in model.parameters else own)
        jumps = call.table.jumps_at(*np.meshgrid(*middles))
        counts = Counter(jump.axis for jump in sorted(jumps))
        if counts:
            axis = min(counts, key=lambda axis: counts[axis] / len(middles[axis]))
            ends = [end for jump in jumps if jump.axis == axis for end in (jump.low, jump.high)]
            found[call.args[axis].text] = min(ends), max(ends)
    return found


def _calls(model: Model) -> list[Expr]:
    return [part for equation in model.equations for part in equation.residual.walk() if part.table]


def _jump(argument: Expr, low: float, high: float) -> str:
    name = argument.text if argument.op == "name" else "its argument"
    return f"the table jumps between {name} = {low:g} and {high:g}"
