import re
import shutil
from pathlib import Path

import pytest
from handbook import levy
from matplotlib import get_data_path

from nomograms import ChartError, ChartWarning, load
from nomograms.support import catalogue

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures" / "format-1").glob("*.toml"))
PRODUCT = 'formula = "c = a*b"\n'


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_format_1_files_still_open_whole(path, cli):
    """These files are never edited. Each lists numbers that it must still give."""
    assert load(path).check().passed
    assert {value["status"] for value in cli("verify", path, "--json").json["values"]} == {"agrees"}


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("pellis", {"d": 10, "g": 10}, {"M": 425}),
        ("pellis", {"M": 425, "g": 10}, {"d": 10}),
        ("pellis", {"M": 425, "d": 10}, {"g": 10}),
        ("pellis-choice", {"M": 0.457 * 30**2.5, "g": 1}, {"d": 30}),
        ("du-bois-power", {"h": 100 / 3}, {"Q": 46, "N": 30667}),
        ("du-bois-weight", {"h": 20}, {"D": 2.215, "ratio": 4.408}),
        (
            "finaly-diameter",
            {"H": 200, "Lc": 3000, "Lt": 400, "alpha": 0.5, "C": 10000, "rho": 0.75},
            {"Qm": 7.5, "A": 1.1852, "Dc": 1.6184, "Dt": 1.1444},
        ),
        ("finaly-utilisation", {"M": 3.75 * 8760 * 3600}, {"cu": 11 / 12}),
        ("pierre-diameter", {"H": 560, "Q": 1.4, "N": 6000, "v": 200, "f": 450, "t": 0.1}, {"D": 1.292}),
        ("manning-strickler", {"R": 0.125, "J": 0.01, "k": 80}, {"V": 2}),
        ("hazen-williams", {"D": 1, "J": 0.01, "C": 100}, {"Q": 27.85 * 0.01**0.54}),
    ],
)
def test_the_catalogue_gives_the_numbers_of_its_sources(name, given, expected):
    (row,) = load(name).solve(**given)
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("pair", ["QD", "QJ", "QV", "DJ", "DV", "JV"])
def test_any_two_of_van_muydens_four_give_the_other_two(pair):
    values = {"D": 0.3, "J": 0.005, "V": 0.82547, "Q": 0.058349}
    assert levy(0.3, 0.005) == pytest.approx(0.82547, rel=1e-5)
    assert load("van-muyden").solve(**{name: values[name] for name in pair}) == [pytest.approx(values, rel=3e-5)]


def test_a_power_below_the_peak_has_two_flows():
    flows = [row["Q"] for row in load("du-bois-power").solve(N=20000)]
    assert flows[0] < 46 < flows[1]
    assert [10 * Q * (100 - (Q / 24.395) ** 2 * 300 / 32) for Q in flows] == pytest.approx([20000, 20000])


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
def test_a_range_follows_a_parameter_that_is_an_array():
    (row,) = load("du-bois-power").solve(Q=100, H=[100, 200])  # the loss would be 157.5 m
    assert row["h"] == pytest.approx([float("nan"), (100 / 24.395) ** 2 * 300 / 32], nan_ok=True)


def test_flow_that_is_not_turbulent_is_said_to_be_so():
    with pytest.warns(ChartWarning, match="not turbulent"):
        load("colebrook").solve(D=0.04, V=0.1)


def test_every_plate_is_in_both_languages():
    for name in catalogue.names():
        text = catalogue.path_of(name).read_text("utf-8")
        assert len(re.findall(r"\ben = ", text)) == len(re.findall(r"\bfr = ", text)) > 3
        assert not re.search(r'^(label|title|text|what|note) = "', text, re.MULTILINE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_from_windows_editors_read_like_clean_ones(tmp_path, encoding):
    text = catalogue.path_of("arnon-lake").read_text("utf-8")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load(tmp_path / "saved.toml")._model.spec == load("arnon-lake")._model.spec


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PRODUCT + 'titel = "x"', "did you mean 'title'"),
        (PRODUCT + "variables.a.rnage = [1, 2]", "variables.a: .*did you mean 'range'"),
        (PRODUCT + "variables.A.range = [1, 2]", "did you mean 'a'"),
        (PRODUCT + 'kind = "paralel"', "did you mean 'parallel'"),
        (PRODUCT + 'title = { de = "x" }', "choose from en, fr"),
        (PRODUCT + "variables.a.range = [2, 1]", "reversed"),
        (PRODUCT + 'variables.a = { range = [0, 1], scale = "log" }', "logarithmic axis has no zero"),
        (PRODUCT + "variables.a.range = [1e-300, 1e300]", "limit"),
        (PRODUCT + "variables.a.range = [0, nan]", "must be a number"),
        (PRODUCT + "variables.a.range = [0,5, 1,5]", "decimal comma"),
        (PRODUCT + "variables.a.ticks = [0,5, 2]", "decimal comma"),
        (PRODUCT + "variables.a.value = 0,5", "decimal comma"),
        (PRODUCT + "variables.a.value = −5", "typographic minus"),
        ("formula = “c = a*b”", "curly quote"),
        (PRODUCT + "title = 5", "title cannot be '5'; it takes text"),
        (PRODUCT + 'axes = { x = "aa", y = "b" }', "did you mean 'a'"),
        (PRODUCT + 'variables.a.value = "b"', "must be a parameter"),
        ('formula = "c = f(a)"\ntables.f.points = [[1, 1], [2, 2]]\nvariables.a.range = [1, 3]', "beyond the table f"),
        ('title = "x"', "formula"),
        ("a = " + "[" * 10_000, "too deeply"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_fault_in_a_file_is_named(chart_file, text, cause):
    with pytest.raises(ChartError, match=f"chart.toml: .*{cause}"):
        load(chart_file(text))


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "new.toml").write_text("format = 2\nnovelty = 1")
    with pytest.raises(ChartError, match="upgrade"):
        load(tmp_path / "new.toml")


def test_a_font_may_come_from_the_charts_folder_and_nowhere_else(tmp_path):
    font, folder = Path(get_data_path()) / "fonts/ttf/DejaVuSansMono.ttf", tmp_path / "charts"
    folder.mkdir()
    for copy in (tmp_path / "outside.ttf", folder / "inside.ttf"):
        shutil.copy(font, copy)
    (folder / "link.ttf").symlink_to(tmp_path / "outside.ttf")

    def save(name):
        (folder / "chart.toml").write_text(f'format = 1\n{PRODUCT}style.font = "{name}"')
        load(folder / "chart.toml", a=(1, 9), b=(1, 9)).save(tmp_path / "a.pdf")

    save("inside.ttf")
    assert b"DejaVuSansMono" in (tmp_path / "a.pdf").read_bytes()
    for name in ("../outside.ttf", tmp_path / "outside.ttf", "link.ttf"):
        with pytest.raises(ChartError, match="own folder"):
            save(name)
