"""Times whole processes in alternation, and prints each speed target beside what was measured.

Usage: bench.py PYTHON, where that interpreter has PyNomo.
"""

import csv
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

HERE = Path(__file__).parent.resolve()
OURS = str(Path(sys.executable).with_name("nomograms"))
HAZEN = ["Q = 0.2785*C*D^2.63*J^0.54", "D=0.05..2", "J=0.0001..0.1", "C=130"]
ANNUITY = ["F = ((1 + r/100)^y - 1)/(r/100)", "r=0.1..10", "y=1..40"]
REFUSED = {  # the kinds of refusal that need a search
    "nine tangled variables": '"z = a*b + c*d + f*g + h*k" a=1..2 b=1..2 c=1..2 d=1..2 f=1..2 g=1..2 h=1..2 k=1..2',
    "an implicit knot": '"z = ln(a*z + b) + sin(c*z + d) + a*c + b*d" a=1..2 b=1..3 c=0.1..0.3 d=0..1 z=0..20',
    "the wrong kind": '"z = a*b + b*c + c*a" a=1..9 b=1..9 c=1..9 --kind chain',
    "no fit": '"z = sin(x*y) + x" x=1..3 y=1..2 --kind fitted',
    "no solution": '"x^2 + y^2 + z^2 = -1" x=1..2 y=1..2',
    "too small a figure": '"z = x*sin(y)/u" x=-5..5 y=0..6 u=1..100 --size 30x30mm',
    "too small a plate": "pipe-sizing --paper 100x100mm",
}
# Both programs get their compiled modules cached, as they have once installed.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def run(command):
    """Seconds, peak megabytes, and whether the input was refused."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=ENVIRONMENT)
    _, status, usage = os.wait4(process.pid, 0)
    refused = command[0] == OURS and os.waitstatus_to_exitcode(status) == 2
    if status and not refused:
        sys.exit(f"failed: {' '.join(command)} (PyNomo needs LaTeX: Debian's texlive-latex-base)")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, refused


def alternate(*commands, rounds=7):
    """The median time and the peak memory of each, after one round that is not counted."""
    results = [[run(command) for command in commands] for _ in range(rounds + 1)][1:]
    if any(refused for *_, refused in results[0]):
        sys.exit(f"refused: one of {commands}")
    return [(statistics.median(r[0] for r in runs), max(r[1] for r in runs)) for runs in zip(*results)]


def report(work, ours, theirs, target, unit="s"):
    ratio = ours / theirs
    outcome = "met" if ratio <= target else "MISSED"
    print(
        f"| {work} | {ours:.3g} / {theirs:.3g} {unit} | {ratio:.2f} | {target} | {outcome} |",
        flush=True,
    )


def draw(*words):
    return [OURS, "draw", *words, "-o", "ours.pdf"]


def against_pynomo(python):
    theirs = [[python, str(HERE / f"pynomo_{name}.py"), "theirs.pdf"] for name in ("hazen_williams", "pellis")]
    hazen, their_hazen, pellis, their_pellis, annuity = alternate(
        draw(*HAZEN), theirs[0], draw("pellis"), theirs[1], draw(*ANNUITY)
    )
    report("Hazen-Williams, against PyNomo", hazen[0], their_hazen[0], 0.28)
    report("its memory", hazen[1], their_hazen[1], 0.7, "MB")
    report("`pellis`, against PyNomo's contour chart", pellis[0], their_pellis[0], 0.7)
    report("the fitted annuity, against PyNomo's Hazen-Williams", annuity[0], their_hazen[0], 1.5)


def corpus(python):
    """Three passes, with a run of PyNomo after every eighth formula."""
    with (HERE.parent / "corpus.tsv").open(encoding="utf-8") as file:
        rows = {
            name: [formula, *shlex.split(words)] for name, formula, words in list(csv.reader(file, "excel-tab"))[1:]
        }
    rows |= {name: shlex.split(words) for name, words in REFUSED.items()}
    runs, theirs = {name: [] for name in rows}, []
    for i, name in enumerate(3 * list(rows)):
        runs[name].append(run(draw(*rows[name])))
        if i % 8 == 0:
            theirs.append(run([python, str(HERE / "pynomo_hazen_williams.py"), "theirs.pdf"])[0])
    seconds, pynomo = (
        {name: statistics.median(r[0] for r in own) for name, own in runs.items()},
        statistics.median(theirs),
    )
    refused = [name for name in rows if runs[name][0][2]]
    if drawn := REFUSED.keys() - refused:
        sys.exit(f"no longer refused: {drawn}")
    drawn = [name for name in rows if name not in refused]
    report("the median corpus formula, likewise", statistics.median(map(seconds.get, drawn)), pynomo, 0.5)
    for work, names, target in (("corpus formula", drawn, 2.5), ("refusal", refused, 1.5)):
        name = max(names, key=seconds.get)
        report(f"the slowest {work} ({name})", seconds[name], pynomo, target)


def large_sheets():
    names = [line.split()[0] for line in subprocess.check_output([OURS, "list"], text=True).splitlines()]
    found = {name: alternate(draw(name, "--paper", "A0"), draw(name), rounds=2) for name in names}
    slowest = max(found, key=lambda name: found[name][0][0] / found[name][1][0])
    report(f"A0 against A4, at worst (`{slowest}`)", found[slowest][0][0], found[slowest][1][0], 3)
    report("memory at A0, at worst", max(large[1] for large, _ in found.values()), 250, 1, "MB")


def start_up():
    commands = {"`--help`": ["--help"], "`list`": ["list"], "`solve`": ["solve", "pellis", "d=10", "g=10"]}
    numpy, *ours = alternate(
        [sys.executable, "-c", "import numpy"], *([OURS, *words] for words in commands.values()), rounds=11
    )
    for work, (seconds, _) in zip(commands, ours):
        report(f"{work}, against importing numpy", seconds, numpy[0], 3)


def units():
    formula = "h = f*L/D*v^2/(2*g)"
    bare = draw(formula, "f=0.02", "L=100", "g=9.81", "D=0.05..0.5", "v=0.5..5")
    typed = draw(formula, "f=0.02", "L=100yd", "g=9.81m/s^2", "D=50..500mm", "v=1..10mph", "--unit", "h=ft")
    with_units, without = alternate(typed, bare, rounds=11)
    report("Darcy-Weisbach in mixed units, against bare numbers", with_units[0], without[0], 1.33)


def arrays():
    import numpy as np

    import nomograms

    chart = nomograms.from_formula(HAZEN[0], D=(0.05, 2), J=(0.0001, 0.1), C=130)
    d, j = np.random.default_rng(0).uniform((0.05, 0.0001), (2, 0.1), (1_000_000, 2)).T.copy()
    works = (lambda: chart.solve(D=d, J=j), lambda: 0.2785 * 130 * d**2.63 * j**0.54)
    ours, bare = np.median([[timeit.timeit(work, number=1) for work in works] for _ in range(31)], axis=0)
    report("a million solutions, against bare numpy", ours, bare, 2)


def labels_drawn_by(command):
    import pypdfium2

    run(command)
    page = pypdfium2.PdfDocument(Path("ours.pdf").read_bytes())[0]
    return sum(thing.type == pypdfium2.raw.FPDF_PAGEOBJ_TEXT for thing in page.get_objects())


def tenfold():
    for count in (10_000, 100_000):
        Path(f"{count}.csv").write_text("d,g\n" + "".join(f"{1 + i % 99},{0.5 + i % 900}\n" for i in range(count)))
    Path("chart.toml").write_bytes(subprocess.check_output([OURS, "show", *HAZEN]))
    for i in range(40):
        Path(f"chart{i}.toml").write_bytes(Path("chart.toml").read_bytes())
    sheets = [draw("pellis", "--paper", "3000x3000mm"), draw("pellis", "--size", "240x160mm")]
    labels = [labels_drawn_by(command) for command in sheets]
    pairs = {
        f"labels (`pellis` with {labels[0]} and {labels[1]})": sheets,
        "CSV rows": [[OURS, "solve", "pellis", "--table", f"{count}.csv"] for count in (100_000, 10_000)],
        "charts": [[OURS, "draw", *(f"chart{i}.toml" for i in range(count)), "-o", "many"] for count in (40, 4)],
    }
    for work, commands in pairs.items():
        many, few = alternate(*commands, rounds=2)
        report(f"ten times the {work}", many[0], few[0], 12)


if __name__ == "__main__":
    python = os.path.abspath(sys.argv[1])
    print("| work | measured | ratio | target | |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        against_pynomo(python)
        corpus(python)
        large_sheets()
        start_up()
        units()
        tenfold()
        arrays()  # last: a child's peak memory counts what this process held when it started
