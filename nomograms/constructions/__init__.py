"""The ways of charting a formula. Each is the module of its name, with two functions:

    suits(analysis) -> bool                       whether to try it when the user has not asked for it
    candidates(analysis, space) -> Iterator[Plan]  or raises Unsuited, with the reason

The list imports none of them, since the command line reads it before it knows whether anything is to be drawn.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str
    alignment: bool  # read with a straightedge
    price: float  # of its being harder to read, as the logarithm of the error that it must save
    suits: str  # for the table in the tutorial
    pairs: bool = False  # it follows a chart file's `pairs`
    is_grid: bool = False  # read along lines, and drawn for want of anything plainer


# The simplest first.
KINDS = (
    Kind("single", True, 0, "one given variable: a two-sided scale, or adjacent ones for several answers"),
    Kind("parallel", True, 0, "f(u) + g(v) = h(w), products, and what can be made so; several formulas in two inputs"),
    Kind("chain", True, 0, "four to eight variables in sums and products; the key gives the order of joining"),
    Kind("points", False, 0.4, "a function of a sum of up to 20 terms, as a risk model is: points are added up"),
    Kind("concurrent", True, 0.15, "sums of reciprocals, and other sums seen in perspective"),
    Kind("n", True, 0.15, "products and ratios whose ranges reach zero"),
    Kind("curved", True, 0.25, "f(u) + g(v)·h(w) + k(w) = 0, and some forms with two curved scales"),
    Kind("fitted", True, 0.4, "other smooth formulas of three variables, approximately"),
    Kind("binary", True, 0.3, "four or more variables, where pairs act together: each pair gets a small grid", True),
    Kind("net", True, 0.3, "four variables in the form α·f(a) + β·g(b) = γ, with α, β, γ set by the other two", True),
    Kind(
        "coaxial",
        False,
        0.7,
        "any formula of four to eight variables: panels read by turning at right angles",
        True,
        True,
    ),
    Kind("intersection", False, 0.85, "any formula of three variables", is_grid=True),
    Kind("curves", False, 0.85, "one variable against another, on ordinary axes", is_grid=True),
)
ANY_ALIGNMENT = "alignment"
KIND_NAMES = (ANY_ALIGNMENT, *(kind.name for kind in KINDS))
