"""Physical formulas, each with a typical case and the same relation in Python, for pint to evaluate."""

import math
from typing import NamedTuple

import numpy as np
import pint

PINT = pint.UnitRegistry()

# The units in which each kind of quantity may be restated. Pint and the package spell them alike.
ALIKE = [
    "m mm cm km in ft yd",
    "m^2 mm^2 cm^2 in^2 ft^2 ha",
    "m^3 L mL ft^3 in^3",
    "m^4 cm^4 mm^4 in^4",
    "s ms min h day",
    "kg g t lb",
    "m/s km/h ft/s mph mm/s knot",
    "m/s^2 ft/s^2 cm/s^2",
    "m^3/s L/s L/min m^3/h ft^3/s",
    "m^2/s mm^2/s cSt ft^2/s",
    "kg/m^3 g/cm^3 lb/ft^3 t/m^3 g/L",
    "N kN lbf kgf kip",
    "N/m kN/m N/mm lbf/in lbf/ft",
    "Pa kPa MPa GPa bar psi ksi atm N/mm^2",
    "Pa*s mPa*s cP",
    "J kJ kWh Btu",
    "W kW MW hp",
    "V mV kV",
    "A mA",
    "ohm kohm Mohm",
    "F uF nF pF",
    "H mH uH",
    "K degC degF",
    "mol kmol mmol",
    "J/(kg*K) kJ/(kg*K) cal/(g*K)",
    "W/(m^2*K) kW/(m^2*K) W/(cm^2*K)",
    "J/(mol*K) kJ/(kmol*K) cal/(mol*K)",
]


def alike(unit):
    return next(group.split() for group in ALIKE if unit in group.split())


class Law(NamedTuple):
    formula: str
    unit: str  # of the answer; empty for a pure number
    function: object
    case: str

    @property
    def answer(self):
        return self.formula.split()[0].removeprefix("1/")

    @property
    def inputs(self):
        pairs = (word.partition("=")[::2] for word in self.case.split(", "))
        return {name: (float(text.split()[0]), text.split()[1]) for name, text in pairs}

    def restated(self, dice):
        """The case in other units, as text; and the answer as a pint quantity."""
        typed, quantities = {}, {}
        for name, (number, unit) in self.inputs.items():
            other = dice.choice(alike(unit))
            typed[name] = f"{PINT.Quantity(number, unit).m_as(other)!r}{other}"
            quantities[name] = PINT.Quantity(number, unit)
        return typed, self.function(**quantities)


PI = math.pi
LAWS = [
    Law("L = a + b - c", "m", lambda a, b, c: a + b - c, "a=1 m, b=0.2 m, c=0.05 m"),
    Law("c = sqrt(a^2 + b^2)", "m", lambda a, b: (a**2 + b**2) ** 0.5, "a=3 m, b=4 m"),
    Law("V = pi*r^2*h/3", "m^3", lambda r, h: PI * r**2 * h / 3, "r=0.5 m, h=2 m"),
    Law("Q = v*pi*D^2/4", "m^3/s", lambda v, D: v * PI * D**2 / 4, "v=2 m/s, D=0.1 m"),
    Law(
        "Re = rho*v*D/mu", "", lambda rho, v, D, mu: rho * v * D / mu, "rho=998 kg/m^3, v=2 m/s, D=0.1 m, mu=0.001 Pa*s"
    ),
    Law("Fr = v/sqrt(g*y)", "", lambda v, g, y: v / (g * y) ** 0.5, "v=2 m/s, g=9.81 m/s^2, y=0.4 m"),
    Law(
        "H = p/(rho*g) + v^2/(2*g) + z",
        "m",
        lambda p, rho, g, v, z: p / (rho * g) + v**2 / (2 * g) + z,
        "p=2e5 Pa, rho=998 kg/m^3, g=9.81 m/s^2, v=3 m/s, z=12 m",
    ),
    Law(
        "Q = pi*r^4*dp/(8*mu*L)",
        "m^3/s",
        lambda r, dp, mu, L: PI * r**4 * dp / (8 * mu * L),
        "r=0.002 m, dp=500 Pa, mu=0.001 Pa*s, L=3 m",
    ),
    Law(
        "P = rho*g*Q*H", "W", lambda rho, g, Q, H: rho * g * Q * H, "rho=998 kg/m^3, g=9.81 m/s^2, Q=0.05 m^3/s, H=30 m"
    ),
    Law(
        "d = F*L^3/(48*E*J)", "m", lambda F, L, E, J: F * L**3 / (48 * E * J), "F=1e4 N, L=4 m, E=2.1e11 Pa, J=8e-5 m^4"
    ),
    Law("s = F/A", "Pa", lambda F, A: F / A, "F=5000 N, A=2e-4 m^2"),
    Law("s = p*D/(2*t)", "Pa", lambda p, D, t: p * D / (2 * t), "p=1e6 Pa, D=0.6 m, t=0.008 m"),
    Law("T = 2*pi*sqrt(m/k)", "s", lambda m, k: 2 * PI * (m / k) ** 0.5, "m=3 kg, k=800 N/m"),
    Law("s = u*t + a*t^2/2", "m", lambda u, t, a: u * t + a * t**2 / 2, "u=3 m/s, t=7 s, a=1.5 m/s^2"),
    Law(
        "E = m*v^2/2 + m*g*h", "J", lambda m, v, g, h: m * v**2 / 2 + m * g * h, "m=80 kg, v=6 m/s, g=9.81 m/s^2, h=3 m"
    ),
    Law("1/R = 1/R1 + 1/R2", "ohm", lambda R1, R2: 1 / (1 / R1 + 1 / R2), "R1=1000 ohm, R2=470 ohm"),
    Law(
        "V = V0*exp(-t/(R*C))",
        "V",
        lambda V0, t, R, C: V0 * np.exp(-t / (R * C)),
        "V0=10 V, t=0.001 s, R=1e4 ohm, C=1e-7 F",
    ),
    Law("Z = sqrt(L/C)", "ohm", lambda L, C: (L / C) ** 0.5, "L=0.001 H, C=1e-7 F"),
    Law("P = i^2*R", "W", lambda i, R: i**2 * R, "i=0.2 A, R=47 ohm"),
    Law("p = n*R*T/V", "Pa", lambda n, R, T, V: n * R * T / V, "n=2 mol, R=8.314 J/(mol*K), T=300 K, V=0.05 m^3"),
    Law(
        "Q = m*c*(T2 - T1)", "J", lambda m, c, T2, T1: m * c * (T2 - T1), "m=2 kg, c=4186 J/(kg*K), T2=350 K, T1=290 K"
    ),
    Law(
        "q = h*A*(Ts - Ta)", "W", lambda h, A, Ts, Ta: h * A * (Ts - Ta), "h=12 W/(m^2*K), A=3 m^2, Ts=330 K, Ta=285 K"
    ),
    Law("T2 = T1*p2/p1", "K", lambda T1, p2, p1: T1 * p2 / p1, "T1=290 K, p2=3e5 Pa, p1=1e5 Pa"),
    Law("eta = 1 - Tc/Th", "", lambda Tc, Th: 1 - Tc / Th, "Tc=290 K, Th=800 K"),
    Law("W = p*V1*ln(V2/V1)", "J", lambda p, V1, V2: p * V1 * np.log(V2 / V1), "p=2e5 Pa, V1=0.01 m^3, V2=0.03 m^3"),
    Law("y = max(a, b) if a > c else c", "m", lambda a, b, c: max(a, b) if a > c else c, "a=2 m, b=2.5 m, c=1 m"),
]
