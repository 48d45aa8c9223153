import re
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
import pytest
from handbook import HAZEN, PIPE, ROWS
from readback import MM, Sheet, distance, faults

from nomograms import ChartError, ChartWarning, from_formula, load
from nomograms.geometry import scale
from nomograms.geometry.curves import family
from nomograms.support import catalogue
from nomograms.typeset.numerals import numeral

LOOKS = [
    {"paper": "A3", "theme": "mono", "lang": "fr"},
    {"paper": "A4", "theme": "period", "lang": "fr"},
    {"paper": "A1", "theme": "period"},
    {"paper": "letter", "theme": "mono"},
]


@pytest.fixture
def pdf(tmp_path):
    return tmp_path / "plate.pdf"


@pytest.mark.parametrize("name", catalogue.names())
@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
@pytest.mark.long(quick=4)
def test_every_plate_is_clean_and_explains_itself(pdf, name):
    load(name).save(pdf)
    sheet = Sheet(pdf)
    assert all(
        words.lower() in sheet.text.lower() for words in ("How to read it", "Accuracy", "Validity", "Source", "100 mm")
    )
    assert sum(abs(s.length - 100) < 0.005 and np.ptp(s.points, axis=0).min() == 0 for s in sheet.strokes) >= 2
    assert faults(sheet) == []
    load(name).save(pdf, **LOOKS[catalogue.names().index(name) % len(LOOKS)])
    assert faults(Sheet(pdf)) == []


def test_the_audit_of_these_tests_finds_a_struck_number(pdf, monkeypatch):
    monkeypatch.setattr("nomograms.layout.canvas.clearing.Clearing.cut", lambda self, path: [path])
    load("pellis").save(pdf)
    assert any("struck" in fault for fault in faults(Sheet(pdf)))


@pytest.mark.parametrize(
    ("look", "size"),
    [
        ({"paper": "A0"}, (841, 1189)),
        ({"paper": "tabloid", "orientation": "landscape"}, (431.8, 279.4)),
        ({"paper": "900x600mm"}, (900, 600)),
        ({"size": "160x100mm"}, (160, 100)),
        ({"size": "8.5x11cm"}, (85, 110)),
    ],
)
def test_the_page_has_exactly_the_size_asked_for(pdf, look, size):
    ROWS["hazen"].chart().save(pdf, **look)
    sheet = Sheet(pdf)
    assert sheet.size == pytest.approx(size, abs=0.01)
    assert faults(sheet) == []


def test_a_larger_sheet_is_not_an_enlargement(pdf):
    found = []
    for paper in ("A4", "A0"):
        ROWS["hazen"].chart().save(pdf, paper=paper)
        sheet = Sheet(pdf)
        found.append((len(sheet.strokes), max(label.size for label in sheet.labels)))
    assert (np.divide(found[1], found[0]) > 2).all()


def test_a_size_that_is_too_small_says_what_would_do():
    with pytest.raises(ChartError, match="it needs about") as refusal:
        ROWS["pierre"].chart().check(size="85x60mm", kind="chain")
    assert ROWS["pierre"].chart().check(kind="chain", size=re.search(r"about (\S+)", str(refusal.value))[1]).passed


def test_another_penstock_gets_its_own_marks_and_loses_du_boiss_readings(pdf):
    load("du-bois-weight").save(pdf)
    assert "2.075" in Sheet(pdf).text
    load("du-bois-weight", Q=6, L=456, H=167.7).save(pdf)
    text = Sheet(pdf).text
    assert "2.075" not in text
    assert f"{167.7 * 2 / 7:.4g} m" in text


def test_french_has_decimal_commas_and_no_english(pdf):
    load("van-muyden").save(pdf, lang="fr")
    sheet = Sheet(pdf)
    assert "0,005" in [label.text for label in sheet.labels]
    assert not re.search(r"\d\.\d|\b(the|and|of|read)\b", re.sub(r"doi:\S+", "", sheet.text))


def test_the_mono_theme_has_no_colour(pdf):
    load("colebrook").save(pdf, theme="mono")
    pixels = pdfium.PdfDocument(pdf)[0].render().to_numpy()
    assert np.ptp(pixels[..., :3], axis=2).max() == 0


def test_a_chart_file_adjusts_colour_weight_and_font(pdf, chart_file):
    style = 'style = { ink = "#102030", weight = 2, font = "sans" }'
    load(chart_file(f'formula = "c = a*b"\n{style}'), a=(1, 9), b=(1, 9)).save(pdf)
    spine = max(Sheet(pdf).strokes, key=lambda stroke: stroke.width)
    assert (spine.colour, b"DejaVuSans" in pdf.read_bytes()) == ((16, 32, 48), True)
    assert spine.width > 0.5


@pytest.mark.parametrize(
    "title", ["Débit à Genève, Łódź, Brașov", "Расход воды", "Παροχή νερού", "$5 & 10% <b>_x_</b> $y$ `a` {Q} \\n"]
)
def test_a_title_prints_as_itself(pdf, title):
    ROWS["hazen"].chart().save(pdf, title=title)
    assert title in Sheet(pdf).text


def test_a_character_that_no_font_has_is_named(pdf):
    with pytest.raises(ChartError, match=r"'水' \(U\+6C34"):
        ROWS["hazen"].chart().save(pdf, title="Water 水")


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.1 + 0.2, "0.3"), (1000.0, "1000"), (25000, "25 000"), (-0.00005, "−0.00005"), (2e12, "2×10¹²"), (1e-9, "10⁻⁹")],
)
def test_numbers_are_printed_plainly(value, text):
    assert numeral(value).replace("\u00a0", " ") == text


def test_a_scale_takes_a_second_unit_marks_ticks_order_and_spacing(pdf, chart_file):
    text = f"""formula = "{HAZEN}"
        order = ["J", "Q", "D"]
        spacing = [3, 2]
        variables.C.value = 130
        variables.J = {{ range = [0.0001, 0.1], ticks = [0.0001, 0.0007, 0.013, 0.1] }}
        variables.D = {{ range = [0.05, 2], unit = "m", marks = [{{ at = "12 in", label = "Foot pipe" }}] }}
        variables.Q = {{ unit = "m^3/s", also = ["L/s"] }}"""
    load(chart_file(text)).save(pdf)
    sheet = Sheet(pdf)
    j, q, d = sorted((s.points for s in sheet.strokes if s.width > 0.27), key=lambda points: points[0, 0])
    assert (q[0, 0] - j[0, 0]) / (d[0, 0] - q[0, 0]) == pytest.approx(1.5, abs=1e-3)
    assert sorted(sheet.ruler(j).numbered) == [0.0001, 0.0007, 0.013, 0.1]
    assert sheet.ruler(q, 1).numbered[0.1] == pytest.approx(sheet.ruler(q, -1).numbered[100], abs=0.01)
    mark = next(label for label in sheet.labels if label.text == "Foot pipe")
    assert sheet.ruler(d, -1).value(mark.centre) == pytest.approx(0.3048, rel=0.015)


def test_the_diagonal_of_an_n_chart_takes_a_second_unit(pdf, chart_file):
    text = """formula = "s = v*t"
        order = ["v", "t", "s"]
        variables = { v.range = [0, 120], t = { range = [0, 10], unit = "h", also = ["min"] } }"""
    load(chart_file(text)).save(pdf)
    sheet = Sheet(pdf)
    (diagonal,) = (spine for spine in sheet.spines() if np.ptp(spine[:, 0]) > 1)
    hours, minutes = sorted((sheet.ruler(diagonal, side) for side in (1, -1)), key=lambda ruler: max(ruler.numbered))
    assert hours.numbered[5] == pytest.approx(minutes.numbered[300], abs=0.01)


def test_the_stated_reading_error_is_what_a_quarter_millimetre_costs(pdf):
    ROWS["hazen"].chart().save(pdf)
    ticks = Sheet(pdf).scales("J")["J"].numbered
    decade = abs(ticks[0.01][1] - ticks[0.001][1])
    assert ROWS["hazen"].chart().check().reading_error_percent["J"] == pytest.approx(
        100 * (10 ** (0.25 / decade) - 1), rel=0.02
    )


def test_a_scale_that_is_out_fails_the_check_and_nothing_is_written(pdf, monkeypatch):
    def bent(name, span, x, height):
        return scale.upright(name, span, x, lambda v: height(v * (1.002 if name == "Q" else 1)))

    monkeypatch.setattr("nomograms.constructions.three_scales.parallel.upright", bent)
    chart = from_formula(HAZEN, C=130, **PIPE)
    assert 0.01 < chart.check().max_error_mm < 0.05
    with pytest.raises(ChartError, match="fails its check"):
        chart.save(pdf)
    assert not pdf.exists()


def test_a_curve_that_is_out_fails_the_check(monkeypatch):
    true = family.trace
    monkeypatch.setattr(family, "trace", lambda *args: [[piece + 0.1 for piece in own] for own in true(*args)])
    assert not load("van-muyden").check().passed


def test_lines_that_cannot_be_numbered_on_a_small_figure_are_reported():
    with pytest.warns(ChartWarning, match="no room for a number"):
        assert load("moody").check(size="85x85mm").passed


def test_tiles_are_full_size_and_their_lines_meet(pdf):
    ROWS["hazen"].chart().save(pdf, paper="A2")
    whole = Sheet(pdf)
    ROWS["hazen"].chart().save(pdf, paper="A2", tile="A4")
    count = len(pdfium.PdfDocument(pdf))
    assert "Assembly map" in Sheet(pdf).text
    tiles = {
        re.search(r"row (\w), column (\d)", sheet.text).groups(): sheet
        for sheet in (Sheet(pdf, i) for i in range(1, count))
    }
    assert {tuple(sorted(sheet.size.round())) for sheet in tiles.values()} == {(210, 297)}

    def crosses(sheet):
        return np.array(
            [s.points.mean(axis=0) for s in sheet.strokes if abs(s.length - 6) < 0.002 and s.colour == (0, 0, 0)]
        )

    # Each tile is laid on its left neighbour by the crosses alone; the example's line must then carry straight on.
    joints = 0
    for (row, column), sheet in tiles.items():
        if before := tiles.get((row, str(int(column) - 1))):
            here, there = crosses(sheet), crosses(before)
            here, there = here[np.abs(here[:, 0] - 17) < 0.01], there[np.abs(there[:, 0] - before.size[0] + 17) < 0.01]
            shift = there[there[:, 1].argmax()] - here[here[:, 1].argmax()]
            for line in (s for s in sheet.strokes if s.dashed and s.points[:, 0].min() < 12):
                point = line.points[0] + np.diff(line.points, axis=0)[0] * (17 - line.points[0, 0]) / np.diff(
                    line.points[:, 0]
                )
                assert min(distance(s.points, point + shift)[0] for s in before.strokes if s.dashed) < 0.05
                joints += 1
    assert joints
    longest = [max(stroke.length for stroke in sheet.strokes) for sheet in (whole, *tiles.values())]
    assert max(longest[1:]) == pytest.approx(max(s.length for s in whole.strokes if s.width > 0.2), abs=0.01)


def test_a_print_shop_gets_trim_and_bleed_boxes(pdf):
    ROWS["hazen"].chart().save(pdf, bleed=3, crop_marks=True)
    page = pdfium.PdfDocument(pdf)[0]
    trim, bleed, media = (np.array(box) * MM for box in (page.get_trimbox(), page.get_bleedbox(), page.get_mediabox()))
    assert trim[2:] - trim[:2] == pytest.approx([210, 297], abs=0.01)
    assert bleed - trim == pytest.approx([-3, -3, 3, 3], abs=0.01)
    marks = [
        s.points for s in Sheet(pdf).strokes if ((s.points < bleed[:2]) | (s.points > bleed[2:])).any(axis=1).all()
    ]
    assert len(marks) == 8
    assert all(np.abs(mark[0] - trim.reshape(2, 2)).min() < 0.01 and (mark < media[2:]).all() for mark in marks)


def test_a_decimal_comma_does_not_lift_a_number_off_its_baseline(pdf):
    load("du-bois-power").save(pdf, lang="fr")
    numbers = [label for label in Sheet(pdf).labels if label.value is not None and label.angle == 0]
    nought = max((label for label in numbers if label.text == "0"), key=lambda label: label.centre[1])
    tops = {n.text: n.corners[:, 1].max() for n in numbers if abs(n.centre[1] - nought.centre[1]) < 1}
    assert {"0,1", "10", "100"} <= tops.keys()
    assert np.ptp(list(tops.values())) < 0.1


def test_a_converging_family_can_be_counted_and_has_its_example_in_the_open(pdf):
    row = ROWS["transmissibility"]
    load(Path(__file__).parents[1] / "fixtures" / "transmissibility.toml").save(pdf)
    sheet = Sheet(pdf)
    # Between the peaks of 0.05 and 0.2 stand those of 0.1 and 0.15; a lone one would be taken for 0.125.
    tops = {round(s.points[:, 1].max(), 1) for s in sheet.strokes if s.colour[2] > s.colour[0] + 50 and s.width < 0.15}
    heights = {label.value: label.centre[1] for label in sheet.labels if label.centre[0] < 26 and label.value}
    for z in (0.1, 0.15):
        peak = max(row.function(np.linspace(0.9, 1, 2001), z))
        height = heights[1] + (heights[2] - heights[1]) * np.log2(peak)
        assert min(abs(top - height) for top in tops) < 0.3
    r, z = map(float, re.search(r"For r ?= ([\d.]+) and z ?= ([\d.]+),", sheet.text).groups())
    assert abs(row.function(r, z + 0.1) / row.function(r, z) - 1) > 0.05


def test_a_grid_does_not_fold_its_family_for_a_smaller_error_and_its_example_keeps_off_the_frame(pdf):
    ROWS["transmissibility"].chart().save(pdf)
    text = Sheet(pdf).text
    assert re.search(r"T ?= 0\.1\b", text)  # a line of T; those of r would lie over each other
    r, z = map(float, re.search(r"For r ?= ([\d.]+) and z ?= ([\d.]+),", text).groups())
    assert 0.1 < r < 8 and 0.1 < z < 0.95


def test_an_example_keeps_off_the_fold_of_a_family(pdf):
    from_formula("Q = (P - 0.2*S)^2/(P + 0.8*S); S = 1000/CN - 10", P=(0, 12), CN=(40, 100)).save(pdf)
    rain, number = map(float, re.search(r"For P ?= ([\d.]+) and CN ?= ([\d.]+),", Sheet(pdf).text).groups())
    assert rain > 0.2 * (1000 / number - 10) + 1  # the lines of Q turn back at P = 0.2 S


def test_an_end_that_gains_a_decimal_keeps_its_place_and_so_does_the_heading(pdf):
    from_formula("pH = pK + log10(A/HA)", pK=(3, 10), A=(0.001, 1), HA=(0.001, 1)).save(pdf, example=[])
    labels = Sheet(pdf).labels
    for end in (label for label in labels if label.text == "10.0"):
        below = min((n for n in labels if n.text == "9.5"), key=lambda n: np.hypot(*(n.centre - end.centre)))
        assert min(abs(side(end.corners[:, 0]) - side(below.corners[:, 0])) for side in (min, max)) < 0.4
    heading = max((label for label in labels if label.text == "pK" and label.size > 11.5), key=lambda n: n.size)
    assert heading.centre[1] > max(label.centre[1] for label in labels if label.text == "10.0")


def test_the_cramped_end_of_a_scale_is_numbered_and_not_prolonged_far(pdf):
    from_formula("L = 10*log10(10^(a/10) + 10^(b/10))", a=(60, 90), b=(60, 90)).save(pdf)
    sheet = Sheet(pdf)
    assert 75 in {label.value for label in sheet.labels}
    assert re.search(r"L ?60 to 93", sheet.text)  # the least sum is 63
