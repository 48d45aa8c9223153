"""Values taken off the finished PDFs, against the formulas in plain Python."""

import math
import re
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from fluids.friction import Colebrook
from handbook import BETA, HAZEN, PIPE, ROWS, hazen, levy, transmissibility
from measuring import measured
from readback import Sheet, distance, faults, off_line

from nomograms import from_formula, load

BLUE, GREEN, ACCENT = (0, 90, 150), (0, 112, 79), (196, 65, 10)
TRUE_MM = 0.05


@pytest.fixture
def drawn(tmp_path):
    def draw(chart, **look):
        chart.save(tmp_path / "plate.pdf", **look)
        return Sheet(tmp_path / "plate.pdf")

    return draw


def crossings(points, x):
    """The heights at which a polyline passes over x."""
    pairs = pairwise(points)
    return [
        a[1] + (x - a[0]) / (b[0] - a[0]) * (b[1] - a[1]) for a, b in pairs if min(a[0], b[0]) <= x < max(a[0], b[0])
    ]


def family_misses(sheet, colour, true_y, xs=None):
    """How far each numbered line lies from where the formula puts it, over each numbered tick of the bottom axis."""
    across, up, *_ = sheet.frames()[0]
    for level, pieces in sheet.family(colour):
        for points, x in product(pieces, xs or across.numbered):
            if crossings(points, across.numbered[x][0]) and up.covers(y := true_y(x, level)):
                yield distance(points, np.array([across.numbered[x][0], up.point(y)[1]]))[0]


def test_pellis_reads_true(drawn):
    sheet = drawn(load("pellis"))
    across, up, *_ = sheet.frames()[0]
    misses = list(
        family_misses(sheet, BLUE, lambda d, M: (M / BETA[d]) ** 2 / d**5, [d for d in BETA if d in across.numbered])
    )
    assert len(misses) > 30
    assert max(misses) < TRUE_MM
    # The axis is graduated by 2.5 log d + log β, which makes the lines of M straight and parallel.
    places, terms = [across.numbered[d][0] for d in BETA], [2.5 * math.log(d) + math.log(b) for d, b in BETA.items()]
    assert np.abs(np.polyval(np.polyfit(terms, places, 1), terms) - places).max() < 0.01
    lines = [s.points for s in sheet.strokes if s.colour == BLUE and s.length > 10]
    assert {len(points) for points in lines} == {2}
    assert np.ptp([np.divide(*(b - a)) for a, b in lines]) < 1e-3
    assert (min(up.numbered), max(up.numbered)) == (0.1, 1000)
    assert "read M = 425 m³/day" in sheet.text


def test_the_side_scales_of_pellis_convert_to_onces_and_litres(drawn):
    sheet = drawn(load("pellis"))
    ladders = sorted((s for s in sheet.spines() if len(s) == 2), key=lambda s: s[0, 0])
    for spine, cubic_metres in zip(ladders, (6.48, 86.4), strict=True):
        left, right = sheet.ruler(spine, 1), sheet.ruler(spine, -1)
        misses = [
            abs(left.point(v * cubic_metres)[1] - p[1])
            for v, p in right.numbered.items()
            if left.covers(v * cubic_metres)
        ]
        assert len(misses) > 12
        assert max(misses) < TRUE_MM


def levy_discharge_at_velocity(J, V):
    diameters = np.geomspace(0.01, 10, 20_000)
    return V * math.pi / 4 * np.interp(V, levy(diameters, J), diameters) ** 2


def colebrook_discharge(J, D):
    V = 1.0
    for _ in range(25):
        V = math.sqrt(2 * 9.81 * D * J / Colebrook(V * D / 1.31e-6, 0.0001 / D))
    return V * math.pi * D * D / 4


@pytest.mark.parametrize(
    ("chart", "colour", "true_y"),
    [
        (load("van-muyden"), BLUE, lambda J, D: levy(D, J) * math.pi * D * D / 4),
        (load("van-muyden"), GREEN, levy_discharge_at_velocity),
        (load("colebrook"), BLUE, colebrook_discharge),
        (load("moody", Re=(4000, 1e7)), BLUE, Colebrook),
        (load(Path(__file__).parents[1] / "fixtures" / "transmissibility.toml"), BLUE, transmissibility),
    ],
    ids=["diameters", "velocities", "colebrook", "moody", "transmissibility"],
)
@pytest.mark.long(quick=2)
def test_families_read_true(drawn, chart, colour, true_y):
    misses = list(family_misses(drawn(chart, kind="intersection"), colour, true_y))
    assert len(misses) > 40
    assert max(misses) < TRUE_MM


def du_bois_loss(Q, D, L=300):
    return (Q / 24.395) ** 2 * L / D**5


@pytest.mark.parametrize(
    ("name", "settings", "true_y", "true_top"),
    [
        (
            "du-bois-power",
            {},
            lambda Q: 10 * Q * (100 - du_bois_loss(Q, 2)),
            lambda h: 24.395 * math.sqrt(32 * h / 300),
        ),
        (
            "du-bois-power",
            {"D": 1.2, "L": 456, "H": 167.7},
            lambda Q: 10 * Q * (167.7 - du_bois_loss(Q, 1.2, 456)),
            lambda h: 24.395 * math.sqrt(1.2**5 * h / 456),
        ),
        (
            "du-bois-weight",
            {},
            lambda D: 1.102 * 30_000 * D * D / (460 * (100 - du_bois_loss(46, D))),
            lambda h: (du_bois_loss(46, 1) / h) ** 0.2,
        ),
        ("finaly-utilisation", {}, lambda x: 1.5 * x * (1 - x * x / 3), lambda Q: Q / 7.5),
        ("finaly-diameter", {}, lambda C: 1.61835 * (C / 10_000) ** 0.4, lambda Qm: Qm / 7.5 * 10_000),
        ("du-bois-strickler", {}, lambda d: d**2.5, None),
        (
            "du-bois-fittings",
            {},
            lambda Q: 0.2 * (Q / (math.pi * 0.36)) ** 2 / 19.62 * 1.5 * math.sqrt(0.4),
            lambda V: V * math.pi * 0.36,
        ),
        ("pierre-cost", {}, lambda D: 1.3 * 560 * D * D * 2000 * 0.1 * 0.45, None),
        ("arnon-lake", {}, lambda Q: 1506.49 + 2.24 * Q * Q, lambda litres: litres / 1000),
        ("arnon-tunnel", {}, lambda Q: 9.6 * (Q / 6) ** 2, lambda litres: litres / 1000),
    ],
)
@pytest.mark.long(quick=3)
def test_curves_read_true(drawn, name, settings, true_y, true_top):
    sheet = drawn(load(name, **settings))
    across, up, top, _ = sheet.frames()[0]
    curves = [s.points for s in sheet.strokes if s.colour == BLUE and s.points[:, 1].min() > across.spine[0, 1] - 0.01]
    spots = [
        np.array([p[0], up.point(true_y(x))[1]])
        for x, p in across.numbered.items()
        if across.covers(x) and up.covers(true_y(x))
    ]
    assert len(spots) >= 6
    assert max(min(distance(curve, spot)[0] for curve in curves) for spot in spots) < TRUE_MM
    if true_top:
        misses = [
            abs(across.point(true_top(v))[0] - p[0]) for v, p in top.numbered.items() if across.covers(true_top(v))
        ]
        assert len(misses) >= 6
        assert max(misses) < TRUE_MM


def test_the_square_law_stands_at_45_degrees_and_its_prolongation_is_dashed(drawn):
    sheet = drawn(load("arnon-tunnel"))
    across, *_ = sheet.frames()[0]
    lines = [
        s
        for s in sheet.strokes
        if s.colour == BLUE and len(s.points) == 2 and s.points[1, 0] <= across.spine[1, 0] + 0.01
    ]
    assert [np.divide(*np.diff(s.points, axis=0)[0]) for s in lines] == pytest.approx([1, 1, 1], abs=1e-3)
    (solid,) = (s for s in lines if not s.dashed)
    assert [across.value(point) for point in solid.points] == pytest.approx([0.17, 1.555], rel=1e-3)


def test_the_bars_of_sembrancher_are_as_long_as_the_losses(drawn):
    sheet = drawn(load("du-bois-sembrancher"))
    across, *_ = sheet.frames()[0]
    bars = [
        s.points
        for s in sheet.strokes
        if len(s.points) == 5 and s.width < 0.2 and abs(s.points[2, 0] - across.spine[0, 0]) < 0.01
    ]
    expected = [
        0.33,
        1.49,
        2.052,
        7.889,
        0.059,
        0.272,
        0.156,
        0.717,
        0.563,
        0.647,
        0.08,
        0.09,
        0.337,
        0.387,
        3.578,
        11.492,
    ]
    assert [across.value(bar[0]) for bar in bars] == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "name", [n for n, row in ROWS.items() if row.construction in ("parallel", "n", "concurrent", "curved", "fitted")]
)
@pytest.mark.long(quick=4)
def test_a_straightedge_across_the_pdf_gives_the_answer(drawn, name):
    row = ROWS[name]
    u, v = (n for n, span in row.ranges.items() if isinstance(span, tuple) and n != row.answer)
    scales, misses = drawn(row.chart()).scales([u, v, row.answer]), []
    for (a, first), (b, second) in product(*(list(scales[n].numbered.items())[::3] for n in (u, v))):
        answer = row.function(**{u: a, v: b})
        if scales[row.answer].covers(answer) and np.hypot(*(first - second)) > 10:
            points = sorted(
                [first, second, scales[row.answer].point(answer)], key=lambda p: (p - first) @ (second - first)
            )
            misses.append(off_line(points[0], points[2], points[1]))
    assert len(misses) > 15
    assert max(misses) < TRUE_MM


def test_one_line_crosses_four_scales(drawn):
    scales = drawn(from_formula(HAZEN + "; V = 4*Q/(pi*D^2)", C=130, **PIPE)).scales("DJQV")
    for D, J in product((0.1, 0.3, 1), (0.001, 0.02)):
        for name, value in (("Q", hazen(D, J)), ("V", 4 * hazen(D, J) / (math.pi * D * D))):
            assert off_line(scales["D"].numbered[D], scales["J"].numbered[J], scales[name].point(value)) < TRUE_MM


@pytest.mark.parametrize("name", [name for name, row in ROWS.items() if row.construction == "chain"])
def test_following_the_printed_key_through_a_chain_gives_the_answer(drawn, name):
    row = ROWS[name]
    sheet = drawn(row.chart())
    scales, spines = sheet.scales([*row.ranges, row.answer]), sheet.spines()
    steps = re.findall(r"Join (\w+) to (\w+) ?; (?:mark the crossing on|read) (\w+)", sheet.text)
    assert len(steps) == len(row.ranges) - 1
    for share in (0.3, 0.5, 0.7):
        values = {
            n: sorted(scales[n].numbered)[int(len(scales[n].numbered) * abs(share - i % 2))]
            for i, n in enumerate(row.ranges)
        }
        points = {n: scales[n].numbered[value] for n, value in values.items()}
        for a, b, turning in steps[:-1]:
            letter = max((x for x in sheet.labels if x.text == turning), key=lambda x: x.centre[1])
            x = min((spine[0, 0] for spine in spines), key=lambda x: abs(x - letter.centre[0]))
            points[turning] = points[a] + (points[b] - points[a]) * (x - points[a][0]) / (points[b][0] - points[a][0])
        assert off_line(*(points[n] for n in steps[-1][:2]), scales[row.answer].point(row.function(**values))) < TRUE_MM


def test_the_two_sides_of_a_single_scale_agree(drawn):
    sheet = drawn(ROWS["celsius"].chart())
    pairs = [(sheet.ruler(spine, 1), sheet.ruler(spine, -1)) for spine in sheet.spines()]
    misses = [abs(c.point((f - 32) / 1.8)[1] - p[1]) for c, other in pairs for f, p in other.numbered.items()]
    assert len(misses) > 30
    assert max(misses) < TRUE_MM


def test_an_example_with_two_roots_draws_both(drawn):
    sheet = drawn(ROWS["quadratic"].chart(), example={"p": -5, "q": 6})
    (line,) = (s.points for s in sheet.strokes if s.colour == ACCENT and s.dashed and s.length > 100)
    assert max(off_line(*line, sheet.scales("z")["z"].numbered[z]) for z in (2, 3)) < TRUE_MM
    assert "read z = 2 or z = 3" in sheet.text


@pytest.mark.parametrize("paper", ["A4", "A1"])
@pytest.mark.parametrize("name", ROWS)
@pytest.mark.filterwarnings("ignore:drawn as")
@pytest.mark.long(quick=5)
def test_each_handbook_formula_gets_its_construction_and_a_clean_sheet(drawn, name, paper):
    sheet = drawn(ROWS[name].chart(), paper=paper)
    assert paper != "A4" or measured(ROWS[name].chart()).construction == ROWS[name].construction
    assert faults(sheet) == []
    assert "A slip of 0.25 mm costs" in sheet.text
    assert ("Approximate chart" in sheet.text) == (name == "annuity")


def test_lines_that_converge_stop_before_they_merge(drawn):
    lines = [s.points for s in drawn(load("moody"), example=[]).strokes if s.colour == BLUE and s.length > 5]
    middles = [(points[1:] + points[:-1])[::3] / 2 for points in lines]
    gaps = [
        distance(other, point)[0]
        for own, points in zip(lines, middles)
        for other in lines
        if other is not own
        for point in points
    ]
    assert min(gaps) > 0.35


def numbered_lines(sheet, colour):
    found = {}
    for value, pieces in sheet.family(colour):
        found.setdefault(value, []).extend(pieces)
    return found


def over(pieces, x, turned=False):
    return [y for points in pieces for y in crossings(points[:, ::-1] if turned else points, x)]


def test_babbitts_binary_scale_leads_to_the_right_discharge(drawn):
    sheet = drawn(load("babbitt-hazen-williams"), theme="default")
    scales, top = sheet.scales("Qd"), next(s.points[:2] for s in sheet.strokes if len(s.points) == 5)
    misses = []
    for (S, pieces), (C, foot), d in product(
        numbered_lines(sheet, BLUE).items(), sheet.ruler(top, 1).numbered.items(), (8, 24)
    ):
        Q = 1.31 * C * (d / 48) ** 0.63 * S**0.54 * math.pi * (d / 24) ** 2
        for y in over(pieces, foot[0]) if scales["Q"].covers(Q) else ():
            misses.append(off_line(scales["Q"].point(Q), np.array([top[:, 0].max(), y]), scales["d"].numbered[d]))
    assert len(misses) > 20
    assert max(misses) < TRUE_MM


def test_a_straightedge_passes_through_the_right_point_of_a_net(drawn, chart_file):
    sheet = drawn(
        load(chart_file('formula = "c = x*a + (1 - x)*b"\nkind = "net"\npairs = [["c", "x"]]'), **ROWS["blend"].ranges)
    )
    scales, misses = sheet.scales("ab"), []
    (c_lines, x_lines) = sorted((numbered_lines(sheet, colour) for colour in (BLUE, GREEN)), key=max, reverse=True)
    for (c, across), (x, upright), a in product(c_lines.items(), x_lines.items(), (20, 50, 80)):
        if upright and 0.1 < x < 0.9 and scales["b"].covers(b := (c - x * a) / (1 - x)):
            assert np.ptp(upright[0][:, 0]) < 0.01
            for y in over(across, at := upright[0][0, 0]):
                misses.append(off_line(scales["a"].numbered[a], scales["b"].point(b), np.array([at, y])))
    assert len(misses) > 40
    assert max(misses) < TRUE_MM


def test_turning_square_through_coaxial_panels_gives_the_answer(drawn, chart_file):
    text = 'formula = "z = (a + b^2)/c"\nkind = "coaxial"\norder = ["a", "b", "c"]'
    sheet = drawn(load(chart_file(text), a=(0, 10), b=(1, 3), c=(1, 4)))
    start, end = sorted((sheet.ruler(s) for s in sheet.spines() if len(s) == 2), key=lambda ruler: min(ruler.numbered))
    level, misses = int(np.ptp(start.spine[:, 0]) == 0), []  # 1 if the way in is level
    lines = product(numbered_lines(sheet, BLUE).items(), numbered_lines(sheet, GREEN).items())
    for (a, foot), ((b, first), (c, second)) in product(start.numbered.items(), lines):
        for turn in over(first, foot[level], level)[:1] if end.covers(z := (a + b * b) / c) else ():
            misses += [abs(out - end.point(z)[level]) for out in over(second, turn, not level)]
    assert len(misses) > 40
    assert max(misses) < TRUE_MM
