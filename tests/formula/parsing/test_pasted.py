"""Pasted formulas are read rightly, with a note where they can be read two ways, or else are refused.

Each goes through the command, which rewrites a formula before it reads it. Expected values come from plain Python.
"""

import math
from math import cos, exp, log, pi, sin, sqrt

import pytest

from nomograms.formula.parsing.names import printed

# Each row is a formula, its values, and the answer.
WIKIPEDIA = [
    (r"{\displaystyle A=\pi r^{2}}", "r=2", 4 * pi),
    (r"A = π r 2 {\displaystyle A=\pi r^{2}}", "r=2", 4 * pi),
    (r':<math display="block">A=\pi r^2</math>,', "r=2", 4 * pi),
    (r"{\textstyle T\approx 2\pi {\sqrt {\frac {L^{2}}{g}}}\,\!.}", "L=2 g=16", pi),
    (r"{\displaystyle \mathrm {Re} ={\frac {\rho uL}{\mu }},}", "rho=2 u=3 L=4 mu=6", 4),
    (r"{\displaystyle {\rm {Nu}}_{D}=0.023\,{\rm {Re}}_{D}^{4/5}\,\Pr ^{n}}", "Re_D=32 Pr=4 n=0.5", 0.023 * 32),
    (r"{\displaystyle F=G{m_{1}m_{2} \over r^{2}}\;}", "G=2 m_1=3 m_2=4 r=2", 6),
    (r"{\displaystyle \sigma :=E{\boldsymbol {\varepsilon }}}", "E=2 epsilon=3", 6),
    (r"{\displaystyle q\equiv {\tfrac {1}{2}}\rho v^{2}}", "rho=2 v=3", 9),
    (r"{\displaystyle y=\left.{\frac {a}{b}}\right.+{\bigl (}a+b{\bigr )}^{2}}", "a=1 b=2", 9.5),
    (r"{\displaystyle y={\sqrt[{3}]{a}}+{\sqrt[{4}]{b}}}", "a=-8 b=81", 1),
    (r"{\displaystyle y=\operatorname {erfc} x+\operatorname {sgn}(x)+{\text{erf}}(x)}", "x=0.5", 2),
    (r"{\displaystyle y=\ln {\frac {a}{b}}+\log _{10}\left(a\right)}", "a=100 b=2", log(50) + 2),
    (r"{\displaystyle Q={\dot {m}}\,c_{\text{p}}\,\Delta T}", "m_dot=2 c_p=3 ΔT=4", 24),
    (r"{\displaystyle y={\bar {x}}_{1}^{2}+x^{2}_{i}+T_{\infty }+T^{*}}", "x_bar_1=2 x_i=3 T_infty=1 T_star=5", 19),
    (r"{\displaystyle E_{c}=4700{\sqrt {f'_{c}}}}", "f'_c=25", 23500),
    (r"{\displaystyle \sigma ^{\prime }=\sigma -u}", "sigma=5 u=2", 3),
    (r"{\displaystyle N=N_{0}2^{-t/t_{1/2}}}", "N_0=8 t=6 t_1_over_2=3", 2),
    (r"{\displaystyle y={\begin{cases}x^{2},&{\text{if }}x<1\\[4pt]2x,&{\text{otherwise.}}\end{cases}}}", "x=3", 6),
    (r"{\displaystyle y={n \choose k}+{\big |}k-n{\big |}}", "n=5 k=2", 13),
    (r"y = 2x \tag{3}", "x=4", 8),
    (r"y = \varpi x", "ϖ=2 x=4", 8),
    (r"y = v_max \cdot 2", "v_max=4", 8),
]
LATEX_NUMBERS = [
    (r"y = 200\,000\,x", "x=0.001", 200),
    (r"y = 1{,}200{,}000 x + 1{,}000.5", "x=0.0001", 1120.5),
    (r"y = 0{,}5 x + 1{,}852", "x=2", 2.852),
    (r"y = 6.674\,30 x + .5", "x=2", 13.8486),
    (r"y = x^2\frac{1}{2} + 2\cdot\frac{1}{2} + 2\frac{3}{2}", "x=2", 6),
]
FUNCTION_ARGUMENTS = [
    (r"y = \sin\frac{a}{b}", "a=1 b=2", sin(0.5)),
    (r"y = \sin x^2", "x=2", sin(4)),
    (r"y = \exp -x + \exp -\frac{x}{2} + \exp -2x", "x=1", exp(-1) + exp(-0.5) + exp(-2)),
    (r"y = \sin 2\pi f\,t", "f=2 t=0.1", sin(0.4 * pi)),
    (r"y = \sin a/\sin b", "a=1 b=2", sin(1) / sin(2)),
    (r"y = \ln n!", "n=4", log(24)),
    (r"y = \sin 30^\circ x", "x=4", 2),
    (r"y = \sin{\theta}(a + 1)", "theta=1 a=2", 3 * sin(1)),
    (r"y = \sin{\left(x \right)} a", "x=1 a=2", 2 * sin(1)),
    (r"y = \sin\omega\Delta t", "omega=2 Δt=0.5", sin(1)),
]
WORD = [
    ("d = 1.5 ³√P", "P=64", 6),
    ("d = ⁴√P + ∜P + 2·⁵√(2P)", "P=16", 8),
    ("d = √(3&P) + √(n&P)", "P=64 n=6", 6),
    ("Q = D²√h", "D=3 h=4", 18),
    ("y = 1 ½ x + 1¹⁄₂", "x=2", 4.5),
    ("y = xⁿ⁻¹ + (1 + x)ⁿ⁺¹", "x=2 n=3", 85),
    ("y = exp(1)⁻ᵏᵗ + 2ᵏ²", "k=3 t=0.5", exp(-1.5) + 512),
    ("𝑦 = sin\u20612𝑥 + 𝑣_(𝑚𝑎𝑥)", "x=1 v_max=2", sin(2) + 2),
    ("τ ≈ c + σ′*2", "c=1 σ′=3", 7),
]
SPREADSHEETS = [
    ("=FACT(A1)", "A1=5.9", 120),
    ("=COMBIN(A1,2.7)+PERMUT(A1,2)", "A1=5.9", 30),
    ("=CEILING.MATH(A1,-5)", "A1=12", 15),
    ("=FLOOR.MATH(A1,-5)", "A1=12", 10),
    ("=CEILING.MATH(A1,B1)", "A1=-12 B1=-5", -10),
    ("=CEILING.MATH(A1,5,1)", "A1=-12", -15),
    ("=FLOOR.MATH(A1,5,B1)", "A1=-12 B1=-1", -10),
    ("=_xlfn.FLOOR.PRECISE(A1,-5)+ISO.CEILING(A1)", "A1=-12.5", -27),
    ("=CEILING(A1,-2)*10+CEILING(A1,2)", "A1=-2.5", -42),
    ("=FLOOR(A1,-2)*10+FLOOR(A1,2)", "A1=-2.5", -24),
    ("=INT(A1)*100+TRUNC(A1)*10+ROUND(A1,0)", "A1=-2.5", -323),
    ("=ROUND(A1,1.9)", "A1=1.26", 1.3),
    ("=ROUNDUP(A1,1)*10+ROUNDDOWN(A1,1)", "A1=-1.26", -14.2),
    ("=MOD(A1,3)+MOD(7,-3)*10+QUOTIENT(A1,2)*100", "A1=-7", -318),
    ("=MROUND(A1,5)+EVEN(A1)", "A1=12.5", 29),
    ("=ACOT(A1)", "A1=-1", 0.75 * pi),
    ("=LOG(A1)", "A1=100", 2),
    ("y = CEILING.MATH(x,-5)", "x=12", 15),
]
PROGRAMS = [
    ("y = np.sqrt(x)*np.pi", "x=4", 2 * pi),
    ("y = numpy.log(x) + math.log(x) + math.log(x, 2) + np.log10(x)", "x=8", 2 * log(8) + 3 + math.log10(8)),
    ("y = np.e**-x + math.e + np.power(x,3)", "x=2", exp(-2) + math.e + 8),
    ("y = np.maximum(x, 3) + np.minimum(1,2) + np.clip(x, 0, 1)", "x=2", 5),
    ("y = np.where((x > 0) & (x < 1) | (x == 5), x, -x)", "x=5", 5),
    ("y = np.where(~(x > 0), 1, 2)", "x=5", 2),
    ("y = np.sin(np.deg2rad(x))", "x=30", 0.5),
    ("y = np.arctan2(1, x)", "x=30", math.atan2(1, 30)),
    ("y = np.round(x) + 10*round(x + 1) + 100*np.round(x/10, 1)", "x=2.5", 2 + 40 + 20),
    ("y = np.abs(x) // 2 + x % 3 + 10*math.fmod(x, 3) + 100*int(x/2)", "x=-7", 3 + 2 - 10 - 300),
    ("y = math.remainder(x, 3) + 10*np.remainder(x, 3)", "x=5", 19),
    ("y = a*x**2  # area; in m2", "a=2 x=3", 18),
    ("u = 2*x  # first\ny = u + 1", "x=3", 7),
    ("y = a.*x.^2./4;", "a=2 x=3", 4.5),
    ("y = 2.^x + 1./x; % gain", "x=2", 4.5),
    ("y = -x.^2 + ...\n x.^-1 % the loss; in W", "x=2", -3.5),
    ("y = sind(x) + cosd(2*x) + atand(1)", "x=30", 46),
    ("y = nthroot(x, 5) + nthroot(-8, 3) + rem(x, 5) + fix(x/5)", "x=-32", -12),
    ("y = x.*(x > 0 & x ~= 3 || x < -5)", "x=2", 2),
    ("y = normcdf(x, 1)", "x=1", 0.5),
]


def solved(cli, formula, values):
    result = cli("solve", formula, *values.split())
    assert result.status == 0, result.err
    return float(result.out.split()[-1]), result.err


@pytest.mark.parametrize(
    ("formula", "values", "expected"),
    [*WIKIPEDIA, *LATEX_NUMBERS, *FUNCTION_ARGUMENTS, *WORD, *SPREADSHEETS, *PROGRAMS],
)
def test_what_has_one_reading_is_read_with_no_note(cli, formula, values, expected):
    assert solved(cli, formula, values) == (pytest.approx(expected, rel=1e-5), "")


@pytest.mark.parametrize(
    ("formula", "values", "expected", "note"),
    [
        ("A = Pe^rt", "P=100 r=0.05 t=10", 100 * exp(0.5), "^(r*t)"),
        ("y = a*e^-kx²", "a=1 k=2 x=0.5", exp(-0.5), "^(-k*x²)"),
        ("y = r + t + 2^rt", "r=2 t=3", 69, "^(r*t)"),
        ("𝐴 = 𝑃𝑒^𝑟𝑡", "P=100 r=0.05 t=10", 100 * exp(0.5), "^(r*t)"),
        ("y = e^-t/T", "t=1 T=2", exp(-1) / 2, "only -t"),
        ("y = e^r t", "r=1 t=2", 2 * math.e, "only r"),
        (r"y = \alpha e^rt", "alpha=1 r=1 t=2", 2 * math.e, "^{rt}"),
        ("d = 2³√P", "P=64", 64, "√(3&x)"),
        (r"x = A\cos\omega(t-t_0)", "A=1 omega=2 t=1 t_0=0.25", cos(1.5), "no brackets"),
        (r"y = \sin\frac{2\pi}{\lambda}(x - 1)", "lambda=8 x=2", sqrt(0.5), "no brackets"),
        (r"y = \sin 2\pi\frac{t}{T}", "t=1 T=8", sqrt(0.5), "no brackets"),
        (r"y = \cos\theta(a + 1)", "theta=1 a=2", 3 * cos(1), "no brackets"),
        (r"y = \cos\theta\,a", "theta=1 a=2", 2 * cos(1), "no brackets"),
        (r"y = \sin{x} a", "x=1 a=2", 2 * sin(1), "no brackets"),
        (r"y = \ln x/a", "x=3 a=2", log(3) / 2, "ln(x)/"),
        (r"y = \cos\omega t\,e^{-t}", "omega=2 t=1", cos(2) * exp(-1), "no brackets"),
        (r"y = 1\frac{1}{2} x", "x=2", 3, "mixed number"),
        (r"{\displaystyle y=2{\tfrac {3}{4}}x}", "x=2", 5.5, "mixed number"),
        (r"y = 2e-3 \cdot x", "x=2", 0.004, "one number"),
        (r"y = 2x \qquad (3)", "x=2", 4, "number of the equation"),
        (r"y = \phi + \varphi", "phi=2", 4, "one variable"),
        (r"y = {a+b}^2 \cdot 1", "a=1 b=2", 9, "braces"),
        (r"W = \vec{F}\cdot\vec{s}", "F=2 s=3", 6, "vectors"),
        (r"{\displaystyle v(t)=v_{0}+at}", "v_0=1 a=2 t=3", 7, "v(t) is read as the variable v"),
        (r"y = a \ b", "a=2 b=3", 6, "left division"),
        (r"y = 3\,\mathrm{m/s} \cdot m", "m=2 s=4", 3, "if it is a unit"),
        (r"y = 3\,\mathrm{m} \cdot m", "m=2", 12, "one variable"),
        ("y = a[1]*x + a[2]", "a=2 x=3", 10, "a*1"),
        ("y = x%n", "x=7 n=3", 0.21, "mod(a, b)"),
        ("y = int(x)", "x=-1.5", -2, "trunc"),
        ("W = P1*V1*LOG(V2/V1)", "P1=10 V1=1 V2=10", 10, "base 10"),
        ("y = IF(V1>5,SQRT(V1))", "V1=4", 0, "IF gives 0"),
        ("y = FACT(n)", "n=5.9", 120, "drops the decimals"),
        ("y = ATAN2(a, b)", "a=1 b=2", math.atan2(1, 2), "y first"),
        ("=A1*1,000", "A1=2", 2, "1.000"),
        ("y = a.*log(x)", "a=2 x=3", 2 * log(3), "natural logarithm"),
        ("y = 1./log(x)", "x=3", 1 / log(3), "natural logarithm"),
        ("y = x.^3.^2", "x=2", 64, "(a^b)^c"),
        ("y = x.^2 % 3", "x=2", 4, "comment"),
        ("y = np.abs(x)**1/2", "x=16", 8, "a root is"),
    ],
)
def test_what_has_two_readings_gets_a_note_on_which_was_taken(cli, formula, values, expected, note):
    answer, notes = solved(cli, formula, values)
    assert answer == pytest.approx(expected, rel=1e-5)
    assert notes.count(note) == 1


@pytest.mark.parametrize(
    ("formula", "values", "cause"),
    [
        (r"E = 200{,}000\,\epsilon", "epsilon=0.001", "200000 for thousands, or 200.000"),
        (r"y = 1,000 \cdot x", "x=1", "1000 for thousands"),
        ("y = x/ab", "x=1 a=2 b=3", "x/(a*b)"),
        ("y = √gh", "g=2 h=3", "√(g*h)"),
        ("y = 2^ab(x + 1)", "a=2 b=3 x=1", "two ways"),
        (r"y = 2\,^3\sqrt{x}", "x=8", r"\sqrt[3]"),
        (r"y = a \over b", "a=1 b=2", "braces"),
        (r"y = a \pm b", "a=1 b=2", "two formulas"),
        (r"A = \pi r^2 = 3.14 r^2", "r=1", "more than one"),
        (r"y = 2x \quad (x > 1)", "x=0", "remark"),
        (r"y = \overline{a+b}", "a=1 b=2", "name"),
        (r"y = \lfloor x \rceil", "x=1.7", "rceil"),
        ("y = SQRT(V1)*3^2x", "V1=4 x=2", "two ways"),
        pytest.param("y = " + "rem(" * 30 + "x" + ", 2)" * 30, "x=1", "too many terms", id="nested rem"),
        ("R = a // b", "a=7 b=2", "floor(a/b)"),
        ("y = np.sqrt(x[1])", "x=4", "index"),
        ("y = x(2).^2", "x=4", "index"),
        ("y = np.max(x, 0)", "x=4", "np.fmax|np.maximum"),
        ("y = np.log(x, 2)", "x=4", "expected ')'"),
        ("y = np.abs(x) & 3", "x=4", "conditions"),
        ("y = x.^-2.^3", "x=4", "two ways"),
        ("=CEILING(A1,-5)", "A1=12", "undefined"),
    ],
)
def test_what_cannot_be_placed_is_refused(cli, formula, values, cause):
    result = cli("solve", formula, *values.split())
    assert result.status != 0
    assert any(words in result.err for words in cause.split("|")), result.err


def test_primes_and_signs_in_names_are_printed_as_they_were_typed():
    names = ("f_c_prime", "sigma_prime_prime", "t_1_over_2", "x_n_minus_1")
    assert [printed(name) for name in names] == ["f′_c", "σ′′", "t_1/2", "x_n−1"]
