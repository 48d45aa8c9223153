"""Throws seeded, mangled input at the readers. Each must end in a right result or a clear error.

Usage: fuzzing.py formula|notation|units|chart|csv SECONDS [FIRST_SEED]
"""

import contextlib
import io
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

from physical import LAWS

from nomograms.cli import run
from nomograms.support import catalogue

NUMBERS = [
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "3.7",
    "1e-9",
    "1e9",
    "1e99",
    "1e-99",
    "-0.001",
    "100",
    "1e400",
    "nan",
    "0,5",
    "−2",
]
FUNCTIONS = ["sqrt", "ln", "exp", "sin", "tan", "abs", "log10", "acos", "tanh", "erf", "cbrt", "-", ""]
SCRAPS = [
    *"()[]{}^*/+-=,;.\"'#\\ \n\t²√·π%`",
    "\0",
    "é",
    "水",
    "\ufeff",
    "..",
    "**",
    "e",
    "9^9^9",
    "{Q}",
    "true",
    "[]",
    '""',
    *NUMBERS,
]
RANGES = ["1..10", "0..1", "-5..5", "0.001..1000", "100..101", "1e-9..1e9", "-10..-1", "0..1e6", "2", "0.5..2"]
DIALECTS = [
    (
        "y = ",
        "(@ + @)  @*@  @/@  |@|  (@)!  @%  sin(@°)  cos(@)  atan2(@, @)  floor(@)  gamma(@)  Φ(@)  e^(@)  "
        "norminv(@)  (@ if @ > @ else @)  if(@ <= @, @, @)  log(@)/log(@)  (@)^⅔  mod(@, @)",
    ),
    (
        "=",
        "(@+@)  @*@  -@^2  SQRT(@)  POWER(@,@)  PI()*@  IF(@<>@,@,@)  LOG(@)  ROUND(@,1)  NORM.S.DIST(@,TRUE)  "
        "MAX(@;@)",
    ),
    (
        "y = ",
        r"@ + @  \frac{@}{@}  \sqrt{@}  \sqrt[3]{@}  @ \cdot @  \left(@\right)^{@}  \sin @  \ln(@)  "
        r"\left|@\right|  \begin{cases} @ & @ \le @ \\ @ & \text{otherwise} \end{cases}",
    ),
]
VALUES = ["2", "0.5", "-1", "30deg", "5%", "3mm", "2m/s", "20degC", "1/4", "50Hz"]
NUMERALS = ["2", "0.5", "-3", "0", "1½", "1 1/2", "3/8", "10⁻⁶", "2x10^5", "1e99", "1e-99", "12 000", "2π", "1..9"]
UNITS = ["", "1", "%", "deg", "rad/s", "rpm", "Hz", "degC", "°F", "K", "C", "delta_degC", "mil", "bbl", "gpm", "MGD",
         "W/m.K", "L/100km", "kg/cm2", "mWS", "dB", "dBm", "francs", "$/kg", "m/km", "mm/rev", "m^0.5", "ft^12", "ly",
         "MM", "furlong/fortnight", "turn"]  # fmt: skip
SETTINGS = ["1..10", "1..10", "0..1", "0..inf", "1..inf", "-inf..inf", "5..90deg", "3..500mm",
            "1pF..1uF", "1,2,5,10", "no:0,yes:1", "1/8,1/4,1/2s", "2", "1..15%"]  # fmt: skip
CHARTS = [*map(catalogue.path_of, catalogue.names()), *sorted((Path(__file__).parent / "fixtures").rglob("*.toml"))]
TABLES = [
    "d,g,M\n10,10,\n4,,20\n30,2.5,\n",
    "Essai\nd (mm);g\n100;1,5\n250;12,25\n40;0,3\n",
    'd\tg\twho\n1.5\t2\t"a b"\n3\t9\t=1\n7\t55\tc\n',
]


def expression(dice, depth):
    if depth == 0 or dice.random() < 0.15:
        return dice.choice("abc") if dice.random() < 0.7 else dice.choice(NUMBERS[:12])
    if dice.random() < 0.25:
        return f"{dice.choice(FUNCTIONS)}({expression(dice, depth - 1)})"
    return f"({expression(dice, depth - 1)} {dice.choice('++-***//^')} {expression(dice, depth - 1)})"


def mangled(dice, text, times):
    for _ in range(times):
        start, lines, way = dice.randrange(len(text) + 1), text.split("\n"), dice.random()
        numbers = list(re.finditer(r"(?<![\w.])\d+\.?\d*", text))
        words = list(re.finditer(r'"[\w/^ ]{1,9}"', text))
        if way < 0.4 and numbers:
            found = dice.choice(numbers)
            text = text[: found.start()] + dice.choice(NUMBERS) + text[found.end() :]
        elif way < 0.6 and words:
            found = dice.choice(words)
            text = text[: found.start()] + dice.choice(words)[0] + text[found.end() :]
        elif way < 0.8 and len(lines) > 1:
            lines[dice.randrange(len(lines))] = dice.choice(["", dice.choice(lines)])
            text = "\n".join(lines)
        else:
            text = text[:start] + dice.choice(SCRAPS) + text[start + dice.randrange(3) :]
    return text


def written(dice, forms, depth):
    if depth == 0 or dice.random() < 0.15:
        return dice.choice("aabbc") if dice.random() < 0.75 else dice.choice(NUMBERS[:6])
    return re.sub("@", lambda _: written(dice, forms, depth - 1), dice.choice(forms))


def commands(reader, seed, folder):
    dice, out = random.Random(seed), str(folder / "out.pdf")
    if reader == "notation":
        start, forms = dice.choice(DIALECTS)
        text = mangled(dice, start + written(dice, forms.split("  "), dice.randint(1, 3)), dice.random() < 0.4).replace(
            "\0", ""
        )
        names = [name for name in "abc" if re.search(rf"\b{name}\b", text)]
        naming = dice.choice(
            [[], [], [], ["--unit", "y=m/s", "--unit", "y=km/h"], ["--label", "y=`<b>{a}", "--lang", "fr"]]
        )
        yield ["solve", "--json", "--", text, *(f"{name}={dice.choice(VALUES)}" for name in names)]
        settings = [f"{name}={mangled(dice, dice.choice(SETTINGS), dice.random() < 0.1)}" for name in names]
        yield ["draw", "-o", out, *naming, "--", text, *(word.replace("\0", "") for word in settings)]
    elif reader == "formula":
        text = mangled(dice, f"y = {expression(dice, dice.randint(1, 3))}", dice.random() < 0.25).replace("\0", "")
        names = [name for name in "abc" if re.search(rf"\b{name}\b", text)]
        yield ["solve", "--json", "--", text, *(f"{name}={dice.choice(NUMBERS)}" for name in ["y", *names[1:]])]
        kind = dice.choice(["alignment"] * 5 + ["intersection", "curves", "n", "concurrent", "fitted"])
        yield ["draw", "-o", out, "--kind", kind, "--", text, *(f"{name}={dice.choice(RANGES)}" for name in names)]
    elif reader == "units":
        law = dice.choice(LAWS)
        typed, _ = law.restated(dice)
        for name in typed:
            if dice.random() < 0.4:
                typed[name] = dice.choice(NUMERALS) + mangled(dice, dice.choice(UNITS), dice.random() < 0.2)
        text = mangled(dice, law.formula, dice.random() < 0.3)
        sort = dice.choice([[], [], ["--formula-units", "consistent"], ["--formula-units", "as-given"]])
        unit = dice.choice([[], [], ["--unit", f"{law.answer}={dice.choice(UNITS)}"], ["--also", f"{law.answer}=m"]])
        words = [text, *(f"{name}={value}" for name, value in typed.items())]
        yield ["solve", *sort, *unit, "--", *(word.replace("\0", "") for word in words)]
    elif reader == "chart":
        head, mark, rest = dice.choice(CHARTS).read_text("utf-8").partition("[[printed]]")
        head = re.sub(r"(?m)^(source|validity|subtitle)\..*\n", "", head)
        (folder / "in.toml").write_text(
            mangled(dice, head + mark + rest.partition("[[printed]]")[0], dice.randint(1, 3)), "utf-8"
        )
        yield ["verify", str(folder / "in.toml"), "--json"]
        yield ["draw", str(folder / "in.toml"), "-o", out]
    else:
        data = mangled(dice, dice.choice(TABLES), dice.randint(1, 4)).encode(
            dice.choice(["utf-8", "utf-16", "cp1252"]), "replace"
        )
        (folder / "in.csv").write_bytes(data[: dice.randrange(len(data) + 1)] if dice.random() < 0.1 else data)
        yield ["solve", "pellis", "--table", str(folder / "in.csv"), "--json"]
        yield [
            "fit",
            str(folder / "in.csv"),
            "--x",
            "d",
            "--y",
            "g",
            "--json",
            *dice.choice([[], ["--offset"], ["--exponent", "2"]]),
            *["-o", out] * (dice.random() < 0.15),
        ]


def attempt(reader, seed, folder):
    """Raises if anything but a result or a message comes out."""
    for words in commands(reader, seed, folder):
        errors = io.StringIO()
        with (
            warnings.catch_warnings(),
            contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())),
            contextlib.redirect_stderr(errors),
        ):
            warnings.simplefilter("error", RuntimeWarning)
            status = run(words)
        said = errors.getvalue()
        assert status == 0 or (status in (1, 2) and said), words
        given = " ".join(words) + "".join(
            path.read_bytes().replace(b"\0", b"").decode("latin-1") for path in folder.glob("in.*")
        )
        assert "nan" in given or not re.search(r"\bnan\b", said), (words, said)


if __name__ == "__main__":
    reader, end, failures = sys.argv[1], time.monotonic() + float(sys.argv[2]), 0
    seed = first = int(sys.argv[3]) if sys.argv[3:] else 1000
    with tempfile.TemporaryDirectory() as name:
        while (start := time.monotonic()) < end:
            try:
                attempt(reader, seed, Path(name))
            except Exception:
                failures += 1
                print(f"seed {seed}:", *traceback.format_exc().splitlines()[-5:], sep="\n", flush=True)
            if time.monotonic() - start > 15:
                print(f"seed {seed}: took {time.monotonic() - start:.0f} s", flush=True)
            seed += 1
    print(f"{reader}: {seed - first} inputs, {failures} failures")
    sys.exit(bool(failures))
