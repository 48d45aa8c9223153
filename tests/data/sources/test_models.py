"""Charts of fitted models. The expected values are the models' own predictions."""

import re
import subprocess
import sys

import lifelines
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from readback import Sheet, faults
from sklearn import cluster, compose, ensemble, linear_model, pipeline, preprocessing, svm
from statsmodels.genmod.families import Poisson

from nomograms import ChartError, ChartWarning, from_model, load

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
    "numbers that interact": lambda: logit("age*bmi + marker"),
    "a spline that interacts": lambda: logit("bs(age, df=3)*bmi + stage"),
    "three that interact": lambda: logit("age*bmi*sex"),
    "a rate that interacts": lambda: smf.poisson("visits ~ age*bmi", DATA).fit(disp=0),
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


ROWS = DATA[5::97]


def answers(chart, name, columns=("age", "bmi")):
    return chart.solve(**ROWS[list(columns)])[0][name]


def sheet_of(chart, folder, **look):
    chart.save(folder / "model.pdf", **look)
    return Sheet(folder / "model.pdf")


def cox(formula="age + bmi"):
    return lifelines.CoxPHFitter().fit(DATA, "months", "died", formula=formula)


UNSUPPORTED = {
    "accelerated failure": lambda: lifelines.WeibullAFTFitter().fit(DATA, "months", "died", formula="age"),
    "time-varying": lambda: lifelines.CoxTimeVaryingFitter().fit(
        DATA[["age", "months", "died"]].assign(id=DATA.index, start=0.0), "died", "start", "months", id_col="id"
    ),
    "statsmodels Cox": lambda: smf.phreg("months ~ age", DATA).fit(),
    "not fitted": lambda: smf.ols("cost ~ age", DATA),
    "clusters": lambda: cluster.KMeans(2, random_state=0).fit(NUMBERS),
    "no model": lambda: "logit",
}


@pytest.mark.parametrize("name", UNSUPPORTED)
def test_an_unsupported_model_is_told_which_are_supported(name):
    with pytest.raises(ChartError, match=r"not supported.*statsmodels.*scikit-learn.*CoxPHFitter"):
        from_model(UNSUPPORTED[name](), DATA, "risk", [12])


@pytest.mark.parametrize(
    ("outcome", "is_survival"),
    [("Survival", True), ("relapse_free", True), ("OS", True), ("died", False), ("relapse", False)],
)
def test_the_words_of_the_outcome_choose_between_survival_and_risk(outcome, is_survival, tmp_path):
    model = cox()
    survival = model.predict_survival_function(ROWS, times=[24]).to_numpy()[0]
    chart = from_model(model, DATA, outcome, 24)
    assert answers(chart, outcome) == pytest.approx(survival if is_survival else 1 - survival, abs=3e-4)
    assert ("Survival at 24 months" if is_survival else "Risk by 24 months") in sheet_of(chart, tmp_path).text


@pytest.mark.parametrize(
    ("outcome", "times", "message"),
    [
        ("probability", 24, "outcome='risk'.*outcome='survival'"),
        ("hazard", 24, "more than one thing"),
        ("survival", None, "give times"),
        ("risk", [12, 9000], "9000 lies beyond the follow-up"),
        ("risk", -1, "above zero"),
    ],
)
def test_a_cox_model_refuses_a_doubtful_outcome_or_time(outcome, times, message):
    with pytest.raises(ChartError, match=message):
        from_model(cox(), DATA, outcome, times)


def classifier(event, other):
    return linear_model.LogisticRegression().fit(DATA[["age", "bmi"]], np.where(DATA.died, event, other))


@pytest.mark.parametrize(
    ("event", "other", "outcome", "meant"),
    [
        ("disease", "healthy", "disease", "disease"),
        ("disease", "healthy", "healthy", "healthy"),
        ("disease", "healthy", "risk", "disease"),
        ("relapse", "no relapse", "risk_of_relapse", "relapse"),
        ("relapse", "no relapse", "no_relapse", "no relapse"),
        ("yes", "no", "no_show", "yes"),
        (1, 0, "risk_0", 1),
    ],
)
def test_a_classifier_gives_the_class_that_is_meant_and_names_it(event, other, outcome, meant, tmp_path):
    model = classifier(event, other)
    chart = from_model(model, DATA, outcome)
    expected = model.predict_proba(ROWS[["age", "bmi"]])[:, list(model.classes_).index(meant)]
    assert answers(chart, outcome) == pytest.approx(expected, abs=3e-4)
    assert f"Probability of class {meant}" in sheet_of(chart, tmp_path).text


@pytest.mark.parametrize(
    ("event", "other", "outcome"),
    [("left", "stayed", "risk"), (2, 1, "risk"), ("dead", "alive", "survival"), ("not cured", "cured", "risk")],
)
def test_an_outcome_that_could_be_either_class_is_refused(event, other, outcome):
    with pytest.raises(ChartError, match="more than one thing") as refusal:
        from_model(classifier(event, other), DATA, outcome)
    assert all(f"outcome='{name}'" in str(refusal.value) for name in (event, other))


def test_a_binomial_model_of_a_boolean_gives_the_probability_of_true():
    data = DATA.assign(dead=DATA.died == 1)
    model = smf.glm("dead ~ age + bmi", data, family=sm.families.Binomial()).fit()
    assert answers(from_model(model, data), "risk") == pytest.approx(logit("age + bmi").predict(ROWS), abs=3e-4)


@pytest.mark.parametrize("as_fitted", [lambda frame: frame, np.asarray])
def test_the_columns_of_a_design_matrix_are_not_taken_by_position(as_fitted):
    model = sm.OLS(DATA.cost, sm.add_constant(as_fitted(DATA[["age", "bmi"]]))).fit()
    (solution,) = from_model(model, DATA[["bmi", "cost", "age"]], "value").solve(age=70, bmi=30)
    assert solution["value"] == pytest.approx(model.predict([[1, 70, 30]])[0])
    assert "cost" not in solution
    with pytest.raises(ChartError, match="data"):
        from_model(model, DATA[["marker", "cost", "age"]], "value")


def test_a_model_without_names_tells_the_order_that_it_takes():
    model = linear_model.Ridge().fit(NUMBERS.to_numpy(), DATA.cost)
    with pytest.warns(ChartWarning, match="age, bmi, marker, in that order"):
        from_model(model, NUMBERS)
    with pytest.raises(ChartError, match="3 columns without names"):
        from_model(model, DATA)


def test_a_target_is_found_by_its_column_or_its_number_and_never_guessed():
    inputs = DATA[["age", "bmi"]]
    model = linear_model.LinearRegression().fit(inputs, DATA[["cost", "months"]])
    expected = model.predict(ROWS[["age", "bmi"]])
    assert answers(from_model(model, DATA, "cost"), "cost") == pytest.approx(expected[:, 0], abs=3e-4)
    assert answers(from_model(model, inputs, "target_2"), "target_2") == pytest.approx(expected[:, 1], abs=3e-4)
    with pytest.raises(ChartError, match=r"target_1.*target_2"):
        from_model(model, inputs, "cost")


@pytest.mark.parametrize(
    ("response", "back"),
    [("np.log(months)", np.exp), ("np.log10(months + 1)", lambda y: 10**y - 1), ("np.sqrt(months)", np.square)],
)
def test_a_transformed_response_is_turned_back_or_named(response, back, tmp_path):
    model = smf.ols(f"{response} ~ age + bmi", DATA).fit()
    fitted = model.predict(ROWS).to_numpy()
    chart = from_model(model, DATA, "months")
    assert answers(chart, "months") == pytest.approx(back(fitted), abs=3e-4)
    assert f"Transformed back from {response[3:]}" in sheet_of(chart, tmp_path).text
    chart = from_model(model, DATA)
    assert answers(chart, "risk") == pytest.approx(fitted, abs=3e-4)
    assert f"Predicted {response[3:]}" in sheet_of(chart, tmp_path).text
    with pytest.raises(ChartError, match="more than one thing"):
        from_model(model, DATA, "lifetime")


def test_a_logarithm_is_recognised_without_a_formula():
    model = sm.OLS(np.log(DATA.months), sm.add_constant(DATA[["age", "bmi"]])).fit()
    expected = np.exp(model.fittedvalues[ROWS.index])
    assert answers(from_model(model, DATA, "months"), "months") == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("given", [{"exposure": DATA.months}, {"offset": np.log(DATA.months)}])
def test_an_exposure_is_named_by_the_sheet_and_by_solve(given, cli, tmp_path):
    model = smf.glm("visits ~ age + bmi", DATA, family=Poisson(), **given).fit()
    with pytest.warns(ChartWarning, match="per unit of months"):
        chart = from_model(model, DATA, "visits")
    assert answers(chart, "visits") == pytest.approx((model.fittedvalues / DATA.months)[ROWS.index], abs=3e-4)
    assert "visits per unit of months" in sheet_of(chart, tmp_path).text
    chart.save(tmp_path / "model.toml")
    assert "per unit of months" in cli("solve", str(tmp_path / "model.toml"), "age=50", "bmi=25").err


def test_levels_go_by_their_names_and_a_whole_frame_is_scored():
    data = DATA.assign(grade=DATA.stage.map({"I": "3", "II": "1", "III": "2"}))
    model = smf.logit("died ~ age + grade + C(nodes) + smoker", data).fit(disp=0)
    chart = from_model(model, data)
    (scored,) = chart.solve(**data[["age", "grade", "nodes", "smoker"]])
    assert scored["risk"] == pytest.approx(model.predict(data), abs=3e-4)
    assert scored["grade"].tolist() == data.grade.tolist()
    case = {"age": 50, "nodes": 4, "smoker": 1}
    expected = model.predict(pd.DataFrame([{**case, "grade": "2", "smoker": True}]))[0]
    assert chart.solve(**case, grade=2)[0]["risk"] == pytest.approx(expected, abs=3e-4)
    with pytest.raises(ChartError, match="none of"):
        chart.solve(**case, grade=0)


def test_ranges_labels_and_levels_shape_the_sheet(tmp_path):
    model = logit("age*bmi + marker")
    labels = {"age": "Age", "marker": "Tumour marker", "died": "death"}
    chart = from_model(model, DATA, ranges={"marker": (1, 8)}, labels=labels, levels={"bmi": [20, 27.5, 35]})
    text = sheet_of(chart, tmp_path).text
    assert re.findall(r"Age if bmi = ([\d.]+)", text) == ["20", "27.5", "35"]
    assert "Tumour marker, 1 to 8" in text
    assert "Probability that death = 1" in text
    assert answers(chart, "risk", NUMBERS) == pytest.approx(model.predict(ROWS), abs=3e-4)


def test_of_two_numbers_that_interact_one_is_drawn_at_round_values(tmp_path):
    model = logit("age*bmi")
    chart = from_model(model, DATA)
    assert re.findall(r"bmi if age = (\d+)", sheet_of(chart, tmp_path).text) == ["30", "45", "60", "75", "90"]
    # The sheet tells its reader to interpolate between two rows.
    below, between, above = chart.points(age=np.array([45, 50, 60]), bmi=30)["total points"]
    assert between == pytest.approx(below + (above - below) / 3)


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"ranges": {"agee": (1, 2)}}, "did you mean 'age'"),
        ({"ranges": {"bmi": (5, 60)}}, "cannot predict for bmi"),
        ({"ranges": {"stage": (0, 1)}}, "has levels"),
        ({"labels": {"agee": "Age"}}, "did you mean 'age'"),
        ({"levels": {"age": [50]}}, "two or more"),
        ({"levels": {"stage": ["I", "V"]}}, "unknown level"),
        ({"levels": [40, 50]}, "dictionary"),
    ],
)
def test_a_wish_that_cannot_be_met_is_refused(wish, message):
    with pytest.raises(ChartError, match=message):
        from_model(logit("age + bs(bmi, df=3) + stage"), DATA, **wish)


def test_the_default_sheet_names_levels_and_shows_a_typical_case(tmp_path):
    model = logit("age + stage + C(nodes) + smoker")
    sheet = sheet_of(from_model(model, DATA), tmp_path)
    assert f"{model.params['stage[T.III]']:.5g}[stage=III]" in sheet.text.replace(" ", "")
    assert not re.search(r"(I|no|yes) = \d|g\d", sheet.text)
    assert "30 to 90" in sheet.text
    example = re.search(r"For age = ([\d.]+),.*stage = (\w+)", sheet.text)
    assert float(example[1]) == pytest.approx(DATA.age.median(), abs=0.5)
    assert example[2] == DATA.stage.mode()[0]
    row_names = [label.text for label in sheet.labels if label.centre[0] < 25 and label.centre[1] > 60]
    assert row_names.count("nodes") == 1
    assert not faults(sheet)


def test_levels_with_the_same_effect_are_all_named(tmp_path):
    towns = ["Aberystwyth", "Birmingham", "Canterbury", "Doncaster", "Eastbourne", "Folkestone", "Gloucester"]
    data = DATA[["age"]].assign(town=np.resize(towns, len(DATA)))
    columns = compose.make_column_transformer((preprocessing.OneHotEncoder(), ["town"]), remainder="passthrough")
    model = pipeline.make_pipeline(columns, linear_model.Lasso(0.5)).fit(data, data.age + 20 * (data.town == towns[2]))
    assert (model[-1].coef_ == 0).sum() == 6
    sheet = sheet_of(from_model(model, data, "score"), tmp_path, example="none")
    assert sorted(label.text for label in sheet.labels if label.text in towns and label.centre[1] > 55) == towns
    assert "Example" not in sheet.text
    assert not faults(sheet)


@pytest.mark.parametrize("freedom", [4, 5, 6])
@pytest.mark.long(quick=1)
def test_three_splines_fit_on_a4(freedom, tmp_path):
    model = logit(" + ".join(f"bs({name}, df={freedom})" for name in NUMBERS) + " + sex + stage")
    sheet = sheet_of(from_model(model, DATA), tmp_path)
    assert sorted(sheet.size.round()) == [210, 297]
    assert not faults(sheet)


def test_survival_is_not_taken_for_the_class_of_those_who_died():
    model = linear_model.LogisticRegression().fit(NUMBERS, DATA.died)
    with pytest.raises(ChartError, match="more than one thing"):
        from_model(model, DATA, "survival")
    with pytest.warns(ChartWarning, match="probability of the class 1"):
        from_model(model, NUMBERS, "survival")


@pytest.mark.parametrize("outcome", ["1 - survival", "median_survival"])
def test_a_cox_model_refuses_a_name_that_is_not_its_survival(outcome):
    data = DATA[["age", "bmi", "months", "died"]]
    with pytest.raises(ChartError, match="more than one thing"):
        from_model(lifelines.CoxPHFitter().fit(data, "months", "died"), data, outcome, [24])


def test_the_logarithm_of_a_ratio_is_not_called_by_its_numerator():
    with pytest.raises(ChartError, match="cannot be turned back into months"):
        from_model(smf.ols("np.log(months/bmi) ~ age + marker", DATA).fit(), DATA, "months")


def test_a_forest_is_told_which_models_are_supported():
    forest = ensemble.RandomForestClassifier(5, random_state=0).fit(NUMBERS, DATA.died)
    with pytest.raises(ChartError, match="The supported models are"):
        from_model(forest, DATA)


def test_levels_that_are_numbers_come_back_as_numbers_and_a_truth_may_be_spelt():
    model = logit("age + C(nodes) + smoker")
    chart = from_model(model, DATA)
    (solution,) = chart.solve(age=50, nodes=3, smoker="True")
    expected = model.predict(pd.DataFrame({"age": [50], "nodes": [3], "smoker": [True]}))[0]
    assert (solution["nodes"], solution["risk"]) == (3, pytest.approx(expected, abs=3e-4))
    assert chart.solve(age=50, nodes=[6, 0], smoker=True)[0]["nodes"].tolist() == [6, 0]


def test_a_number_that_counts_at_only_one_level_is_drawn(tmp_path):
    data = DATA.assign(treated=DATA.smoker.astype(int))
    chart = from_model(smf.logit("died ~ age + treated + treated:bmi", data).fit(disp=0), data)
    assert chart.points(age=50, treated=0, bmi=20) == pytest.approx(chart.points(age=50, treated=0, bmi=40))
    assert chart.check().passed
