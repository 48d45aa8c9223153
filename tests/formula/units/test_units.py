import math
import subprocess
import sys

import numpy as np
import pint
import pytest

from nomograms import ChartError, ChartWarning, load
from nomograms.formula.units.reading import Units
from nomograms.formula.units.registry import USUAL_NAMES, size_of_name
from nomograms.formula.units.spellings import OVERRULED, TRADE

pytestmark = pytest.mark.filterwarnings("error::nomograms.ChartWarning")
PINT = pint.UnitRegistry()
GALLON, FOOT, G = 231 * 0.0254**3, 0.3048, 9.80665


@pytest.fixture
def read(chart_file):
    """The value that a variable in the given unit takes."""

    def value(given, unit, more=""):
        text = f"formula = 'y = x'\nunits.once = '4.5 L/min'\nvariables.x = {{ unit = '''{unit}''' {more} }}"
        return load(chart_file(text)).solve(x=given)[0]["y"]

    return value


@pytest.mark.parametrize(
    ("given", "unit", "value"),
    [
        ("4in", "cm", 10.16),
        ('4"', "mm", 101.6),
        ("3'", "in", 36),
        ("5 L/s", "m^3/day", 432),
        ("5 m3 s-1", "L/s", 5000),
        ("1 once", "m3/day", 6.48),
        ("5 MM/M", "%", 0.5),
        ("2 ML/D", "m3/day", 2000),
        ("2 %", "m/km", 20),
        ("5%", "", 0.05),
        ("1 bar", "kPa", 100),
        ("3 francs/m", "francs/km", 3000),
        ("1500rpm", "Hz", 25),
        ("1 kHz", "rpm", 60_000),
        ("1500 1/min", "rpm", 1500),
        ("1500 rpm", "1/s", 25),
        ("1500 tr/min", "min^-1", 1500),
        ("1500 1/min", "Hz", 25),
        ("50 Hz", "rad/s", 100 * math.pi),
        ("60 rpm", "rad/s", 2 * math.pi),
        ("360 deg/s", "Hz", 1),
        ("30°", "", math.pi / 6),
        ("20dBm", "W", 0.1),
        ("1 W", "dBm", 30),
        ("0 dBW", "dBm", 30),
        ("3 dB/km", "dB/m", 0.003),
        ("212 °F", "degC", 100),
        ("300°K", "K", 300),
        ("300 deg K", "°C", 26.85),
        ("18degF", "delta_degC", 10),
        ("10 K", "delta_degF", 18),
        ("10 delta_degC", "K", 10),
        ("9 degF/ft", "degC/m", 5 / FOOT),
        ("4.19 kJ/(kg*°C)", "kJ/(kg*K)", 4.19),
        ("1cfs", "L/s", 1000 * FOOT**3),
        ("60 cfm", "cfs", 1),
        ("1 igpm", "L/min", 4.54609),
        ("1 acre-ft", "m^3", 43_560 * FOOT**3),
        ("2 kNm", "N.m", 2000),
        ("10 mWS", "kPa", 10 * G),
        ("10 mCE", "m", 10),
        ("100 mm H2O", "Pa", 100 * G),
        *((f"2 {unit}", "W/(m*K)", 2) for unit in ("W/m.K", "W/m·K", "W/mK", "W/m-K", "W/m K", "W/m*K", "W/m°C")),
        ("1 Btu/hr-ft-F", "W/(m*K)", 1055.056 / 3600 / FOOT * 1.8),
        ("5 L/100km", "mL/km", 50),
        ("2 sq ft", "m^2", 2 * FOOT**2),
        ("3 Mpa", "kPa", 3000),
        ("1500/min", "Hz", 25),
        ("2 furlong", "m", 402.3368),
    ],
)
def test_values_may_carry_units(read, given, unit, value):
    assert read(given, unit) == pytest.approx(value, rel=1e-5 if "acre" in given or "furlong" in given else 1e-10)


@pytest.mark.parametrize(
    ("given", "unit", "value", "note"),
    [
        ("60 gpm", "m^3/s", GALLON, "US"),
        ("1 MGD", "m^3/day", 1e6 * GALLON, "US"),
        ("1 bbl", "m^3", 42 * GALLON, "oil barrel"),
        ("10 mil", "mm", 0.254, "thousandth of an inch"),
        ("1 kg/cm2", "kPa", 10 * G, "weight"),
        ("10degC", "K", 283.15, "a difference is written delta_degC"),
        ("10 rad/s", "1/s", 10, "a radian is counted as 1"),
    ],
)
def test_what_a_conversion_assumes_is_said(read, given, unit, value, note):
    with pytest.warns(ChartWarning, match=note):
        assert read(given, unit) == pytest.approx(value)


def test_a_range_of_temperatures_needs_no_note(read):
    assert read("20degC", "K", ", range = [250, 400]") == pytest.approx(293.15)


@pytest.mark.parametrize(
    ("given", "unit", "cause"),
    [
        ("4 kg", "cm", "cannot convert kg to cm"),
        ("10 delta_degC", "degC", "is a difference"),
        ("3 dB", "", "cannot convert"),
        ("3 dBm/km", "W/km", "cannot convert"),
        ("4 m", "", "has no unit"),
        ("1 sluice", "L/s", r"unknown unit 'sluice'\D*$"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(read, given, unit, cause):
    with pytest.raises(ChartError, match=cause):
        read(given, unit)


# We mean the oil barrel and the thousandth of an inch; and pint's releases disagree on the weight of water.
PINTS_NAMES = {**OVERRULED, "water_weight": "force_kilogram/liter"}


@pytest.mark.parametrize("name", sorted(USUAL_NAMES - {"dB"}))
def test_each_unit_in_the_table_is_pints(name):
    size = size_of_name(name)
    at_zero, at_one = (PINT.Quantity(x, PINTS_NAMES.get(name, name)).to_base_units() for x in (0, 1))
    turns = (2 * math.pi) ** size.angles.get("turn", 0)
    assert size.factor * turns == pytest.approx(at_one.magnitude - at_zero.magnitude, rel=1e-12, abs=0)
    assert size.zero == pytest.approx(at_zero.magnitude, rel=1e-12)
    assert size.dimensions == {key.strip("[]"): power for key, power in at_one.dimensionality.items()}


def test_a_chart_in_the_usual_units_does_not_start_pint():
    words = ["h = f*L/D*v^2/(2*g)", "f=0.02", "L=100yd", "D=200mm", "v=2mph", "g=9.81m/s^2", "--unit", "h=ft"]
    code = f"import sys; from nomograms.cli import run; sys.exit(run(['solve', *{words}]) or 'pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.parametrize("name", ["deg", "arcmin", "arcsecond", "grad", "turn", "revolution", "mrad"])
def test_angles_are_pints(name):
    assert Units().radians_in(name) == pytest.approx(PINT.Quantity(1, name).m_as("rad"))


def test_the_trades_units_are_all_known():
    assert [name for name in TRADE if not Units().knows(name)] == []


def test_pint_quantities_keep_their_units(read):
    pellis, own = load("pellis"), pint.UnitRegistry()
    own.define("hand_span = 20 cm")
    for slope in (PINT.Quantity(1, "percent"), PINT.Quantity(10, "mm/m"), PINT.Quantity(0.01)):
        assert pellis.solve(d=PINT.Quantity(100, "mm"), g=slope)[0]["M"] == pytest.approx(425)
    assert read(own.Quantity(2, "hand_span"), "m") == pytest.approx(0.4)
    assert read(PINT.Quantity(np.array([60, 120]), "rpm"), "Hz") == pytest.approx([1, 2])
    assert read([PINT.Quantity(1, "percent"), PINT.Quantity(5, "mm/m")], "m/km") == pytest.approx([10, 5])
    assert read(np.ma.array([1, 2], mask=[False, True]), "m") == pytest.approx([1, np.nan], nan_ok=True)


@pytest.fixture
def in_degrees(chart_file):
    variables = "a = { unit = 'deg', range = [0, 89] }\nk.value = 'pi/180'"
    return lambda formula: load(chart_file(f"formula = '{formula}'\n[variables]\n{variables}"))


TAN = math.tan(math.radians(40))


@pytest.mark.parametrize(
    ("formula", "y"),
    [
        *((f"y = tan({a})", TAN) for a in ("a", "a*pi/180", "pi*a/180", "2*pi*a/360", "a*k", "a/(180/pi)")),
        ("y = tan(a/57.3)", math.tan(40 / 57.3)),
        ("y = tan(0.01745*a)", math.tan(0.698)),
        *((f"y = tan({a})", math.tan(math.radians(65))) for a in ("45 + a/2", "pi/4 + a/2", "(90 + a)*pi/360")),
        ("y = a - sin(a)", math.radians(40) - math.sin(math.radians(40))),
        ("y = a*pi/180 - sin(a)", math.radians(40) - math.sin(math.radians(40))),
        *((formula, TAN) for formula in ("a = atan(y)", "a = atan(y)*180/pi", "a*k = atan(y)", "a = 90 - atan(1/y)")),
        ("b = a/2; y = tan(2*b)", TAN),
        ("b = a*pi/180; y = tan(b)", TAN),
        ("y = 2*a", 80),
    ],
)
def test_an_angle_in_degrees_is_converted_once(in_degrees, formula, y):
    chart = in_degrees(formula)
    assert chart.solve(a=40)[0]["y"] == pytest.approx(y)
    if ";" not in formula:
        assert chart.solve(y=y)[0]["a"] == pytest.approx(40)


def test_an_angle_that_also_stands_outside_a_sine_gets_a_note(in_degrees):
    with pytest.warns(ChartWarning, match="elsewhere it keeps its unit"):
        assert in_degrees("y = r*a + sin(a)").solve(a=30, r=2)[0]["y"] == pytest.approx(60.5)
