"""Formulas that people make nomograms of, each with its answer worked out in plain Python."""

import math
from typing import NamedTuple

import numpy as np
from fluids.friction import Colebrook

import nomograms

BETA = {1: 0.253, 2: 0.316, 3: 0.352, 4: 0.3725, 5: 0.388, 10: 0.425, 15: 0.441, 30: 0.457, 100: 0.471}
HAZEN = "Q = 0.2785*C*D^2.63*J^0.54"
PIPE = {"D": (0.05, 2), "J": (0.0001, 0.1)}


class Row(NamedTuple):
    formula: str
    ranges: dict
    construction: str
    answer: str
    function: object

    def chart(self):
        return nomograms.from_formula(self.formula, **self.ranges)


def hazen(D, J, C=130):
    return 0.2785 * C * D**2.63 * J**0.54


def levy(D, J):
    return 20.5 * np.sqrt(D / 2 * J * (1 + 3 * np.sqrt(D / 2)))


def transmissibility(r, z):
    return np.sqrt((1 + 4 * r * r * z * z) / ((1 - r * r) ** 2 + 4 * r * r * z * z))


# D'Agostino and others (2008), for men: doi:10.1161/CIRCULATIONAHA.107.699579. Coefficients from a secondary copy.
FRAMINGHAM = """
title = "Ten-year cardiovascular risk, men"
formula = [
    "L = 3.06117 ln(age) + 1.12370 ln(TC) - 0.93263 ln(HDL) + b*ln(SBP) + 0.65451 smoker + 0.57367 diabetes",
    "risk = 100*(1 - 0.88936^exp(L - 23.9802))",
]

[variables]
age = { unit = "years", range = [30, 74] }
TC = { label = "Total cholesterol", unit = "mg/dL", range = [100, 400] }
HDL = { unit = "mg/dL", range = [20, 100] }
SBP = { label = "Systolic pressure", unit = "mmHg", range = [90, 200] }
b = { symbol = "pressure", series = { untreated = 1.93303, treated = 1.99881 } }
smoker = { series = { no = 0, yes = 1 } }
diabetes = { series = { no = 0, yes = 1 } }
L = { label = "Linear predictor", hidden = true }
risk = { unit = "%" }
"""

ROWS = {
    "hazen": Row(HAZEN, {**PIPE, "C": 130}, "parallel", "Q", hazen),
    "hazen-c": Row(HAZEN, {**PIPE, "C": (80, 150)}, "chain", "Q", hazen),
    "surface": Row(
        "A = 0.007184*m^0.425*h^0.725",
        {"m": (15, 200), "h": (75, 220)},
        "parallel",
        "A",
        lambda m, h: 0.007184 * m**0.425 * h**0.725,
    ),
    "duct": Row(
        "Q = pi*d^2*v/4", {"d": (0.1, 0.3), "v": (0.3, 4.5)}, "parallel", "Q", lambda d, v: math.pi * d * d * v / 4
    ),
    "growth": Row(
        "G = (1 + r/36500)^(365*y)",
        {"r": (1, 5), "y": (1, 25)},
        "n",
        "G",
        lambda r, y: (1 + r / 36500) ** (365 * y),
    ),
    "hypotenuse": Row("c^2 = a^2 + b^2", {"a": (0, 10), "b": (0, 10)}, "parallel", "c", lambda a, b: math.hypot(a, b)),
    "mass": Row("B = W/H^2", {"W": (30, 200), "H": (1.4, 2.2)}, "parallel", "B", lambda W, H: W / H**2),
    "distance": Row("s = v*t", {"v": (0, 120), "t": (0, 10)}, "n", "s", lambda v, t: v * t),
    "resistors": Row(
        "1/R = 1/R1 + 1/R2", {"R1": (1, 100), "R2": (1, 100)}, "concurrent", "R", lambda R1, R2: R1 * R2 / (R1 + R2)
    ),
    "gas": Row(
        "P*V = 8.314*n*T",
        {"n": (0.5, 5), "T": (250, 400), "V": (10, 100)},
        "chain",
        "P",
        lambda n, T, V: 8.314 * n * T / V,
    ),
    "box": Row("V = (L + W)*H", {"L": (1, 10), "W": (1, 10), "H": (1, 5)}, "chain", "V", lambda L, W, H: (L + W) * H),
    "pierre": Row(
        "D = (0.046*v*Q^3*N/(H*t*f))^(1/7)",
        {"v": (50, 400), "Q": (0.02, 10), "N": (1000, 8760), "H": (20, 1000), "t": (0.05, 0.15), "f": (300, 800)},
        "chain",
        "D",
        lambda v, Q, N, H, t, f: (0.046 * v * Q**3 * N / (H * t * f)) ** (1 / 7),
    ),
    "celsius": Row("F = 1.8*C + 32", {"C": (-40, 120)}, "single", "F", lambda C: 1.8 * C + 32),
    "quadratic": Row(
        "z^2 + p*z + q = 0", {"p": (-10, 10), "q": (-10, 10), "z": (0, 12)}, "curved", "q", lambda p, z: -z * z - p * z
    ),
    "colebrook": Row(
        "1/sqrt(f) = -2*log10(k/3.7 + 2.51/(Re*sqrt(f)))",
        {"Re": (1e4, 1e5), "k": (1e-4, 0.005)},
        "curved",
        "f",
        lambda Re, k: Colebrook(Re, k),
    ),
    "pendulum": Row(
        "L = (a^2 + b^2)/(a + b)",
        {"a": (0.25, 2), "b": (0.25, 2)},
        "curved",
        "L",
        lambda a, b: (a * a + b * b) / (a + b),
    ),
    "annuity": Row(
        "F = ((1 + r/100)^y - 1)/(r/100)",
        {"r": (0.1, 10), "y": (1, 40)},
        "fitted",
        "F",
        lambda r, y: ((1 + r / 100) ** y - 1) / (r / 100),
    ),
    "coil": Row(
        "L = r^2*N^2/(9*r + 10*h)",
        {"r": (0.1, 3), "h": (0.2, 10), "N": (5, 200)},
        "binary",
        "L",
        lambda r, h, N: r * r * N * N / (9 * r + 10 * h),
    ),
    "blend": Row(
        "c = x*a + (1 - x)*b",
        {"a": (0, 100), "b": (0, 100), "x": (0, 1)},
        "net",
        "c",
        lambda a, b, x: x * a + (1 - x) * b,
    ),
    "wave": Row(
        "z = x*sin(y)/u",
        {"x": (-5, 5), "y": (0, 6), "u": (1, 100)},
        "coaxial",
        "z",
        lambda x, y, u: x * math.sin(y) / u,
    ),
    "transmissibility": Row(
        "T = sqrt((1 + 4*r^2*z^2)/((1 - r^2)^2 + 4*r^2*z^2))",
        {"r": (0.05, 10), "z": (0.05, 1), "T": (0.1, 6)},
        "intersection",
        "T",
        transmissibility,
    ),
}
