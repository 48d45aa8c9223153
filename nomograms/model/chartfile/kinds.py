"""The kinds of chart that a file or a command can ask for.

The list imports none of the constructions, since the command line reads it before it knows whether to draw anything.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str
    folder: str  # under constructions/, which holds the module of that name
    alignment: bool  # read with a straightedge
    price: float  # of its being harder to read, as the logarithm of the error that it must save
    suits: str  # for the table in the tutorial
    pairs: bool = False  # it follows a chart file's `pairs`
    is_grid: bool = False  # read along lines, and drawn for want of anything plainer


# The simplest first.
KINDS = (
    Kind(
        "single",
        folder="three_scales",
        alignment=True,
        price=0,
        suits="one given variable: a two-sided scale, or adjacent ones for several answers",
    ),
    Kind(
        "parallel",
        folder="three_scales",
        alignment=True,
        price=0,
        suits="f(u) + g(v) = h(w), products, and what can be made so; several formulas in two inputs",
    ),
    Kind(
        "chain",
        folder="chains",
        alignment=True,
        price=0,
        suits="four to eight variables in sums and products; the key gives the order of joining",
    ),
    Kind(
        "points",
        folder="scores",
        alignment=False,
        price=0.4,
        suits="a function of a sum of up to 20 terms, as a risk model is: points are added up",
    ),
    Kind(
        "concurrent",
        folder="three_scales",
        alignment=True,
        price=0.15,
        suits="sums of reciprocals, and other sums seen in perspective",
    ),
    Kind(
        "n",
        folder="chains",
        alignment=True,
        price=0.15,
        suits="products and ratios whose ranges reach zero",
    ),
    Kind(
        "curved",
        folder="three_scales",
        alignment=True,
        price=0.25,
        suits="f(u) + g(v)·h(w) + k(w) = 0, and some forms with two curved scales",
    ),
    Kind(
        "fitted",
        folder="three_scales",
        alignment=True,
        price=0.4,
        suits="other smooth formulas of three variables, approximately",
    ),
    Kind(
        "binary",
        folder="compound",
        alignment=True,
        price=0.3,
        suits="four or more variables, where pairs act together: each pair gets a small grid",
        pairs=True,
    ),
    Kind(
        "net",
        folder="compound",
        alignment=True,
        price=0.3,
        suits="four variables in the form α·f(a) + β·g(b) = γ, with α, β, γ set by the other two",
        pairs=True,
    ),
    Kind(
        "coaxial",
        folder="compound",
        alignment=False,
        price=0.7,
        suits="any formula of four to eight variables: panels read by turning at right angles",
        pairs=True,
        is_grid=True,
    ),
    Kind(
        "intersection",
        folder="grids",
        alignment=False,
        price=0.85,
        suits="any formula of three variables",
        is_grid=True,
    ),
    Kind(
        "curves",
        folder="grids",
        alignment=False,
        price=0.85,
        suits="one variable against another, on ordinary axes",
        is_grid=True,
    ),
)
ANY_ALIGNMENT = "alignment"
KIND_NAMES = (ANY_ALIGNMENT, *(kind.name for kind in KINDS))
