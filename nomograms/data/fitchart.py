"""The chart of a fit: the points and their line on a logarithmic abacus, and the ordinary curve."""

from typing import Any

import msgspec
import numpy as np

from nomograms import limits
from nomograms.data.fit import Fit
from nomograms.errors import ChartError
from nomograms.formula.functions import FUNCTIONS
from nomograms.formula.ranges import rounded_outward
from nomograms.model.chartfile.schema import FORMAT, Spec
from nomograms.model.request import Request
from nomograms.typeset.numerals import numeral, rounded
from nomograms.wording import Language
from nomograms.wording import in_every_language as phrase


def chart_of(fit: Fit, extend: float | None) -> Request:
    """The curve is prolonged to `extend`, or else a little way past the points."""
    data, law = fit.data, fit.law
    limits.at_most(len(data.x), limits.TABLE_ROWS, "points to draw")
    if extend is not None and not 1 / limits.MAGNITUDE < extend < limits.MAGNITUDE:
        raise ChartError("the curve can be extended only to a positive value")
    usable = all(
        n.isascii() and n.isidentifier() and n[0] != "_" and len(n) < 4 and n not in (*FUNCTIONS, "pi", "log")
        for n in data.names
    )
    x, y = data.names if usable and len(set(data.names)) == 2 else ("x", "y")
    a, n, c, u = [name for name in ("a", "n", "c", "u", "b", "m") if name not in (x, y)][:4]
    low, high = float(data.x[data.x > 0].min()), float(data.x.max())
    span = rounded_outward((min(low / 1.2, extend or low), max(high * 1.05, extend or high * 1.4)), np.log, 0.1)
    from_zero = not data.x.all()  # such a point has a place on the ordinary curve alone
    variables: dict[str, Any] = {
        x: {
            "range": (0, span[1]) if from_zero else span,
            "observed": (data.x.min(), high),
            "unit": data.units[0],
            "label": "" if x == data.names[0] else data.names[0],
        },
        y: {"unit": data.units[1], "label": "" if y == data.names[1] else data.names[1]},
        a: {"value": law.coefficient, "label": phrase("coefficient")},
        n: {"value": law.exponent, "label": phrase("exponent")},
    }
    formulas, logged, plotted = [f"{y} = {a} * {x}^{n}"], y, {y: data.y}
    if law.offset:  # it is then the excess over the offset that is straight on logarithmic paper
        formulas, logged = (
            [f"{y} = {c} + {a} * {x}^{n}", f"{u} = {y} - {c}" if law.coefficient > 0 else f"{u} = {c} - {y}"],
            u,
        )
        variables |= {
            u: {"unit": data.units[1], "label": phrase("excess")},
            c: {"value": law.offset, "label": phrase("offset")},
        }
        plotted[u] = (data.y - law.offset) * np.sign(law.coefficient)

    def reach(values: np.ndarray, logarithmic: bool) -> tuple[float, float]:
        lowest, highest = (values[values > 0].min(), values.max()) if logarithmic else (values.min(), values.max())
        pad = 0.03 * (highest - lowest)
        ends = (
            (lowest / 1.1, highest * 1.1)
            if logarithmic
            else (0 if 0 <= lowest < highest / 3 else lowest - pad, highest + pad)
        )
        return rounded_outward(ends, np.log if logarithmic else np.asarray, 0.12)

    curve = law(np.array(span))
    ranges = {logged: reach(np.r_[plotted[logged][data.x > 0], np.abs(curve - law.offset)], True), x: span}
    axes = [
        {"x": x, "y": logged, "scale": "log", "ranges": ranges, "slope": 2 if 1 <= abs(law.exponent) <= 3.5 else None},
        {
            "x": x,
            "y": y,
            "scale": "linear",
            "ranges": {
                y: reach(np.r_[data.y, curve], False),
                x: (0 if from_zero or span[0] < span[1] / 3 else span[0], span[1]),
            },
        },
    ]
    points = [
        {
            "of": (x, name),
            "values": np.c_[data.x, values][(data.x > 0) | (name != logged)].tolist(),
            "label": phrase("measured"),
        }
        for name, values in plotted.items()
    ]
    spec = {"format": FORMAT, "title": phrase("fit"), "formula": formulas, "kind": "curves", "orientation": "landscape"}
    more = {"formula_units": "as-given", "variables": variables, "axes": axes, "points": points, "notes": _notes(fit)}
    marks = [{"at": {x: extend}, "label": f"{{{x}=}}, {{{y}=}}"}] if extend else []
    return Request(msgspec.convert(_plain(spec | more | {"marks": marks, "examples": []}), Spec))


def _plain(value: Any) -> Any:
    return msgspec.to_builtins(value, enc_hook=float)


def _notes(fit: Fit) -> list[dict[str, Any]]:
    def said(key: str, *values: float) -> dict[Language, str]:
        return {lang: phrase(key, *(numeral(rounded(v), lang == "fr") for v in values))[lang] for lang in ("en", "fr")}

    texts = [said("residuals", len(fit.data.x), float(f"{np.abs(fit.residuals).max():.2g}"))]
    if fit.free and fit.free.interval:
        texts.append(said("interval", fit.free.exponent, *fit.free.interval))
    texts.append(said(fit.conclusion))
    return [{"text": text} for text in texts]
