"""Charts of fitted models. The expected values are the models' own predictions."""

import subprocess
import sys

import lifelines
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from sklearn import compose, ensemble, linear_model, pipeline, preprocessing, svm
from statsmodels.genmod.families import Poisson

from nomograms import ChartError, from_model, load

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")


def patients(count=600):
    random = np.random.default_rng(3)
    data = pd.DataFrame(
        {
            "age": random.uniform(30, 85, count).round(1),
            "bmi": random.uniform(17, 42, count).round(1),
            "marker": random.lognormal(1, 0.7, count).round(2),
            "nodes": random.integers(0, 7, count),
            "sex": random.choice(["female", "male"], count),
            "stage": random.choice(["I", "II", "III"], count),
            "smoker": random.random(count) < 0.3,
        }
    )
    true = 0.04 * data.age + 0.012 * (data.bmi - 26) ** 2 + 0.5 * np.log(data.marker) + 0.2 * data.nodes - 5
    true += 0.6 * (data.sex == "male") + data.stage.map({"I": 0, "II": 0.5, "III": 1.4}) + 0.7 * data.smoker
    data["died"] = (random.random(count) < 1 / (1 + np.exp(-true))).astype(int)
    data["cost"] = 1000 + 300 * true + random.normal(0, 50, count)
    data["visits"] = random.poisson(np.exp(0.4 * true + 1))
    data["months"] = random.exponential(40 * np.exp(-0.6 * true))
    return data


DATA = patients()
NUMBERS = DATA[["age", "bmi", "marker"]]


def scaled_and_splined():
    columns = compose.make_column_transformer(
        (preprocessing.StandardScaler(), ["age", "marker"]),
        (preprocessing.SplineTransformer(n_knots=3), ["bmi"]),
        (preprocessing.OneHotEncoder(), ["sex", "stage"]),
    )
    inputs = DATA[["age", "marker", "bmi", "sex", "stage"]]
    return pipeline.make_pipeline(columns, linear_model.LogisticRegression()).fit(inputs, DATA.died)


def logit(terms):
    return smf.logit(f"died ~ {terms}", DATA).fit(disp=0)


MODELS = {
    "splines": lambda: logit("age + bs(bmi, df=4) + np.log(marker) + nodes + sex + stage + smoker"),
    "interactions": lambda: logit("age*sex + stage*smoker + marker"),
    "numbered categories": lambda: logit("age + C(nodes) + bmi + I(bmi**2)"),
    "probit": lambda: smf.probit("died ~ age + marker + stage", DATA).fit(disp=0),
    "linear": lambda: smf.ols("cost ~ age + cr(bmi, df=4, constraints='center') + stage", DATA).fit(),
    "poisson": lambda: smf.glm("visits ~ age + nodes + sex", DATA, family=Poisson()).fit(),
    "pipeline": scaled_and_splined,
    "ridge": lambda: linear_model.Ridge().fit(NUMBERS, DATA.cost),
    "one predictor": lambda: logit("age"),
}


def predicted(model, rows):
    inputs = rows[model.feature_names_in_] if hasattr(model, "feature_names_in_") else rows
    return model.predict_proba(inputs)[:, 1] if hasattr(model, "predict_proba") else np.asarray(model.predict(inputs))


def solved(chart, rows, outcome="risk"):
    names = [name for name in rows if name in chart._model.variables]
    return [chart.solve(**case)[0][outcome] for case in rows[names].to_dict("records")]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.long(quick=3)
def test_a_model_is_solved_as_it_predicts_and_so_is_its_chart_file(name, tmp_path):
    model, rows = MODELS[name](), DATA[1::47]
    chart = from_model(model, DATA)
    chart.save(tmp_path / "model.toml")
    for own in (chart, load(tmp_path / "model.toml")):
        assert solved(own, rows) == pytest.approx(predicted(model, rows), abs=0.001)
    report = chart.check()
    assert report.passed
    assert report.construction == ("single" if name == "one predictor" else "points")


def test_the_extreme_cases_of_the_data_are_within_the_chart():
    model = MODELS["splines"]()
    rows = DATA.loc[[*NUMBERS.idxmin(), *NUMBERS.idxmax(), model.predict(DATA).idxmin(), model.predict(DATA).idxmax()]]
    assert solved(from_model(model, DATA), rows) == pytest.approx(predicted(model, rows), abs=0.001)


@pytest.mark.parametrize("outcome", ["risk", "survival"])
def test_a_cox_model_has_a_scale_for_each_time(outcome):
    model = lifelines.CoxPHFitter().fit(DATA, "months", "died", formula="age + bs(bmi, df=4) + stage + nodes")
    chart, rows = from_model(model, DATA, outcome, times=[12, 60]), DATA[::61]
    for time in (12, 60):
        survival = model.predict_survival_function(rows, times=[time]).to_numpy()[0]
        expected = survival if outcome == "survival" else 1 - survival
        assert solved(chart, rows, f"{outcome}_{time}") == pytest.approx(expected, abs=0.001)
    assert chart.check().passed


def test_a_saved_model_is_drawn_without_its_libraries(tmp_path):
    from_model(scaled_and_splined(), DATA).save(tmp_path / "model.toml")
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['pandas', 'sklearn', 'statsmodels', 'lifelines', 'scipy']));"
        "import nomograms; nomograms.load('model.toml').save('model.pdf')"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert (tmp_path / "model.pdf").read_bytes().startswith(b"%PDF")


def test_columns_with_spaces_and_gaps_are_taken_as_they_come():
    data = NUMBERS.rename(columns={"age": "age at entry", "bmi": "body.mass"})
    model = linear_model.LogisticRegression().fit(data, DATA.died)
    chart = from_model(model, data.mask(np.arange(data.size).reshape(data.shape) % 41 == 0))
    expected = model.predict_proba(pd.DataFrame([[50, 30, 2]], columns=data.columns))[0, 1]
    assert chart.solve(age_at_entry=50, body_mass=30, marker=2)[0]["risk"] == pytest.approx(expected, abs=0.001)


REFUSED = {
    "not additive: age and": lambda: ensemble.RandomForestRegressor(5, random_state=0).fit(NUMBERS, DATA.cost),
    "the effect of age jumps at 65": lambda: logit("I(age > 65) + bmi"),
    "3 numbers for each case": lambda: linear_model.LogisticRegression(max_iter=999).fit(NUMBERS, DATA.stage),
    "no probabilities": lambda: svm.LinearSVC().fit(NUMBERS, DATA.died),
    "stratified": lambda: lifelines.CoxPHFitter().fit(DATA, "months", "died", strata="sex", formula="age + bmi"),
    "cannot predict from this data": linear_model.Ridge,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_model_that_no_chart_can_give_is_refused_with_the_cause(message):
    with pytest.raises(ChartError, match=message):
        from_model(REFUSED[message](), DATA)
