import csv
import re
from pathlib import Path

import numpy as np
import pytest
from browsing import opened
from handbook import BETA, HAZEN, PIPE
from PIL import Image, ImageOps
from scanning import Scan
from trials import trial

from nomograms import from_formula, load
from nomograms.layout.rulers.ruler import Ruler
from nomograms.output import plate_of
from nomograms.render import written
from nomograms.scene.page import Page, Printout
from nomograms.sheet.options import Options
from nomograms.support import catalogue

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


@pytest.mark.long
def test_four_points_have_no_redundancy_and_collinear_ones_are_refused(cli, pellis):
    assert "no redundancy" in overlay(cli, pellis, controls=CONTROLS[:4]).err
    for controls in ([(1, 10), (3, 10), (10, 10), (30, 10)], [(1, 10), (3, 10), (10, 10), (30, 10), (5, 100)]):
        result = overlay(cli, pellis, controls=controls)
        assert (result.status, "collinear" in result.err) == (2, True)


@pytest.mark.parametrize("spread", [0, 60])
def test_blank_paper_and_noise_are_inconclusive(cli, pellis, spread):
    grey = np.random.default_rng(1).normal(170, spread, Image.open(pellis[1]).size[::-1])
    Image.fromarray(grey.clip(0, 255).astype(np.uint8)).save("blank.tif")
    result = overlay(cli, (pellis[0], "blank.tif"))
    assert (result.status, result.json["verdict"]) == (1, "inconclusive")
    assert "stands out from chance" in result.json["reason"]
    assert {line["offset_px"] for line in result.json["lines"]} == {None}


@pytest.mark.long
def test_white_on_black_matches_from_points_on_the_axes_alone(cli, pellis):
    ImageOps.invert(Image.open(pellis[1])).save("negative.png")
    rows = [(*pellis[0].crossing(d, 0.1), d, "") for d in (2, 10, 50)] + [
        (*pellis[0].crossing(1, g), "", g) for g in (1, 10, 100)
    ]
    Path("points.csv").write_text("px,py,d,g\n" + "".join("{:.0f},{:.0f},{},{}\n".format(*row) for row in rows))
    result = cli("overlay", "pellis", "negative.png", "--points", "points.csv")
    assert (result.status, result.out.splitlines()[0]) == (0, "verdict: matches")


def test_the_page_of_a_longer_pdf_that_was_used_is_named(cli, pellis):
    page = Image.open(pellis[1])
    page.save("book.pdf", resolution=200, save_all=True, append_images=[page])
    assert "2 pages, and the first was used" in overlay(cli, (pellis[0], "book.pdf")).err


@pytest.mark.parametrize("seed", [0, 1, 3, 5, 22, 36, 8, 9, 10, 11, 12, 29, 14, 15])
@pytest.mark.long(quick=4)
def test_rough_scans_get_the_right_verdict(seed):
    is_right, match, _ = trial(seed)
    assert match.verdict == ("matches" if is_right else "off")


@pytest.mark.long
def test_a_formula_further_out_than_the_search_reaches_never_matches():
    is_right, match, _ = trial(13)  # its answers are two to four times too large
    assert not is_right and match.verdict in ("off", "inconclusive")


def scan_of(chart, picked, **look):
    """Writes scan.jpg and points.csv, from the reconstruction's own ticks."""
    plate = plate_of(chart._model, Options(examples=(), **look))
    Path("plate.pdf").write_bytes(written(Printout([Page(plate.scene)], ""), "pdf"))
    scan, scales = Scan("plate.pdf", "scan.jpg", dpi=130), {scale.name: scale for scale in plate.drawn.plan.scales}
    rows = [
        [*np.round(scan.pixel(scales[name].point(value))), *(value if other == name else "" for other in picked)]
        for name, values in picked.items()
        for value in values
    ]
    Path("points.csv").write_text("\n".join(",".join(map(str, row)) for row in [["px", "py", *picked], *rows]))
    return scan, scales


PICKED = {"D": (0.06, 1.5), "J": (0.0002, 0.08)}


@pytest.mark.long
def test_a_constant_and_an_exponent_are_estimated_with_intervals(cli):
    scan_of(from_formula(HAZEN, C=117, **PIPE), PICKED)
    words = "scan.jpg", "D=0.05..2", "J=0.0001..0.1", "--points", "points.csv", "--json"
    for formula, start, true in ((HAZEN, "C=140", 117), ("Q = 32.58*D^m*J^0.54", "m=2.5", 2.63)):
        result = cli("overlay", formula, *words, start, "--free", start[0]).json
        found = result["estimates"][start[0]]
        assert result["verdict"] == "matches"
        assert 0.93 * true < found["low"] < true < found["high"] < 1.07 * true
        assert found["value"] == pytest.approx(true, rel=0.005)


def test_the_values_of_the_plate_are_found_and_a_misplaced_tick_is_listed(cli, chart_file, monkeypatch):
    ticks = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90, 100]
    true = Ruler.strokes

    def slipped(ruler):
        moved = [[[0, 0.9 * (ruler.scale.name == "c" and tick.value == 14)]] for tick in ruler.ticks]
        return true(ruler) + np.reshape(moved, (-1, 1, 2))

    with monkeypatch.context() as patch:
        patch.setattr(Ruler, "strokes", slipped)
        scan_of(
            load(chart_file(f'formula = "c = a*b"\nvariables.c.ticks = {ticks}'), a=(1, 10), b=(1, 10)),
            {"a": (1, 10), "b": (1, 10)},
        )
    match = from_formula("c = a*b", a=(1, 10), b=(1, 10)).overlay("scan.jpg", "points.csv")
    (found,) = (variable.values for variable in match.variables if variable.variable == "c")
    assert match.verdict == "matches"
    assert set(found) <= set(ticks) and len(found) >= 24
    assert [(tick.variable, tick.value) for tick in match.misplaced] == [("c", 14)]


@pytest.mark.long
def test_a_point_on_the_tested_scale_shows_up_a_factor_of_ten(cli):
    scan_of(from_formula(HAZEN, C=130, **PIPE), PICKED | {"Q": (0.1,)})
    assert from_formula(HAZEN, C=130, **PIPE).overlay("scan.jpg", "points.csv").verdict == "matches"
    assert from_formula(HAZEN, C=1300, **PIPE).overlay("scan.jpg", "points.csv").verdict == "off"


@pytest.mark.long
def test_an_even_scale_that_is_out_by_a_whole_period_does_not_match(cli):
    ranges, picked = {"a": (0, 40), "b": (0, 60)}, {"a": (0, 40), "b": (0, 60)}
    scan_of(from_formula("c = a + b + 10", **ranges), picked)
    for constant in (20, 30, 60):
        assert from_formula(f"c = a + b + {constant}", **ranges).overlay("scan.jpg", "points.csv").verdict != "matches"
    scan_of(from_formula("c = a + b + 10", **ranges), picked | {"c": (50,)})
    assert from_formula("c = a + b + 10", **ranges).overlay("scan.jpg", "points.csv").verdict == "matches"


@pytest.mark.long
def test_a_chain_is_laid_in_the_order_and_proportions_of_the_plate(cli, chart_file):
    ranges = {**PIPE, "C": (80, 150)}
    plate = load(chart_file(f'formula = "{HAZEN}"\norder = ["D", "C", "J", "Q"]'), **ranges)
    scan_of(plate, PICKED | {"C": (80, 150)}, orientation="landscape")
    assert from_formula(HAZEN, **ranges).overlay("scan.jpg", "points.csv").verdict == "matches"
    assert from_formula(HAZEN.replace("0.2785", "0.31"), **ranges).overlay("scan.jpg", "points.csv").verdict == "off"


@pytest.mark.long
def test_a_binary_scale_is_found_without_points_of_its_own(cli):
    scan_of(load("babbitt-hazen-williams"), {"Q": (0.1, 10), "V": (0.8, 8)}, paper="280x300mm")
    match = load("babbitt-hazen-williams").overlay("scan.jpg", "points.csv")
    assert (match.verdict, {v.variable for v in match.variables if not v.reference}) == ("matches", {"d", "S"})


@pytest.mark.long
def test_a_net_is_laid_by_its_two_scales(cli):
    ranges = {"u": (0, 30), "a": (0, 10), "t": (1, 10)}
    scan_of(from_formula("s = u*t + a*t^2/2", **ranges), {"u": (0, 30), "s": (0, 700)}, paper="260x280mm", kind="net")
    for formula, verdicts in (("s = u*t + a*t^2/2", ["matches"]), ("s = u*t + a*t^2/2.2", ["off", "inconclusive"])):
        assert from_formula(formula, **ranges).overlay("scan.jpg", "points.csv", kind="net").verdict in verdicts


def test_points_picked_on_the_page_lay_the_chart_and_are_saved_for_the_command(cli, browser):
    scan, scales = scan_of(from_formula(HAZEN, C=130, **PIPE), PICKED, paper="250x330mm")
    words = "overlay", HAZEN, "scan.jpg", "D=0.05..2", "J=0.0001..0.1", "C=130"
    assert cli(*words, "--pick", "pick.html").status == 0
    on_screen = (
        "([x, y]) => new DOMPoint(x, y).matrixTransform(document.getElementById('scan').getScreenCTM()).toJSON()"
    )
    with opened(browser, Path("pick.html").resolve()) as page:
        for i, (name, value) in enumerate(((n, v) for n in PICKED for v in PICKED[n]), 1):
            assert "More points" in page.get_by_role("status").inner_text()
            pixel = list(scan.pixel(scales[name].point(value)))
            place = page.evaluate(on_screen, pixel)
            page.mouse.move(place["x"], place["y"])
            with page.expect_console_message(lambda message: message.text == "zoomed"):
                page.evaluate("addEventListener('wheel', () => console.log('zoomed'), { once: true })")
                page.mouse.wheel(0, -600)
            place = page.evaluate(on_screen, pixel)
            page.mouse.click(place["x"], place["y"])
            page.get_by_label(f"{name} of point {i}").fill(str(value))
            with page.expect_console_message(lambda message: message.text == "zoomed"):
                page.evaluate("addEventListener('wheel', () => console.log('zoomed'), { once: true })")
                page.mouse.wheel(0, 600)
        corners = np.array(
            re.findall(r"([-\d.]+),([-\d.]+)", page.locator("#reconstruction").get_attribute("d")), float
        )
        feet = (corners[:-1] + corners[1:]) / 2
        assert np.hypot(*(feet - scan.pixel(scales["Q"].point(0.1))).T).min() < 1.5
        with page.expect_download() as download:
            page.get_by_text("Save CSV").click()
        download.value.save_as("picked.csv")
    assert cli(*words, "--points", "picked.csv", "--json").json["verdict"] == "matches"


@pytest.mark.parametrize(("C", "verdict"), [(130, "matches"), (133.9, "off")])
@pytest.mark.long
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


@pytest.mark.long
def test_python_gives_what_the_command_prints(cli, pellis):
    Path("pixels.csv").write_text("x,y\n{},{}\n".format(*pellis[0].crossing(5, 2)))
    printed = overlay(cli, pellis).json
    match = load("pellis").overlay(pellis[1], "points.csv", read="pixels.csv")
    assert (match.verdict, match.rms_px) == ("matches", printed["rms_px"])
    assert match.readings[0]["d"] == pytest.approx(5, rel=0.005)
