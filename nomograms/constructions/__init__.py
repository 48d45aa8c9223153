"""The ways of charting a formula. Each is the module of its name, with two functions:

    suits(analysis) -> bool                       whether to try it when the user has not asked for it
    candidates(analysis, space) -> Iterator[Plan]  or raises Unsuited, with the reason

The list imports none of them, since the command line reads it before it knows whether anything is to be drawn.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str
    alignment: bool  # read with a straightedge, as against along the lines of a grid
    suits: str  # for the table in the tutorial


# The simplest first.
KINDS = (
    Kind("single", True, "two variables; folded into columns where there is room"),
    Kind("concurrent", True, "sums of reciprocals"),
    Kind("parallel", True, "f(u) + g(v) = h(w), products, and what can be made so; several formulas in two inputs"),
    Kind("n", True, "products and ratios whose ranges reach zero"),
    Kind("chain", True, "four to eight variables in sums and products; the key gives the order of joining"),
    Kind("curved", True, "f(u) + g(v)·h(w) + k(w) = 0, and some forms with two curved scales"),
    Kind("fitted", True, "other smooth formulas of three variables, approximately"),
    Kind("intersection", False, "any formula of three variables"),
    Kind("curves", False, "one variable against another, on ordinary axes"),
)
ANY_ALIGNMENT = "alignment"
KIND_NAMES = (ANY_ALIGNMENT, *(kind.name for kind in KINDS))
