"""A fitted regression model as a chart. Its terms are found from its own predictions."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations, count, product
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from nomograms import limits
from nomograms.arrays import Array
from nomograms.data.sources.models.predicting import (
    Frame,
    Predictor,
    complete_cases,
    is_cox,
    predictions,
    predictors_in,
    varied,
)
from nomograms.errors import ChartError, Unsuited
from nomograms.formula.additive import conditions_of
from nomograms.formula.names import name_for, symbol_for
from nomograms.formula.ranges import rounded_outward
from nomograms.formula.roots import Function
from nomograms.formula.tables.one_way import Table
from nomograms.formula.tree import Range, call, symbol
from nomograms.model.chartfile.schema import FORMAT, Spec, TableKeys, Variable
from nomograms.model.interpret import interpret
from nomograms.model.model import Model
from nomograms.model.request import Request

_TRUE = 3e-4  # how closely the chart must give the predictions
_TRIALS = 48
_LARGEST_TABLE = 4097
_FEW = 20  # a count with so short a range is graduated only at whole numbers


class _Link(NamedTuple):
    """From a prediction to the sum of the terms; and back, as a formula."""

    sum_of: Callable[[Array], Array]
    formula: str


_LINKS = [
    _Link(lambda y: y, "{}"),
    _Link(lambda p: np.log(p / (1 - p)), "1/(1 + exp(-{}))"),
    _Link(np.log, "exp({})"),
    _Link(lambda p: call("norminv", symbol("p"))({"p": p}), "normcdf({})"),
    _Link(lambda p: np.log(-np.log1p(-p)), "1 - exp(-exp({}))"),
    _Link(lambda y: 1 / y, "1/{}"),
]


@np.errstate(all="ignore")
def request_for_regression(fitted: Any, data: Frame, outcome: str, times: float | Sequence[float] | None) -> Request:
    if times is not None and not is_cox(fitted):
        raise ChartError("times are for a Cox model only")
    cases = complete_cases(fitted, data)
    terms = _Terms(fitted, cases, predictors_in(fitted, data, cases))
    for figures in (5, 7, 10, 14):
        model = terms.chart(name_for(outcome) or "risk", np.ravel(times).tolist() if times is not None else [], figures)
        if terms.agrees(model):
            return Request(model.spec)
    raise ChartError("the model is not additive: three or more of its predictors interact")


def _covering(span: Range) -> Range:
    """With round ends, where those lose nothing."""
    low, high = rounded_outward(span, slack=0.05)
    return min(low if low * span[0] > 0 or span[0] <= 0 else span[0], span[0]), max(high, span[1])


def _sampled(predictor: Predictor, effects: Function, x: Array, figures: int) -> tuple[Array, Array]:
    """Enough points of a term for a smooth curve through them to be true to so many figures."""

    def tidy(values: Array) -> Array:
        return np.round(values, 9 - math.floor(math.log10(np.ptp(predictor.levels))))

    x = np.r_[x[0], tidy(x[1:-1]), x[-1]]
    y = effects(x)
    while len(x) < _LARGEST_TABLE:
        middles = tidy((x[1:] + x[:-1]) / 2)
        true = effects(middles)
        coarse = np.abs(Table("", np.c_[x, y].tolist())(middles) - true) > 10.0**-figures * np.ptp(y)
        narrow = np.diff(x) < 1e-7 * np.ptp(x)
        if (jumps := narrow & (np.abs(np.diff(y)) > 1e-3 * np.ptp(y))).any():
            raise ChartError(
                f"the effect of {predictor.column} jumps at {middles[jumps][0]:.4g}, and a scale cannot; "
                "fit the model to a column of categories made from it"
            )
        if not (coarse := coarse & ~narrow).any():
            break
        x, y = (np.insert(old, np.flatnonzero(coarse) + 1, new[coarse]) for old, new in ((x, middles), (y, true)))
    return x, y


class _Terms:
    def __init__(self, fitted: Any, cases: Frame, predictors: list[Predictor]) -> None:
        limits.at_most(len(predictors), limits.PREDICTORS, "predictors")
        if not predictors:
            raise ChartError("no column of the data makes any difference to the model's predictions")
        self.fitted, self.cases = fitted, cases
        self.predictors = {name_for(str(p.column)) or f"x{i}": p for i, p in enumerate(predictors)}
        if len(self.predictors) < len(predictors):
            raise ChartError("two columns differ only in their punctuation; rename one")
        self.usual = varied(cases[:1], {p.column: [p.usual] for p in predictors})
        self.link, ties = self._link()
        categories = {name: len(p.levels) for name, p in self.predictors.items() if p.is_category}
        try:
            self.conditions = conditions_of(list(self.predictors), ties, categories)
        except Unsuited as reason:
            raise ChartError(f"the model is not additive: {reason}") from None
        self.codes = {name: self._codes(name) for name in categories}
        self.tables: dict[str, TableKeys] = {}
        self.tabled: set[str] = set()  # the predictors that cannot go beyond their data
        self.outcomes: dict[str, Callable[[Frame], Array]] = {}

    def _link(self) -> tuple[_Link, list[tuple[str, str]]]:
        """That under which the fewest pairs of predictors interact."""
        random, corners = np.random.default_rng(0), {}
        trials = {name: [p.trials(_TRIALS, random) for _ in (0, 1)] for name, p in self.predictors.items()}
        for a, b in combinations(self.predictors, 2):
            columns = {
                self.predictors[a].column: [*trials[a][0], *trials[a][1]] * 2,
                self.predictors[b].column: trials[b][0] * 2 + trials[b][1] * 2,
            }
            corners[a, b] = predictions(
                self.fitted, varied(self.cases.iloc[np.arange(_TRIALS) % len(self.cases)], columns)
            ).reshape(4, -1)

        def ties(link: _Link) -> list[tuple[str, str]]:
            found = []
            for pair, values in corners.items():
                sums = link.sum_of(values)
                # Rounding spoils a sum where the prediction has levelled off.
                sound = (np.abs(link.sum_of(values * (1 - 1e-15)) - sums) < 1e-9 * (1 + np.abs(sums))).all(axis=0)
                p, q, r, s = sums[:, sound]
                if sound.mean() < 0.3 or np.abs(p + s - q - r).max() > 1e-6 * np.ptp(sums[:, sound]):
                    found.append(pair)
            return found

        links = _LINKS[2:3] if is_cox(self.fitted) else list(_LINKS)
        is_probability = (
            hasattr(self.fitted, "predict_proba")
            or 0 < (own := predictions(self.fitted, self.cases)).min() < own.max() < 1
        )
        links.sort(key=lambda link: not (is_probability and link is _LINKS[1]))
        return min(((link, ties(link)) for link in links), key=lambda pair: len(pair[1]))

    def sums(self, values: Mapping[str, Sequence[Any] | Array]) -> Array:
        """With the other predictors at their usual values."""
        columns = {self.predictors[name].column: own for name, own in values.items()}
        return self.link.sum_of(predictions(self.fitted, varied(self.usual, columns)))

    def _codes(self, name: str) -> dict[Any, float]:
        """Numbers keep their values; names are numbered in the order of their effects."""
        levels = self.predictors[name].levels
        if all(isinstance(level, int | float) for level in levels):
            return {level: float(level) for level in sorted(levels)}
        return {levels[i]: float(rank) for rank, i in enumerate(np.argsort(self.sums({name: levels}), kind="stable"))}

    def chart(self, outcome: str, times: list[float], figures: int) -> Model:
        self.tables, parts, constant, absorbed = {}, [], float(self.sums({})[0]), set[str]()
        for name, conditions in self.conditions.items():
            for levels in product(*(self.predictors[other].levels for other in conditions)):
                given = dict(zip(conditions, levels))
                # A category's own effect goes with the first predictor that it bears on.
                base = float(self.sums({other: [level] for other, level in given.items() if other in absorbed})[0])
                offset, term = self._term(name, given, base, figures)
                tests = "".join(f"({other} == {self.codes[other][level]:.15g})*" for other, level in given.items())
                constant += 0 if given else offset
                parts.append(f"{tests}({round(offset, 12) + 0:.{figures}g} + {term})" if given else term)
            absorbed.update(conditions)
        total = next(name for name in ("L", "η", "linear_predictor") if name not in (*self.predictors, outcome))
        whole = " + ".join([f"{constant:.{figures}g}", *parts]).replace("(0 + ", "(").replace("+ -", "- ")
        outcomes, described = self._outcomes(outcome, times, total, figures)
        if clash := outcomes.keys() & self.predictors.keys():
            raise ChartError(f"{clash.pop()} is a predictor; give the outcome another name")
        variables = {name: self._variable(name) for name in self.predictors}
        formulas = [f"{total} = {whole}", *(f"{name} = {formula}" for name, formula in outcomes.items())]
        spec = Spec(
            format=FORMAT,
            formula=tuple(formulas),
            kind="points" if len(self.predictors) > 1 else None,
            title=f"Nomogram for {outcome.replace('_', ' ')}" if times else "",
            variables=variables | described | {total: Variable(label="Linear predictor", hidden=True)},
            tables=self.tables,
        )
        return interpret(Request(spec))

    def _term(self, name: str, given: Mapping[str, Any], base: float, figures: int) -> tuple[float, str]:
        """A constant and a formula: a line, a logarithm or a parabola if that is what it is, and otherwise a table."""
        predictor, codes = self.predictors[name], self.codes.get(name)

        def effects(values: Sequence[Any] | Array) -> Array:
            return self.sums({name: values, **{other: [level] * len(values) for other, level in given.items()}}) - base

        x = np.array(list(codes.values())) if codes else np.linspace(predictor.levels[0], predictor.levels[1], 65)
        y = effects(list(codes) if codes else x)
        forms = [{name: x}, {f"ln({name})": np.log(x)}, {name: x, f"{name}^2": x * x}]
        for form in (form for form in forms[: 1 if codes else 3] if np.isfinite([*form.values(), y]).all()):
            columns = np.transpose([np.ones(len(x)), *form.values()])
            sizes = np.abs(columns).max(axis=0)
            weights = np.linalg.lstsq(columns / sizes, y, rcond=None)[0] / sizes
            if np.abs(columns @ weights - y).max() <= 1e-8 * np.ptp(y) + 1e-12 * abs(base):
                return float(weights[0]), " + ".join(f"{w:.{figures}g}*{text}" for w, text in zip(weights[1:], form))
        if codes:
            offset, y = y[0], y - y[0]
        else:
            offset, (x, y) = 0.0, _sampled(predictor, effects, x, figures)
        called = next(f"f{i}" for i in count(1) if f"f{i}" not in (*self.tables, *self.predictors))
        # More figures for a curve, since rounding would make it turn back where it is nearly level.
        decimals = figures + (-1 if codes else 3) - math.floor(math.log10(np.ptp(y)))
        points = tuple((float(a), round(float(b), decimals) + 0.0) for a, b in zip(x, y))
        self.tables[called] = TableKeys(points=points, interpolation="linear" if codes else "smooth")
        self.tabled.add(name)
        return float(offset), f"{called}({name})"

    def _outcomes(
        self, outcome: str, times: list[float], total: str, figures: int
    ) -> tuple[dict[str, str], dict[str, Variable]]:
        """Their formulas, and how they are named."""
        if not times:
            self.outcomes = {outcome: partial(predictions, self.fitted)}
            named = Variable(label="Relative hazard" if is_cox(self.fitted) else "", symbol=symbol_for(outcome))
            return {outcome: self.link.formula.format(total)}, {outcome: named}
        survives = outcome == "survival"

        def at(time: float, cases: Frame) -> Array:
            survival = np.asarray(self.fitted.predict_survival_function(cases, times=[time]), float)[0]
            return survival if survives else 1 - survival

        self.outcomes, formulas, described = {}, {}, {}
        for time in times:
            name, usual = name_for(f"{outcome}_{time:g}") if times[1:] else outcome, float(at(time, self.usual)[0])
            baseline = (usual if survives else 1 - usual) ** math.exp(-self.sums({})[0])
            if not 0 < baseline < 1:
                raise ChartError(f"by the time {time:g} everyone's survival is {baseline:g}; give another time")
            self.outcomes[name] = partial(at, time)
            formulas[name] = f"{'' if survives else '1 - '}{baseline:.{figures + 1}g}^exp({total})"
            described[name] = Variable(symbol=f"{outcome.replace('_', ' ')} at time {time:g}")
        return formulas, described

    def _variable(self, name: str) -> Variable:
        predictor, codes = self.predictors[name], self.codes.get(name)
        words = " ".join(re.split(r"[-_\s]+", str(predictor.column)))
        found = Variable(symbol=symbol_for(name) if predictor.column == name else words)
        if not codes:
            low, high = predictor.levels
            if predictor.is_count and high - low <= _FEW:
                return replace(found, range=(low, high), ticks=tuple(range(round(low), round(high) + 1)))
            return replace(found, range=(low, high) if name in self.tabled else _covering((low, high)))
        if all(isinstance(level, bool) for level in codes):
            return replace(found, series={"no": 0, "yes": 1})
        is_numbers = all(isinstance(level, int | float) for level in codes)
        return replace(
            found, series=tuple(codes.values()) if is_numbers else {str(level): code for level, code in codes.items()}
        )

    def agrees(self, model: Model) -> bool:
        """On some of the data, and on cases drawn at random."""
        random = np.random.default_rng(1)
        drawn = {p.column: [*self.cases[p.column], *p.trials(200, random)] for p in self.predictors.values()}
        cases = varied(self.cases, drawn)
        known = {
            name: np.array([self.codes[name][v] for v in drawn[p.column]] if p.is_category else drawn[p.column], float)
            for name, p in self.predictors.items()
        }
        ours = {name: model.relation.unbounded().first(known, name) for name in self.outcomes}
        return all(
            np.allclose(ours[name], true(cases), rtol=1e-11, atol=min(_TRUE, _TRUE * np.ptp(ours[name])))
            for name, true in self.outcomes.items()
        )
