"""Makes the chart of a fitted model, and tests it against the model's own predictions."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nomograms.data.sources.models.fitted import Fitted, Frame, varied
from nomograms.data.sources.models.meaning import Meaning
from nomograms.data.sources.models.outcomes import meanings_of
from nomograms.data.sources.models.phrases import say
from nomograms.data.sources.models.predictors import level_name, predictors_of
from nomograms.data.sources.models.scales import Scales, widened, wishes_for
from nomograms.data.sources.models.terms import Probe, linear_predictor, not_additive, require_unsaturated
from nomograms.data.sources.models.writing import Writer, codes_for
from nomograms.formula.parsing.names import symbol_for
from nomograms.model.chartfile.schema import FORMAT, Amount, Note, Spec, Variable
from nomograms.model.interpret import interpret
from nomograms.model.request import Request
from nomograms.support import limits
from nomograms.support.arrays import Array
from nomograms.support.errors import ChartError, holding_notes, quoted, unknown
from nomograms.support.phrases import Words

_AGREEMENT = 3e-4  # how closely the chart must give the predictions, absolutely and against their spread
_FIGURES = (5, 7, 10, 14)  # of the coefficients; the fewest that agree are used
_RANDOM_CASES = 200
_TOKEN = re.compile(r"[\w.]+|==|\S")


def request_for_regression(
    model: Any,
    data: Frame,
    outcome: str,
    times: float | Sequence[float] | None,
    *,
    ranges: Mapping[Any, Any] | None = None,
    labels: Mapping[Any, str] | None = None,
    levels: Mapping[Any, Any] | None = None,
) -> Request:
    """Return the request for the points chart of a model. The arguments are those of `from_model`."""
    for keyword, given in (("ranges", ranges), ("labels", labels), ("levels", levels)):
        if given is not None and not isinstance(given, Mapping):
            raise ChartError(f"{keyword} must be a dictionary with an entry for some columns, not {quoted(given)}")
    with np.errstate(all="ignore"):
        chart = _ModelChart(Fitted(model, data), outcome, times, ranges or {}, labels or {}, levels or {})
        for figures in _FIGURES:
            spec = chart.spec(figures)
            if chart.agrees(spec):
                return Request(spec)
        require_unsaturated(chart.probe)
    raise not_additive(chart.linear.pairs)


class _ModelChart:
    """All that has been found out about a model, from which its chart file is written."""

    def __init__(
        self,
        fitted: Fitted,
        outcome: str,
        times: float | Sequence[float] | None,
        ranges: Mapping[Any, Any],
        labels: Mapping[Any, str],
        levels: Mapping[Any, Any],
    ) -> None:
        self.fitted = fitted
        self.outcome = outcome
        self.labels = labels
        self.meanings = meanings_of(fitted, outcome, times, labels)
        predictors = predictors_of(fitted, self._predict)
        wishes = wishes_for(predictors, ranges, levels)
        self.predictors = widened(predictors, wishes)
        self._require_distinct_names()
        self._require_defined_ends()
        self.linear = linear_predictor(fitted, self._predict, self.predictors)
        self.probe = Probe(fitted, self._predict, self.predictors, self.linear.link)
        self.scales = Scales(self.predictors, self.linear, wishes)
        self.codes = {}
        for name, predictor in self.predictors.items():
            if predictor.is_factor:
                effects = self.linear.link.sum_of(self.probe.predictions({name: predictor.levels}))
                self.codes[name] = codes_for(predictor, effects)

    def _predict(self, cases: Frame) -> Array:
        return self.fitted.outputs(cases)[:, self.meanings[0].output]

    def _answers(self, meaning: Meaning, cases: Frame) -> Array:
        """Return an answer as the model itself gives it."""
        if meaning.time is None:
            return meaning.function(self._predict(cases))
        survival = self.fitted.survival(meaning.time, cases)
        return survival if meaning.is_survival else 1 - survival

    def _cases(self, values: Mapping[str, Sequence[Any]]) -> Frame:
        return varied(self.fitted.cases, {self.predictors[name].column: values[name] for name in values})

    def _require_distinct_names(self) -> None:
        answers = [meaning.name for meaning in self.meanings]
        for name in answers:
            if name in self.predictors:
                raise ChartError(f"{name} is a predictor; give the outcome another name")
        known = [*self.predictors, *answers, *self.fitted.data.columns]
        for key, label in self.labels.items():
            if key not in known:
                raise unknown("name in labels", str(key), dict.fromkeys(map(str, known)))
            if not isinstance(label, str):
                raise ChartError(f"the label of {key} must be text, not {quoted(label)}")

    def _require_defined_ends(self) -> None:
        """Refuse a range that the model does not reach, such as one beyond the knots of a spline."""
        for name, predictor in self.predictors.items():
            if predictor.levels:
                continue
            try:
                is_defined = bool(np.isfinite(self._predict(self._cases({name: predictor.span}))).all())
            except ChartError:
                is_defined = False
            if not is_defined:
                low, high = predictor.span
                raise ChartError(f"the model cannot predict for {name} from {low:g} to {high:g}; keep within its data")

    def spec(self, figures: int) -> Spec:
        """Return the chart file, with coefficients of so many figures."""
        taken = [*self.predictors, *(meaning.name for meaning in self.meanings)]
        total = next(name for name in ("L", "η", "linear_predictor") if name not in taken)
        writer = Writer(self.predictors, self.codes, taken, figures)
        formulas = [f"{total} = {writer.sum(self.linear.terms)}"]
        if self.linear.pairs and len(_TOKEN.findall(formulas[0])) > limits.FORMULA_TOKENS:
            raise not_additive(self.linear.pairs)
        variables = {}
        for name, predictor in self.predictors.items():
            label = self.labels.get(name, self.labels.get(predictor.column, ""))
            variables[name] = self.scales.variable(name, self.codes.get(name), label)
        for meaning in self.meanings:
            formulas.append(f"{meaning.name} = {self._formula(meaning, total, figures)}")
            variables[meaning.name] = Variable(label=self._label(meaning), symbol=symbol_for(meaning.name))
        variables[total] = Variable(label=say("linear predictor"), hidden=True)
        first = self.meanings[0]
        return Spec(
            format=FORMAT,
            title=say("title", self.outcome.replace("_", " ")) if first.time else first.label,
            subtitle=first.statement,
            formula=tuple(formulas),
            kind="points" if len(self.predictors) > 1 else None,
            examples=self._examples(),
            variables=variables,
            tables=writer.tables,
            notes=self._notes(),
        )

    def _label(self, meaning: Meaning) -> Words:
        """Return the answer's label. The label of a column is only a word within it."""
        is_column = meaning.name in self.fitted.data.columns
        return meaning.label if is_column else self.labels.get(meaning.name, meaning.label)

    def _formula(self, meaning: Meaning, total: str, figures: int) -> str:
        """Return an answer in terms of the linear predictor."""
        if meaning.time is None:
            formula = meaning.formula.format(self.linear.link.formula.format(total))
            return formula.replace(f"^({total})", f"^{total}").replace(f"({total})^", f"{total}^")
        usual = self._cases({name: [predictor.usual] for name, predictor in self.predictors.items()})
        survival = float(self.fitted.survival(meaning.time, usual)[0])
        baseline = survival ** (1 / float(self._predict(usual)[0]))
        if not 0 < baseline < 1:
            raise ChartError(f"by the time {meaning.time:g} everyone's survival is {baseline:g}; give another time")
        nines = max(-math.floor(math.log10(1 - baseline)) - 1, 0)  # they carry none of the figures of a small risk
        formula = f"{baseline:.{min(figures + nines, 17)}g}^exp({total})"
        return formula if meaning.is_survival else f"1 - {formula}"

    def _examples(self) -> tuple[dict[str, Amount], ...]:
        example: dict[str, Amount] = {}
        for name, predictor in self.predictors.items():
            value = self.scales.typical(name)
            example[name] = level_name(value) if predictor.is_factor else float(value)
        return (example,)

    def _notes(self) -> tuple[Note, ...]:
        """Tell the reader what to do between the levels at which a number is drawn."""
        notes = []
        for name in self.scales.levels:
            interacts = any(name in pair for pair in self.linear.pairs)
            if interacts and not self.predictors[name].levels:
                notes.append(Note(text=say("between levels" if self.scales.is_straight(name) else "only levels", name)))
        return tuple(notes)

    def agrees(self, spec: Spec) -> bool:
        """Return whether a chart gives the model's predictions, on some of the data and on random cases."""
        random = np.random.default_rng(1)
        values = {}
        known = {}
        for name, predictor in self.predictors.items():
            values[name] = [*self.fitted.cases[predictor.column], *predictor.trials(_RANDOM_CASES, random)]
            codes = self.codes.get(name)
            known[name] = np.array([codes[level] for level in values[name]] if codes else values[name], float)
        with holding_notes():
            relation = interpret(Request(spec)).relation.unbounded()
        for meaning in self.meanings:
            charted = relation.first(known, meaning.name)
            predicted = self._answers(meaning, self._cases(values))
            tolerance = _AGREEMENT * min(1, np.ptp(charted))
            if not np.allclose(charted, predicted, rtol=1e-9, atol=tolerance):
                return False
        return True
