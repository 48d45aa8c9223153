import csv
from pathlib import Path

import pytest
from handbook import BETA, HAZEN, PIPE
from PIL import Image
from scanning import Scan

from nomograms import catalogue, from_formula, load

CONTROLS = [(1, 0.1), (100, 0.1), (1, 1000), (100, 1000), (10, 10), (3, 100), (30, 1)]


@pytest.fixture(scope="module")
def pellis(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    load("pellis").save(folder / "plate.pdf", theme="period")
    return Scan(folder / "plate.pdf", folder / "scan.jpg"), folder / "scan.jpg"


def overlay(cli, pellis, *words, chart="pellis", controls=CONTROLS, slip=0):
    scan, path = pellis
    rows = [(*(round(p) for p in scan.crossing(d, g)), d, g) for d, g in controls]
    Path("points.csv").write_text(
        "px,py,d,g\n" + "".join(f"{x + slip * (i == 4)},{y},{d},{g}\n" for i, (x, y, d, g) in enumerate(rows))
    )
    return cli("overlay", chart, path, "--points", "points.csv", "--json", *words)


def test_the_right_chart_matches_and_values_come_back_within_half_a_per_cent(cli, pellis):
    wanted = [(2, 300), (5, 2), (15, 40), (30, 0.2)]
    Path("pixels.csv").write_text("x,y\n" + "".join("{},{}\n".format(*pellis[0].crossing(*pair)) for pair in wanted))
    result = overlay(cli, pellis, "--read", "pixels.csv", "--values", "values.csv", "-o", "over.png")
    assert (result.status, result.json["verdict"], result.json["cautions"]) == (0, "matches", [])
    assert result.json["rms_px"] < 0.6
    assert Image.open("over.png").size == Image.open(pellis[1]).size
    for row, (d, g) in zip(csv.DictReader(Path("values.csv").read_text().splitlines()), wanted, strict=True):
        assert [float(row[name]) for name in "dgM"] == pytest.approx([d, g, BETA[d] * (d**5 * g) ** 0.5], rel=0.005)


def test_a_constant_wrong_by_three_per_cent_is_reported_as_off(cli, pellis):
    Path("wrong.toml").write_text(
        catalogue.path_of("pellis").read_text("utf-8").replace("M = beta", "M = 1.03*beta"), "utf-8"
    )
    result = overlay(cli, pellis, chart="wrong.toml")
    (off,) = (v for v in result.json["variables"] if v["off"])
    assert (result.status, off["variable"], off["bias_percent"]) == (1, "M", pytest.approx(3, abs=0.4))


def test_a_mistaken_control_point_is_singled_out(cli, pellis):
    result = overlay(cli, pellis, slip=12)
    assert [point["row"] for point in result.json["control_points"] if point["suspect"]] == [6]
    assert result.json["verdict"] == "matches"


def test_four_points_have_no_redundancy_and_collinear_ones_are_refused(cli, pellis):
    assert "no redundancy" in overlay(cli, pellis, controls=CONTROLS[:4]).err
    for controls in ([(1, 10), (3, 10), (10, 10), (30, 10)], [(1, 10), (3, 10), (10, 10), (30, 10), (5, 100)]):
        result = overlay(cli, pellis, controls=controls)
        assert (result.status, "collinear" in result.err) == (2, True)


def test_blank_paper_matches_nothing(cli, pellis):
    Image.new("L", Image.open(pellis[1]).size, 230).save("blank.tif")
    result = overlay(cli, (pellis[0], "blank.tif"))
    assert result.json["verdict"] == "off"
    assert {line["offset_px"] for line in result.json["lines"]} == {None}


@pytest.mark.parametrize(("C", "verdict"), [(130, "matches"), (133.9, "off")])
def test_an_alignment_chart_is_matched_whatever_its_proportions(cli, C, verdict):
    from_formula(HAZEN, C=130, **PIPE).save("plate.pdf", example=[], paper="250x330mm")
    scan = Scan("plate.pdf", "scan.jpg")
    scales = scan.sheet.scales("DJQ")
    rows = [
        (*scan.pixel(scales[n].numbered[v]), *((v, "") if n == "D" else ("", v)))
        for n, vs in (("D", (0.06, 0.3, 1)), ("J", (0.0002, 0.003, 0.08)))
        for v in vs
    ]
    Path("points.csv").write_text("px,py,D,J\n" + "".join("{},{},{},{}\n".format(*row) for row in rows))
    Path("pixels.csv").write_text("px,py\n{},{}\n".format(*scan.pixel(scales["Q"].numbered[0.2])))
    result = cli(
        "overlay",
        HAZEN,
        "scan.jpg",
        "D=0.05..2",
        "J=0.0001..0.1",
        f"C={C}",
        "--points",
        "points.csv",
        "--read",
        "pixels.csv",
        "--json",
    ).json
    assert result["verdict"] == verdict
    assert result["readings"][0]["Q"] == pytest.approx(0.2 * C / 130, rel=0.005)


def test_python_gives_what_the_command_prints(cli, pellis):
    Path("pixels.csv").write_text("x,y\n{},{}\n".format(*pellis[0].crossing(5, 2)))
    printed = overlay(cli, pellis).json
    match = load("pellis").overlay(pellis[1], "points.csv", read="pixels.csv")
    assert (match.verdict, match.rms_px) == ("matches", printed["rms_px"])
    assert match.readings[0]["d"] == pytest.approx(5, rel=0.005)
