"""What a formula is taken to mean once its values have units. Expected values are worked out by hand, or by pint."""

import math
import random
import shlex
import warnings
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from physical import LAWS, PINT, alike
from readback import Sheet

from nomograms import ChartError, ChartWarning, from_formula, from_function, load

pytestmark = pytest.mark.filterwarnings("ignore::nomograms.ChartWarning")
PI, FOOT, INCH, GALLON = math.pi, 0.3048, 0.0254, 231 * 0.0254**3
DARCY = "h = f*L/D*v^2/(2*g)"
HAZEN = "Q = 0.2785*C*D^2.63*J^0.54"
SWAMEE = "f = 0.25/log10(k/(3.7*D) + 5.74/Re^0.9)^2"
FLOW = ["Q = v*pi*D^2/4", "D=10..500mm", "v=0.1..3m/s"]
HEAD = 0.02 * 100 / 0.2 * 4 / 19.62


def swamee(k, D):
    return 0.25 / math.log10(k / (3.7 * D) + 5.74 / 1e5**0.9) ** 2


@pytest.fixture
def solved(cli):
    """The last answer that is printed, as its number and its unit; and the notes."""

    def solve(formula, words):
        result = cli("solve", formula, *shlex.split(words))
        assert result.status == 0, result.err
        number, _, unit = result.out.strip().split(", ")[-1].split(" = ")[1].partition(" ")
        return float(number), unit, result.err

    return solve


@pytest.mark.parametrize(
    ("formula", "words", "number", "unit"),
    [
        ("L = a + b", "a=1m b=20cm --unit L=m", 1.2, "m"),
        ("V = V0*exp(-t/(R*C))", "V0=10V t=1ms R=10kohm C=100nF", 10 / math.e, "V"),
        (DARCY, "f=0.02 L=100m D=200mm v=2m/s g=9.81m/s^2 --unit h=ft", HEAD / FOOT, "ft"),
        (DARCY, "f=0.02 L=100m D=200mm v=2m/s g=9.81m/s^2", HEAD, "m"),
        (DARCY, f"h={HEAD}m L=100m D=200mm v=2m/s g=9.81m/s^2", 0.02, ""),
        ("Re = v*D/nu", "v=2m/s D=100mm nu=1e-6m2/s", 2e5, ""),
        ("Q = A*v", "A=2m^2 v=3m/s --unit Q=L/s", 6000, "L/s"),
        ("I = b*h^3/12", "b=100mm h=0.2m", 0.1 * 0.2**3 / 12, "m^4"),
        ("I = b*h^3/12", "b=1ft h=6in --unit I=in^4", 216, "in^4"),
        ("V = pi*r^2*h/3", "r=1yd h=3ft", PI / 3, "yd^3"),
        ("P = 1.732*V*I", "V=0.4kV I=10A --unit P=W", 6928, "W"),
        ("A = b*t", "b=1in t=10mil", 0.01, "in^2"),
        ("m = rho*V", "rho=850kg/m3 V=1bbl", 850 * 42 * GALLON, "kg"),
        ("s = F/A", "F=1000lb A=1ft2 --unit s=psi", 1000 / 144, "psi"),
        ("c = p*L", "p=3francs/m L=2km", 6000, "francs"),
        ("L = a + n*p", "a=1m n=4 p=50mm", 1.2, "m"),
        (
            "k = A*exp(-E/(R*T))",
            "A=1e13 E=75kJ/mol R=8.314J/mol/K T=25degC",
            1e13 * math.exp(-75e3 / 8.314 / 298.15),
            "",
        ),
        ("A = pi*D^2/4; Q = A*v", "D=100mm v=2m/s", PI / 200, "m^3/s"),
        # Temperatures.
        ("p = n*R*T/V", "n=1mol R=8.314J/mol/K T=25degC V=1m3", 8.314 * 298.15, "Pa"),
        ("Q = m*c*dT", "m=2kg c=4.186kJ/kg/K dT=54degF --unit Q=kJ", 251.16, "kJ"),
        ("T2 = T1*p2/p1", "T1=20degC p1=1bar p2=200kPa", 313.15, "degC"),
        ("Tm = (T1 + T2)/2", "T1=80degC T2=68degF", 50, "degC"),
        ("x = T1 - T2", "T1=80degC T2=68degF", 60, "delta_degC"),
        ("x = T1 - T2", "T1=353.15K T2=20degC --unit x=degF", 108, "degF"),
        ("q = eps*sigma*T^4", "eps=0.9 sigma=5.67e-8W/m2/K4 T=100C", 0.9 * 5.67e-8 * 373.15**4, "W/m^2"),
        # Speeds of rotation.
        ("P = T*omega", "T=100Nm omega=1500rpm", 5000 * PI, "W"),
        ("P = T*n", "P=15kW n=1500rpm", 300 / PI, "N*m"),
        ("P = 2*pi*n*T", "T=100Nm n=1500rpm", 5000 * PI, "W"),
        ("P = 2*pi*n*T", f"T=100Nm n={50 * PI}rad/s", 5000 * PI, "W"),
        ("P = 2*pi*n*T/60", "T=100Nm n=1500rpm --unit P=kW", 5 * PI, "kW"),
        ("v = pi*D*n", "D=100mm n=600rpm --unit v=m/s", PI, "m/s"),
        ("v = omega*r", "omega=300rpm r=20cm", 2 * PI, "m/s"),
        ("omega = v/r", "v=1m/s r=20cm --unit omega=rpm", 150 / PI, "rpm"),
        ("f = omega/(2*pi)", "omega=1500rpm", 25, "Hz"),
        ("Q = Vd*n", "Vd=20cm3 n=1500rpm --unit Q=L/min", 30, "L/min"),
        ("n2 = n1*d1/d2", "n1=1450rpm d1=4in d2=200mm", 736.6, "rpm"),
        ("x = sin(omega*t)", "omega=10rpm t=0.5s", 0.5, ""),
        ("theta = omega*t", "omega=10rad/s t=2s --unit theta=rev", 10 / PI, "rev"),
        ("theta = n*t", "n=60rpm t=1s --unit theta=deg", 360, "deg"),
        ("L = r*theta", "r=1m L=1m --unit theta=rev", 0.5 / PI, "rev"),
        ("w = Kv*V", "Kv=900rpm/V V=10V --unit w=rad/s", 300 * PI, "rad/s"),
        ("n = a/t", "a=90deg t=2s --unit n=rpm", 7.5, "rpm"),
        ("M = k*theta", "k=10Nm/deg theta=30deg", 300, "N*m"),
        ("d*sin(a) = c/f", "a=30deg c=340m/s f=1kHz --unit d=m", 0.68, "m"),
        # Masses that are weights, and the units of trades.
        ("a = F/m", "F=100lb m=10slug --unit a=m/s^2", 10 * FOOT, "m/s^2"),
        ("FS = R/P", "R=10kip P=5000lb", 2, ""),
        ("v = g*d^2/(18*nu)", "g=9.81m/s2 d=100um nu=1cSt", 9.81e-8 / 18e-6, "m/s"),
        ("c = P*t*k", "P=1500W t=8h k=0.25EUR/kWh", 3, "EUR"),
        ("h = p/gamma", "p=10psi gamma=62.4pcf", 1440 / 62.4, "ft"),
        ("COP = Q/W", "Q=10TR W=9.5kW", 120 * 1055.056 / 3600 / 9.5, ""),
        ("F = m*a", "m=10kg a=3g", 30 * 9.80665, "N"),
        ("V = q*t", "q=10kbbl/d t=1d --unit V=bbl", 1e4, "bbl"),
        ("R = R0*(1 + a*T)", "R0=100ohm a=0.004/degC T=212degF", 140, "ohm"),
        # Angles and percentages.
        ("s = r*theta", "r=2m theta=90 --unit theta=deg", PI, "m"),
        ("theta = s/r", "s=1m r=200cm --unit theta=deg", 90 / PI, "deg"),
        ("eta = Po/Pi", "Po=850W Pi=1kW --unit eta=%", 85, "%"),
        ("eta = 100*Po/Pi", "Po=850W Pi=1kW --unit eta=%", 85, "%"),
        ("A = P*(1 + r)^n", "P=1000 r=5 n=10 --unit r=%", 1000 * 1.05**10, ""),
    ],
)
def test_a_physical_formula_takes_any_units_and_says_that_it_converted(solved, formula, words, number, unit):
    found, found_unit, notes = solved(formula, words)
    assert (found, found_unit) == (pytest.approx(number, rel=1e-5), unit)
    assert notes.count("--formula-units as-given") == 1


@pytest.mark.parametrize(
    ("formula", "words", "number", "unit"),
    [
        ("Q = A*v", "A=2m^2 v=3m/s", 6, "m^3/s"),
        ("s = F/A", "F=5N A=2mm^2", 2.5, "MPa"),
        ("p = n*R*(T + 273.15)/V", "n=1mol R=8.314J/mol/K T=25degC V=22.4L", 8.314 * 298.15 / 22.4, "kPa"),
        ("Radj = R*cos(a)", "R=100yd a=60deg", 50, "yd"),
        ("I = b*h^3/12", "b=2in h=6in", 36, "in^4"),
        ("q = h*A*(T1 - T2)", "h=10W/m^2/K A=2m2 T1=80degC T2=20degC", 1200, "W"),
        ("T = Ta + (T0 - Ta)*exp(-k*t)", "Ta=20degC T0=90degC k=0.05/min t=10min", 20 + 70 * math.exp(-0.5), "degC"),
        ("A = r^2/2*(pi*theta/180 - sin(theta))", "r=1 theta=90deg", PI / 4 - 0.5, ""),
        ("s = 2*pi*r*theta/360", "r=2m theta=90deg", PI, "m"),
        ("c = 180 - a - b", "a=30deg b=70deg", 80, "deg"),
        ("b = a/2; y = tan(45 + b)", "a=30deg", math.sqrt(3), ""),
        ("vf = f*n", "f=0.2mm/rev n=1000rpm", 200, "mm/min"),
        ("theta = omega*t", "omega=1500rpm t=2min --unit theta=rev", 3000, "rev"),
        ("v = p*w", "p=5mm/rev w=600rpm --unit v=mm/min", 3000, "mm/min"),
        ("n = N/t", "N=100rev t=2min --unit n=rpm", 50, "rpm"),
        ("t = N/f", "N=1e6cycles f=10Hz", 1e5, "s"),
        ("s = p*N", "p=5mm/rev N=10rev", 50, "mm"),
        ("P = rho*g*Q*H", "rho=1000kg/m3 g=9.81m/s2 Q=2m3/s H=50mH2O", 981_000, "W"),
        ("d = P*L/(A*E)", "P=5000lb L=10ft A=2in2 E=29e6psi", 25_000 / 29e6, "ft"),
        ("y = 2*P", "P=$250", 500, "$"),
        ("y = P*r", "P=200m r=5%", 10, "m"),
        ("h = v^2/(2*9.81)", "v=3m/s --unit h=m", 9 / 19.62, "m"),
    ],
)
def test_where_both_sorts_agree_nothing_is_said(solved, formula, words, number, unit):
    assert solved(formula, words) == (pytest.approx(number, rel=1e-5), unit, "")


@pytest.mark.parametrize(
    ("formula", "words", "number", "unit", "note"),
    [
        (HAZEN, "D=300mm J=0.005 C=130", 0.2785 * 130 * 300**2.63 * 0.005**0.54, "", "(D = 300 mm)"),
        (HAZEN, "D=300mm J=0.005 C=130", 0.2785 * 130 * 300**2.63 * 0.005**0.54, "", "--unit D=m"),
        (SWAMEE, "k=0.1mm D=0.2m Re=1e5", swamee(0.1, 0.2), "", "k and D are in different units"),
        ("V = L*W*t/12", "L=10ft W=10ft t=6in", 50, "", "12 may convert"),
        ("V = L*W*t/12", "L=10ft W=10ft t=6in --unit V=ft^3", 50, "ft^3", "12 may hide or convert"),
        ("u = 5*v/18", "v=72km/h --unit u=m/s", 20, "m/s", "18 may hide or convert"),
        ("u = 5*v/18", "v=72km/h", 20, "", "18 may convert"),
        ("v = pi*D*n/12", "D=2in n=600rpm", 100 * PI, "", "12 may convert"),
        ("v = pi*D*n/1000", "D=100mm n=500rpm", 50 * PI, "m/min", "1000 converts"),
        ("Q = k*A*v", "k=1000 A=2m2 v=3m/s --unit Q=L/s", 6000, "L/s", "the value of k"),
        ("Q = pi/4*(D/1000)^2*v", "D=100mm v=2m/s --unit Q=L/s", PI / 200, "L/s", "Q in m^3/s, and not in L/s"),
        ("R = rho*L/A", "rho=0.0175 L=100m A=2.5mm2 --unit R=ohm", 0.7, "ohm", "no unit is stated for rho"),
        ("F = 1.8*C + 32", "C=100degC", 212, "", "(C = 100 degC)"),
        ("y = k*T", "k=2 T=25degC", 50, "", "(T = 25 degC)"),
        ("L = a + b", "a=1m b=20", 21, "", "no unit is stated for b"),
        ("A = b*h; m = 7.85*A", "b=100mm h=2m", 1570, "", "7.85 may hide"),
    ],
)
def test_an_empirical_formula_takes_the_numbers_as_typed_with_one_note(solved, formula, words, number, unit, note):
    found, found_unit, notes = solved(formula, words)
    assert (found, found_unit) == (pytest.approx(number, rel=1e-5), unit)
    assert (note in notes, "--formula-units" in notes, notes.count("note:")) == (True, True, 1)


@pytest.mark.parametrize(
    ("formula", "words", "number", "note"),
    [
        ("P = T*omega", "T=100Nm omega=1500rpm", 5000 * PI, "omega in rpm enters the formula in radians"),
        ("P = T*omega", "T=100Nm omega=1500rpm --unit omega=1/s", 2500, ""),
        ("v = n*p", "n=600rpm p=5mm", 3000, "n in rpm enters the formula in revolutions"),
        ("A = P*(1 + r/100)^n", "P=1000 r=5% n=10", 1000 * 1.05**10, "takes r in per cent"),
        ("M = P*r/1200", "P=1000 r=6%", 5, "takes r in per cent"),
        ("y = (100 - RH)/5", "RH=60%", 8, "takes RH in per cent"),
        ("y = 0.094*RH", "RH=60%", 0.0564, "--unit RH=%"),
        ("y = 0.7*sqrt(J)", "J=10m/km", 0.07, "--unit J=m/km"),
        ("F = W*cos(45)", "W=100", 100 * math.cos(45), "the 45 inside cos is taken in radians"),
        ("y = cos(90 - x)", "x=1", math.cos(89), "the 90 inside cos"),
        ("d = sin(360*(284 + n)/365)", "n=172", math.sin(360 * 456 / 365), "the 360 inside sin"),
        ("p2 = p1*V1/V2", "p1=30psig V1=10L V2=5L", 60, "gauge pressure"),
        ("Q = m*c*T", "m=2kg c=4.18kJ/kg/K T=30degC --unit Q=kJ", 250.8, "T is taken as a difference"),
        ("q = s*T^4", "s=5.67e-8W/m2K4 T=100degC", 5.67e-8 * 373.15**4, "absolute zero"),
        ("R = R0*(1 + a*T)", "R0=100ohm a=0.004/K T=50degC", 120, "T is taken as a difference"),
        ("Q = m*c*T + m*L", "m=2kg c=4kJ/kg/K L=2000kJ/kg T=50degC", 4400, "T is taken as a difference"),
        ("G = H - T*S", "H=10kJ S=10J/K T=25degC", 10 - 2.9815, "absolute zero"),
        ("fn = sqrt(k/m)", "k=1000N/m m=10kg --unit fn=Hz", 10, "1 revolution = 2π rad"),
        ("ROD = 5*GS", "GS=120knot", 600, "if it hides a unit"),
        ("T = K*F*d", "K=0.2 F=9000lb d=1/2in --unit T=ft-lb", 75, "taken as physical"),
        ("P = pi^2*E*I/(K*L)^2", "E=200GPa I=1000cm4 K=0.5 L=4m", PI**2 * 2e6 / 4, "K is taken to have no unit"),
        ("y = 2*x", "x=5kt", 10, "taken as the knot"),
        ("y = sin(a)", "a=30", math.sin(30), "a=30deg"),
        ("y = sin(a + b)", "a=30deg b=5", math.sin(PI / 6 + 5), "b=5deg"),
        ("Q = m*c*dT", "m=2kg c=4.186kJ/kg/K dT=30degC", 251.16, "dT is taken as a difference"),
        ("T2 = T1 + x", "T1=20degC x=10degC", 30, "x is taken as a difference"),
        ("R = R0*(1 + a*T)", "R0=100ohm a=0.004/degC T=50degC", 120, "T is taken as a difference"),
        ("y = 2*dT", "dT=18degF --unit dT=K", 20, "taken as a difference"),
        ("q = k*A*dT/L", "k=0.04W/m.K A=10m2 dT=20K L=0.1m", 80, "all that follows the stroke"),
        ("y = R*tan(a)", "R=1000 a=10mil", 1000 * math.tan(PI / 320), "a turn has 6400"),
        ("y = 2*x", "x=5mtr", 10, "mtr is not a known unit"),
        ("s = E*eps", "E=2e5MPa eps=0.001", 200, "eps is taken to have no unit, so s is in MPa"),
    ],
)
def test_a_value_that_can_be_read_two_ways_gets_a_note(solved, formula, words, number, note):
    found, _, notes = solved(formula, words)
    assert (found, note in notes) == (pytest.approx(number, rel=1e-5), True)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("p = rho*g*h", "h=5m g=9.81 rho=1000"),
        ("F = m*a", "m=2kg a=9.81"),
        ("v = f*L", "f=0.1 L=150m"),
        ("C = eps*A/d", "eps=8.85e-12 A=1m2 d=0.001m"),
        ("F = 6*pi*eta*r*v", "eta=0.001 r=0.01m v=1m/s"),
        ("T = 0.161*V/S", "V=50m^3 S=80m^2"),
        ("W = h - 100", "h=180cm"),
        ("h = 16*t^2", "t=2s"),
        ("I = P*r*t", "P=$5000 r=4% t=3years"),
    ],
)
def test_an_uncertain_answer_has_no_unit_and_one_note_says_how_to_give_it(solved, formula, words):
    _, unit, notes = solved(formula, words)
    assert (unit, notes.count("note:"), f"--unit {formula[0]}=" in notes) == ("", 1, True)


def test_a_variable_that_is_marked_as_pure_lets_the_unit_be_derived(solved):
    assert solved("y = k*L", "k=3 L=2m --unit k=1") == (6, "m", "")


@pytest.mark.parametrize(
    ("formula", "words", "sort", "number", "unit"),
    [
        (SWAMEE, "k=0.1mm D=0.2m Re=1e5", "consistent", swamee(1e-4, 0.2), ""),
        ("Q = 0.61*A*sqrt(2*g*h)", "A=100cm2 g=9.81m/s2 h=2m", "consistent", 0.0061 * 39.24**0.5, "m^3/s"),
        ("V = L*W*t/12", "L=10ft W=10ft t=6in", "consistent", 50 / 12, "ft^3"),
        ("p = rho*g*h", "rho=1000 g=9.81 h=500cm --unit p=kPa", "consistent", 49.05, "kPa"),
        ("L = a + b", "a=1m b=20cm --unit L=m", "as-given", 21, "m"),
        ("y = 2*r", "r=5%", "as-given", 10, "%"),
        ("y = 2*a + sin(a)*0", "a=30deg", "as-given", 60, ""),
        ("p = n*R*T/V", "n=1mol R=8.314J/mol/K T=25degC V=1m3", "as-given", 207.85, ""),
    ],
)
def test_the_option_settles_the_sort(solved, formula, words, sort, number, unit):
    found, found_unit, notes = solved(formula, f"{words} --formula-units {sort}")
    assert (found, found_unit, "--formula-units" in notes) == (pytest.approx(number, rel=1e-5), unit, False)


def test_a_formula_that_does_not_balance_cannot_be_consistent(cli):
    result = cli("solve", "h = v^2/(2*9.81)", "v=10ft/s", "--unit", "h=m", "--formula-units", "consistent")
    assert (result.status, "differ by m/s^2" in result.err) == (2, True)
    assert "as-given" in cli("solve", "pellis", "d=1", "g=1", "--formula-units", "consistent").err
    with pytest.raises(ChartError, match="did you mean 'consistent'"):
        from_formula("y = x", formula_units="consistant")


def test_the_sort_can_be_given_in_python_and_in_a_chart_file(chart_file):
    values = {"k": "0.1mm", "D": "0.2m", "Re": 1e5}
    assert from_formula(SWAMEE, formula_units="consistent").solve(**values)[0]["f"] == pytest.approx(swamee(1e-4, 0.2))
    text = f"formula = '{SWAMEE}'\nvariables = {{ k.unit = 'mm', D.unit = 'm' }}\n"
    with pytest.warns(ChartWarning, match="k and D are in different units"):
        assert load(chart_file(text)).solve(**values)[0]["f"] == pytest.approx(swamee(0.1, 0.2))
    for sort, k in (("consistent", 1e-4), ("as-given", 0.1)):
        with warnings.catch_warnings(action="error"):
            (found,) = load(chart_file(f"{text}formula_units = '{sort}'")).solve(**values)
        assert found["f"] == pytest.approx(swamee(k, 0.2))


def test_a_consistent_function_is_called_in_si_units():
    def area(b, h):
        return b * h

    chart = from_function(area, b="10..500mm", h="1..9ft", formula_units="consistent").labelled(units={"area": "cm^2"})
    assert chart.solve(b=100, h=2)[0]["area"] == pytest.approx(0.1 * 2 * FOOT * 1e4)


def test_a_chart_file_is_converted_where_its_units_clash_and_so_are_its_ranges(chart_file):
    variables = "L.unit = 'm'\nb = { unit = 'cm', range = [0, 'a/2'] }\na = { unit = 'm', value = 1 }"
    chart = load(chart_file(f"formula = 'L = a + b'\n[variables]\n{variables}"))
    with pytest.warns(ChartWarning, match='formula_units = "as-given"') as notes:
        assert chart.solve(b=20)[0]["L"] == pytest.approx(1.2)
    assert (len(notes), chart._model.relation.ranges["b"]) == (1, (0, 50))


@pytest.mark.filterwarnings("error::nomograms.ChartWarning")
@pytest.mark.parametrize(("formula", "y"), [("2*J", 200), ("2*sqrt(J)", 20), ("log10(J)", 2)])
@pytest.mark.parametrize("unit", ["m/km", "%"])
def test_a_chart_file_whose_answer_has_no_unit_keeps_a_declared_ratio(chart_file, formula, y, unit):
    chart = load(chart_file(f"formula = 'y = {formula}'\nvariables.J.unit = '{unit}'"))
    assert chart.solve(J=100)[0]["y"] == pytest.approx(y)


@pytest.mark.parametrize(
    ("formula", "units", "more", "answer"),
    [
        ("y = 4*a/b", ("rpm", "ft/min", "in"), "", 4 * 100 / 10),
        ("y = 1.5*a*b^2", ("lbf*in", "lbf/ft", "ft"), "", 1.5 * 100 * 10**2),
        ("y = 6*a*b", ("deg", "rpm", "s"), "", 6 * 100 * 10),
        ("y = a*T0/(b + T0)", ("L", "L", "degC"), "T0 = { unit = 'K', value = 273.15 }", 100 * 273.15 / 283.15),
    ],
)
def test_a_chart_file_that_converts_by_itself_keeps_its_numbers(chart_file, formula, units, more, answer):
    variables = "".join(f"{name}.unit = '{unit}'\n" for name, unit in zip("yab", units))
    chart = load(chart_file(f"formula = '{formula}'\n[variables]\n{variables}{more}"))
    assert chart.solve(a=100, b=10)[0]["y"] == pytest.approx(answer)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.formula)
def test_restating_the_inputs_leaves_the_answer_as_pint_has_it(law):
    dice = random.Random(law.formula)
    for _ in range(8):
        typed, expected = law.restated(dice)
        wanted = dice.choice(alike(law.unit)) if law.unit else ""
        chart = from_formula(law.formula).labelled(units={law.answer: wanted} if wanted else {})
        assert chart.solve(**typed)[-1][law.answer] == pytest.approx(expected.m_as(wanted), rel=1e-9, abs=0), typed


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.formula)
def test_a_derived_unit_is_true_in_print_and_in_json(cli, solved, law):
    dice = random.Random(law.case)
    for _ in range(4):
        typed, expected = law.restated(dice)
        words = [f"{name}={text}" for name, text in typed.items()]
        number, unit, _ = solved(law.formula, shlex.join(words))
        found = cli("solve", law.formula, *words, "--json").json
        for quantity in (
            PINT.Quantity(number, unit),
            PINT.Quantity(found["solutions"][0][law.answer], found["units"][law.answer]),
        ):
            assert quantity.m_as(law.unit) == pytest.approx(expected.m_as(law.unit), rel=1e-5, abs=0), typed
        assert bool(unit) == bool(law.unit)


def test_the_order_of_the_formulas_does_not_matter(cli):
    formulas = ["A = pi*D^2/4", "Q = A*v", "Re = v*D/nu", "t = V/Q"]
    words = ["D=4in", "v=2m/s", "nu=1cSt", "V=500L", "--json"]
    results = [cli("solve", "; ".join(order), *words).json for order in permutations(formulas)]
    assert all(result == results[0] for result in results)
    (found,), units = results[0]["solutions"], results[0]["units"]
    assert found["Re"] == pytest.approx(2 * 4 * INCH / 1e-6)
    assert PINT.Quantity(found["t"], units["t"]).m_as("s") == pytest.approx(0.5 / (PI * (2 * INCH) ** 2 * 2))


@pytest.mark.parametrize("order", [*permutations(["b = a/2", "c = b/2", "h = tan(c)"]), ("a = 4*c", "h = tan(c)")])
def test_degrees_pass_through_any_number_of_formulas(chart_file, order):
    chart = load(chart_file(f"formula = '{'; '.join(order)}'\nvariables.a = {{ unit = 'deg', range = [10, 200] }}"))
    assert chart.solve(a=180)[0]["h"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("formula", "words", "number", "unit"),
    [
        ("Q = v*pi*D^2/4", "D=100mm v=2m/s", 5000 * PI, "m*mm^2/s"),
        ("A = b*h", "b=1500mm h=2m", 3000, "mm*m"),
        (DARCY, "f=0.02 L=100m D=200mm v=2m/s g=9.81m/s^2", HEAD / 1000, "km"),
        ("Q = A*v", "Q=6L/s v=2m/s", 3, "L/m"),
        ("P = 2*pi*N*T/60", "N=600rpm P=15kW", 0.75 / PI, "kJ"),
        ("Re = v*D/nu", "v=2m/s D=100mm nu=1e-6m2/s", 2e5, ""),
        ("Q = v*pi*D^2/4", "D=100mm v=2m/s --unit Q=L/s", 5 * PI, "L/s"),
    ],
)
def test_programs_keep_the_units_that_they_were_released_with(cli, formula, words, number, unit):
    found = cli("solve", formula, *words.split(), "--json").json
    name = next(name for name in found["units"] if f"{name}=" not in words.partition(" --")[0])
    assert (found["solutions"][0][name], found["units"][name]) == (pytest.approx(number), unit)


def test_python_takes_and_gives_plain_numbers_in_its_stated_units():
    chart = from_formula(FLOW[0], D="10..500mm", v="0.1..3m/s")
    assert chart.units["Q"] == "m*mm^2/s"
    assert chart.solve(D=np.array([100, 200]), v=2)[0]["Q"] == pytest.approx([5000 * PI, 20_000 * PI])
    for flow in (5000 * PI, PI / 200, f"{5 * PI}L/s"):
        assert chart.solve(Q=flow, v=2)[0]["D"] == pytest.approx(100)
    with pytest.warns(ChartWarning, match="s is returned in GPa"):
        assert from_formula("s = F/A").solve(F="5kN", A="2mm^2")[0]["s"] == pytest.approx(2.5)


def test_every_command_takes_and_gives_an_answer_in_the_unit_of_its_scale(cli):
    Path("cases.csv").write_text("D,v,Q\n100,2,\n,2,0.0628318531\n")
    table = cli("solve", *FLOW, "--table", "cases.csv")
    assert [[float(cell) for cell in row.split(",")[:3]] for row in table.out.split()[1:]] == [
        pytest.approx([100, 2, PI / 200]),
        pytest.approx([200, 2, PI / 50]),
    ]
    assert "Q is in m^3/s" in table.err
    assert cli("solve", *FLOW, "D=100", "v=2").out == "Q = 0.015708 m^3/s\n"
    assert cli("solve", *FLOW, f"Q={PI / 200}", "v=2").out == "D = 100 mm\n"
    assert cli("draw", *FLOW, "--example", f"Q={PI / 200},v=2", "-o", "chart.pdf").status == 0
    assert "D = 100 mm" in " ".join(Sheet("chart.pdf").text.replace("D=", "D =").split())
    Path("points.csv").write_text("D,Q\n100,0.0157\n200,0.0628\n")
    result = cli("draw", *FLOW, "--points", "points.csv", "-o", "points.pdf")
    assert (result.status, "off the chart" in result.err, "outside" in result.err) == (0, False, False)


def test_a_bare_number_that_fits_only_the_unit_for_programs_is_taken_in_that(cli):
    result = cli("solve", *FLOW, f"Q={5000 * PI}", "v=2")
    assert (result.out, "taken in m*mm^2/s" in result.err) == ("D = 100 mm\n", True)
    assert "range = [0.001, 0.1]" in cli("show", *FLOW, "Q=1000..100000").out


def test_each_assumption_is_one_note_and_is_listed_in_json(cli):
    words = ["p = n*R*T/V", "n=1mol", "R=8.314J/mol/K"]
    Path("cases.csv").write_text("T (degC),V (gal)\n20,1\n30,2\n")
    for command in (
        ["solve", *words, "T=20degC", "V=1gal"],
        ["solve", *words, "--table", "cases.csv"],
        ["check", *words, "T=0..100degC", "V=1..9gal"],
    ):
        result = cli(*command, "--json")
        assert len(result.json["assumptions"]) == 3
        assert result.err.splitlines() == [f"note: {assumption}" for assumption in result.json["assumptions"]]
    with pytest.warns(ChartWarning) as notes:
        from_formula(words[0], n="1mol", R="8.314J/mol/K", T="0..100C", V="1..9gal").check()
    assert len(notes) == len({str(note.message) for note in notes}) == 4


def test_a_converted_sheet_reads_in_the_users_units_and_show_writes_the_same(cli):
    words = [DARCY, "f=0.02", "L=100m", "g=9.81m/s^2", "D=50..500mm", "v=0.5..5m/s", "--unit", "h=ft"]
    assert cli("draw", *words, "-o", "chart.pdf").status == 0
    sheet = Sheet("chart.pdf")
    scales = sheet.scales("Dvh")
    (x0, y0), (x1, y1) = scales["D"].numbered[200], scales["v"].numbered[2]
    (x, low), (_, high) = scales["h"].numbered[1], scales["h"].numbered[10]
    assert 10 ** ((y0 + (y1 - y0) * (x - x0) / (x1 - x0) - low) / (high - low)) == pytest.approx(HEAD / FOOT, rel=1e-3)
    assert ("consistent units" in sheet.text, "3280" in sheet.text) == (True, False)
    Path("chart.toml").write_text(cli("show", *words).out, "utf-8")
    assert cli("draw", "chart.toml", "-o", "again.pdf").err == ""
    assert Path("again.pdf").read_bytes() == Path("chart.pdf").read_bytes()


def test_the_sheet_of_an_empirical_formula_says_in_which_units_it_holds(cli):
    words = ["V = 0.0012*D^0.63*S^0.5", "D=2..20in", "S=10..250MPa", "--unit", "V=m"]
    for name in ("chart.pdf", "chart.html"):
        assert cli("draw", *words, "-o", name).status == 0
    assert "holds only with V in m, D in inches and S in MPa" in Path("chart.html").read_text("utf-8")
    assert "holdsonlywithVinm,DininchesandSinMPa" in "".join(Sheet("chart.pdf").text.split())


def test_also_adds_a_graduation_and_unit_changes_the_formula_with_a_note(cli):
    words = ["V = 0.19*D^0.63*x", "D=50..450mm", "x=1..3", "--unit", "V=m"]
    assert 'also = ["in"]' in cli("show", *words, "--also", "D=in").out
    assert cli("solve", *words, "D=100", "x=1", "--also", "D=in").out == f"V = {0.19 * 100**0.63:.6g} m\n"
    result = cli("solve", *words, "D=100mm", "x=1", "--unit", "D=in")
    assert (result.out, "--also D=in" in result.err) == (f"V = {0.19 * (100 / 25.4) ** 0.63:.6g} m\n", True)
    assert "give it its own first" in cli("solve", *words, "D=100", "x=1", "--also", "x=in").err
    assert cli("solve", "t = d/v", "d=9km", "v=5m/s", "--also", "t=min").out == "t = 1800 s = 30 min\n"
    chart = from_formula(words[0], D="50..450mm", x=(1, 3)).labelled(also={"D": "in"})
    assert chart.solve(D=100, x=1)[0]["V"] == pytest.approx(0.19 * 100**0.63)


def test_one_chart_solved_again_reads_each_call_by_its_own_values():
    chart = from_formula("Q = k*A*v").labelled(units={"Q": "L/s"})
    cases = [(1000, "2m2"), (2, "2m2"), (2, "2cm2"), (1000, "2m2")]
    with pytest.warns(ChartWarning) as notes:
        flows = [chart.solve(k=k, A=area, v="3m/s")[0]["Q"] for k, area in cases]
    assert (flows, len(notes)) == (pytest.approx([6000, 12_000, 1.2, 6000]), 4)


def test_python_takes_a_bare_angle_as_the_command_does():
    with pytest.warns(ChartWarning, match="taken in deg"):
        assert from_formula("y = sin(a)", a="5..60deg").solve(a=30)[0]["y"] == pytest.approx(0.5)


def test_the_columns_of_a_table_settle_the_reading_as_values_do(cli):
    Path("cases.csv").write_text("P,n,R,T\n2,1,8,3\n")
    assert cli("solve", "PV = nRT", "--table", "cases.csv").out.split()[1] == "2,1,8,3,12,"


def test_the_names_given_to_solve_settle_the_reading_in_python_too():
    assert from_formula("y = 2*πD").solve(πD=2)[0]["y"] == 4
    assert from_formula("PV = nRT").solve(P=2, n=1, R=8, T=3)[0]["V"] == pytest.approx(12)
