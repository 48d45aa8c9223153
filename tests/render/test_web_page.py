"""The web page, in a real browser."""

import html
import math
import re
from functools import cache

import numpy as np
import pytest
from browsing import opened
from handbook import ROWS, hazen
from readback import Sheet

from nomograms import atlas, from_formula, load
from nomograms.model.chartfile.kinds import KINDS
from nomograms.support import catalogue

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
SAMPLES = {row.construction: name for name, row in reversed(ROWS.items())} | {"curves": "celsius", "points": "gas"}


@pytest.fixture(scope="module")
def page_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")

    @cache
    def written(name, **look):
        path = folder / f"{len(list(folder.iterdir()))}.html"
        (ROWS[name].chart() if name in ROWS else load(name)).save(path, **look)
        return path

    return written


def field(page, name):
    return page.locator(f'input[name="{name}"]')


def number(page, name):
    return float(field(page, name).input_value())


def type_in(page, **values):
    for name, value in values.items():
        field(page, name).fill(str(value))


def middle(element):
    box = element.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def drag(page, handle, by):
    start = middle(handle)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + by), steps=3)
    page.mouse.up()


def status(page):
    return page.get_by_role("status").inner_text()


@pytest.mark.parametrize("kind", [kind.name for kind in KINDS])
@pytest.mark.long(quick=4)
def test_typed_and_dragged_readings_agree_with_the_formula(browser, page_of, kind):
    row = ROWS[SAMPLES[kind]]
    spans = {name: span for name, span in row.ranges.items() if isinstance(span, tuple) and name != row.answer}
    spans |= {"z": (1, 3), "p": (-4, -1)} if kind == "curved" else {"r": (0.5, 3)} if kind == "intersection" else {}

    def assert_true():
        assert "Off" not in status(page)
        given = {name: number(page, name) for name in spans}
        assert number(page, row.answer) == pytest.approx(row.function(**given), rel=0.002), given
        return given

    with opened(browser, page_of(SAMPLES[kind], kind=kind)) as page:
        for shares in np.random.default_rng(1).uniform(0.2, 0.8, (3, len(spans))):
            type_in(
                page,
                **{
                    name: f"{low + share * (high - low):.4g}"
                    for (name, (low, high)), share in zip(spans.items(), shares)
                },
            )
            before = assert_true()
        handles = page.locator(".handle.given:not(.absent)").all()
        assert handles
        for handle in handles:
            drag(page, handle, [-3, 3])
            before, old = assert_true(), before
            assert before != old


@pytest.mark.long
def test_every_plate_of_the_atlas_agrees_with_solve(browser, tmp_path):
    atlas(tmp_path / "atlas.html")
    with opened(browser, tmp_path / "atlas.html") as page:
        for name in catalogue.names():
            page.get_by_label("Plate", exact=False).first.select_option(name)
            page.locator(".handle:not(.absent)[role=slider]").first.press("ArrowDown")
            read = {i.get_attribute("name"): float(i.input_value()) for i in page.locator("input").all()}
            given = {
                own: read[own] for own in (i.get_attribute("name") for i in page.locator("input:not(.answer)").all())
            }
            solutions = [{own: solution[own] for own in read} for solution in load(name).solve(**given)]
            assert any(read == pytest.approx(solution, rel=0.002) for solution in solutions), name
            assert len(page.locator("main").inner_html().encode()) < 950_000
        assert page.evaluate("location.hash").startswith(f"#{name}/")


def test_any_variable_can_be_the_unknown_even_one_entered_twice(browser, page_of):
    with opened(browser, page_of("open-channel")) as page:
        page.get_by_label("Solve for").select_option("y")
        area, perimeter = (4 + 2 * 0.9) * 0.9, 4 + 2 * 0.9 * math.sqrt(5)
        type_in(page, b=4, z=2, S=0.002, n=0.02, Q=area ** (5 / 3) / perimeter ** (2 / 3) * 0.002**0.5 / 0.02)
        assert number(page, "y") == pytest.approx(0.9, rel=0.002)


def test_typing_into_an_answer_makes_the_oldest_value_the_unknown(browser, page_of):
    with opened(browser, page_of("hazen")) as page:
        type_in(page, J=0.004, Q=hazen(0.7, 0.004))
        assert number(page, "D") == pytest.approx(0.7, rel=0.002)


def test_both_roots_are_told(browser, page_of):
    with opened(browser, page_of("quadratic"), "#p=-5&q=6") as page:
        assert "z = 2 or z = 3" in status(page)


def test_a_line_that_governs_is_followed(browser, page_of):
    with opened(browser, page_of("moody"), "#Re=1000&k=0.001") as page:
        assert number(page, "f") == pytest.approx(0.064, rel=0.002)
        type_in(page, Re=3000)  # between the two, where nothing is drawn
        assert field(page, "f").input_value() == ""


def test_off_the_chart_there_is_no_number(browser, page_of):
    with opened(browser, page_of("babbitt-kutter")) as page:
        for values, told in (
            ({"d": 50}, "Off the chart: d runs from 4 to 48"),
            ({"d": "1,5"}, "Give a number for d"),
            ({"d": 40, "S": 0.5}, "Off the chart: no reading for Q and V"),
        ):
            type_in(page, **values)
            assert told in status(page)
            assert field(page, "Q").input_value() == ""


def test_an_answer_that_the_chart_hardly_settles_says_so(browser, page_of):
    with opened(browser, page_of("transmissibility"), "#r=0.1&T=1.01") as page:
        assert "settles z only to about" in status(page)
        type_in(page, r=1, T=2)
        assert "settles" not in status(page)


def test_the_case_is_kept_in_the_address(browser, page_of):
    with opened(browser, page_of("hazen")) as page:
        type_in(page, Q=0.25, D=0.4)
        address, gradient = page.evaluate("location.hash"), number(page, "J")
    with opened(browser, page_of("hazen"), address) as page:
        assert (number(page, "Q"), number(page, "D"), number(page, "J")) == (0.25, 0.4, gradient)


def test_printing_gives_the_sheet_at_true_size_with_the_case(browser, page_of, tmp_path):
    with opened(browser, page_of("hazen"), "#D=0.77&J=0.0033") as page:
        page.pdf(path=tmp_path / "printed.pdf", prefer_css_page_size=True)
        page.emulate_media(media="print")
        assert page.locator("#case").bounding_box()["width"] == pytest.approx(210 / 25.4 * 96, abs=0.1)
        assert not field(page, "D").is_visible()
    sheet = Sheet(tmp_path / "printed.pdf")
    assert sheet.size == pytest.approx((210, 297), abs=0.3)
    assert re.search(r"J+ =+ 0+\.+00+33", sheet.text)  # once for the letters, and once for their halo


def test_a_finger_drags_on_a_phone(browser, page_of):
    with opened(
        browser, page_of("hazen"), viewport={"width": 360, "height": 900}, has_touch=True, is_mobile=True
    ) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        before, (x, y) = number(page, "D"), middle(page.get_by_role("slider", name="D"))
        touch = page.context.new_cdp_session(page)
        for kind, rises in (("touchStart", [0]), ("touchMove", [20]), ("touchMove", [40]), ("touchEnd", [])):
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y - up} for up in rises]}
            )
        assert abs(middle(page.get_by_role("slider", name="D"))[1] - (y - 40)) < 2
        assert number(page, "D") != before
        assert number(page, "Q") == pytest.approx(hazen(number(page, "D"), number(page, "J")), rel=0.002)


def test_french_and_names_for_screen_readers(browser, page_of):
    with opened(browser, page_of("hazen-williams", lang="fr")) as page:
        page.get_by_role("textbox", name="Diamètre D").fill("0,5")
        slider = page.get_by_role("slider", name="Diamètre D")
        assert slider.get_attribute("aria-valuetext") == "D = 0,5 m"
        assert f"on lit Q = {hazen(0.5, 0.0025, 122):.4g}".replace(".", ",") in status(page)
        slider.press("End")
        assert field(page, "D").input_value() == "2"


def test_users_text_stays_text_and_names_serve_as_values(browser, tmp_path):
    nasty = '</script><img src=x onerror="alert(1)">&amp;{}'
    chart = from_formula("c = k*length", length=(1, 10), k={nasty: 1, "b<b>": 2, "z": 4}).labelled({"c": nasty})
    chart.save(tmp_path / "page.html", title=nasty, paper="A3")
    with opened(browser, tmp_path / "page.html") as page:
        assert page.title() == page.locator("h1").inner_text() == nasty
        type_in(page, k="b<b>", length=3)
        assert number(page, "c") == 6
        assert page.locator("img, b").count() == 0


def test_a_notebook_shows_it_live(browser, tmp_path):
    frame = ROWS["mass"].chart().live()._repr_html_()
    (tmp_path / "notebook.html").write_text(f'<link rel="icon" href="data:,"><meta charset="utf-8">{frame}', "utf-8")
    assert "<script" not in frame and "<script" in html.unescape(frame)
    with opened(browser, tmp_path / "notebook.html") as page:
        inner = page.frame_locator("iframe")
        type_in(inner, W=81, H=1.8)
        assert number(inner, "B") == 25
