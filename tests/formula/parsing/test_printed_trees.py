"""A random expression, printed in any notation, is read back with the value that plain Python gives it."""

import math
import operator
import random
from typing import NamedTuple

import pytest

from nomograms.formula.parsing.parser import parse_equation
from nomograms.formula.parsing.pasted import plain

VALUES = {"a": 1.7, "b": -0.6, "x": 2.9}
NUMBERS = ("2", "3", "0.5", "1.25")
TREES = 150
DEPTH = 4

# How tightly a piece of text holds together. It gets brackets where it is looser than its place needs.
SUM, PRODUCT, POWER, ATOM = range(4)


class Tree(NamedTuple):
    op: str
    args: tuple = ()


OPERATIONS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow, "max": max,
    "neg": operator.neg, "sqrt": math.sqrt, "ln": math.log, "sin": math.sin, "exp": math.exp, "abs": abs,
    "root4": lambda x: math.sqrt(math.sqrt(x)),
}  # fmt: skip
BINARY = ("+", "-", "*", "/", "^", "max")

# A form is a template, how tightly it holds together, and how tightly each of its arguments must.
PLAIN = {
    "+": ("% + %", SUM, SUM, PRODUCT),
    "-": ("% - %", SUM, SUM, PRODUCT),
    "*": ("%*%", PRODUCT, PRODUCT, POWER),
    "/": ("%/%", PRODUCT, PRODUCT, POWER),
    "^": ("%^%", POWER, ATOM, ATOM),
    "neg": ("-%", SUM, POWER),
    "max": ("max(%, %)", ATOM, SUM, SUM),
    "root4": ("%^(1/4)", POWER, ATOM),
    **{name: (f"{name}(%)", ATOM, SUM) for name in ("sqrt", "ln", "sin", "exp", "abs")},
    "brackets": "(%)",
    "equation": "y = %",
    "pi": "pi",
}
LATEX = PLAIN | {
    "*": (r"% \cdot %", PRODUCT, PRODUCT, POWER),
    "/": (r"\frac{%}{%}", POWER, SUM, SUM),
    "^": ("%^{%}", POWER, ATOM, SUM),
    "max": (r"\max(%, %)", POWER, SUM, SUM),
    "sqrt": (r"\sqrt{%}", POWER, SUM),
    "root4": (r"\sqrt[4]{%}", POWER, SUM),
    "ln": (r"\ln %", POWER, ATOM),
    "sin": (r"\sin\left(%\right)", POWER, SUM),
    "exp": (r"\exp{%}", POWER, SUM),
    "abs": (r"\left|%\right|", ATOM, SUM),
    "brackets": r"\left(%\right)",
    "equation": "$y = %$",
    "pi": r"\pi ",
}
WIKIPEDIA = LATEX | {
    "*": (r"%\times %", PRODUCT, PRODUCT, POWER),
    "/": (r"{% \over %}", POWER, SUM, SUM),
    "sqrt": (r"{\sqrt {%}}", POWER, SUM),
    "root4": (r"{\sqrt[{4}]{%}}", POWER, SUM),
    "sin": (r"\operatorname {sin} {\bigl (}%{\bigr )}", POWER, SUM),
    "exp": (r"\exp \left[%\right]", POWER, SUM),
    "equation": r"{\displaystyle y=%\,\!.}",
    "names": {"a": r"{\boldsymbol {a}}", "b": r"\mathrm {b} ", "x": "x"},
}
WORD = PLAIN | {
    "-": ("%−%", SUM, SUM, PRODUCT),
    "*": ("%×%", PRODUCT, PRODUCT, POWER),
    "/": ("%⁄%", PRODUCT, PRODUCT, POWER),
    "sqrt": ("√(%)", POWER, SUM),
    "root4": ("⁴√(%)", POWER, SUM),
    "ln": ("ln\u2061〖%〗", POWER, SUM),
    "abs": ("|%|", ATOM, SUM),
    "equation": "𝑦=%",
    "pi": "𝜋",
    "names": {"a": "𝑎", "b": "𝑏", "x": "𝑥"},
}
SPREADSHEET = PLAIN | {
    **{name: (f"{name.upper()}(%)", ATOM, SUM) for name in ("sqrt", "ln", "sin", "exp", "abs")},
    "^": ("%^%", POWER, POWER, ATOM),
    "neg": ("-%", POWER, ATOM),
    "max": ("MAX(%,%)", ATOM, SUM, SUM),
    "root4": ("POWER(%,1/4)", ATOM, SUM),
    "equation": "=%",
    "pi": "PI()",
    "names": {"a": "$A$1", "b": "B1", "x": "X$1"},
}
NUMPY = PLAIN | {
    **{name: (f"np.{name}(%)", ATOM, SUM) for name in ("sqrt", "sin", "abs")},
    "^": ("%**%", POWER, ATOM, POWER),
    "ln": ("math.log(%)", ATOM, SUM),
    "exp": ("np.e**%", POWER, POWER),
    "max": ("np.maximum(%, %)", ATOM, SUM, SUM),
    "root4": ("numpy.power(%, 0.25)", ATOM, SUM),
    "equation": "y = %  # the result",
    "pi": "np.pi",
}
MATLAB = PLAIN | {
    "*": ("%.*%", PRODUCT, PRODUCT, POWER),
    "/": ("%./%", PRODUCT, PRODUCT, POWER),
    "^": ("%.^%", POWER, POWER, ATOM),
    "ln": ("log(%)", ATOM, SUM),
    "root4": ("nthroot(%, 4)", ATOM, SUM),
    "equation": "y = (%).*1;",
}
NOTATIONS = {
    "plain": PLAIN, "LaTeX": LATEX, "Wikipedia": WIKIPEDIA, "Word": WORD,
    "spreadsheet": SPREADSHEET, "numpy": NUMPY, "MATLAB": MATLAB,
}  # fmt: skip


def random_tree(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return Tree(rng.choice([*VALUES, *VALUES, *NUMBERS, "pi"]))
    op = rng.choice([*OPERATIONS, *BINARY])
    count = 2 if op in BINARY else 1
    return Tree(op, tuple(random_tree(rng, depth - 1) for _ in range(count)))


def value_of(tree):
    if tree.op == "pi":
        return math.pi
    if not tree.args:
        return VALUES.get(tree.op) or float(tree.op)
    value = OPERATIONS[tree.op](*map(value_of, tree.args))
    if abs(value) > 1e6:
        raise OverflowError("its sine would depend on the last digit")
    return value


def cases():
    """Yield trees that are defined, with their values."""
    rng = random.Random(21)
    count = 0
    while count < TREES:
        tree = random_tree(rng, DEPTH)
        try:
            value = value_of(tree)
        except (ValueError, ArithmeticError):
            continue
        count += 1
        yield tree, value


def filled(template, pieces):
    first, *rest = template.split("%")
    return first + "".join(piece + text for piece, text in zip(pieces, rest))


def printed(tree, notation, needed=SUM):
    if tree.op == "pi":
        return notation["pi"]
    if not tree.args:
        return notation.get("names", {}).get(tree.op, tree.op)
    template, binding, *needs = notation[tree.op]
    text = filled(template, [printed(arg, notation, need) for arg, need in zip(tree.args, needs)])
    return text if binding >= needed else filled(notation["brackets"], [text])


@pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
@pytest.mark.parametrize("notation", NOTATIONS.values(), ids=NOTATIONS)
def test_an_expression_keeps_its_value_in_every_notation(notation):
    values = VALUES | {f"{name.upper()}1": value for name, value in VALUES.items()}
    for tree, expected in cases():
        text = filled(notation["equation"], [printed(tree, notation)])
        # The command keeps the rewritten text, and reads that.
        for form in (text, plain(text, VALUES)):
            assert parse_equation(form, VALUES).right(values) == pytest.approx(expected, rel=1e-9, abs=1e-9), text
