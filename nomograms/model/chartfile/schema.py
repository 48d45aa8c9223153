"""The keys of a chart file. docs/chart-files.md says what each means."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from msgspec import Meta, Struct

from nomograms.model.chartfile.kinds import KIND_NAMES
from nomograms.support.phrases import Language, Words

FORMAT = 1

Amount = float | str  # a number, a quantity such as "4 in", or an expression in the parameters such as "H/3"
Span = tuple[Amount, Amount]
ScaleKind = Literal["linear", "log", "anamorphic"]
if TYPE_CHECKING:
    Kind = str
else:
    Kind = Literal[KIND_NAMES]
Colour = Annotated[str, Meta(pattern=r"\A#[0-9a-fA-F]{6}\Z")]
FormulaUnits = Literal["consistent", "as-given"]
Status = Literal["agrees", "differs", "calibrates"]


class Keys(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True, kw_only=True):
    pass


class NamedMark(Keys, frozen=True):
    at: Amount
    label: Words = ""


class Variable(Keys, frozen=True):
    label: Words = ""
    symbol: str = ""
    unit: str = ""
    graduated: str = ""
    range: Span | None = None
    series: tuple[Amount, ...] | dict[str, Amount] = ()
    categorical: bool | Literal["numbers"] = False
    strict: bool = False
    value: Amount | None = None
    also: tuple[str, ...] = ()
    scale: ScaleKind | None = None
    ticks: tuple[Amount, ...] = ()
    marks: tuple[NamedMark, ...] = ()
    observed: Span | None = None
    hidden: bool = False


class TableKeys(Keys, frozen=True):
    points: tuple[tuple[float, float], ...] = ()
    interpolation: Literal["smooth", "log", "linear", "step"] = "smooth"
    rows: tuple[float, ...] = ()
    columns: tuple[float, ...] = ()
    values: tuple[tuple[float | Literal[""], ...], ...] = ()
    entries: tuple[tuple[float | Literal[""], ...], ...] = ()
    discrete: tuple[int, ...] = ()


class Callee(TableKeys, frozen=True):
    """A Python function in the place of a table. No file can hold one."""

    function: Any = None


class Axes(Keys, frozen=True):
    x: str
    y: str | tuple[str, ...] = ()
    label: Words = ""
    top: str = ""
    right: str = ""
    families: tuple[str, ...] = ()
    bars: tuple[str, ...] = ()
    scale: Literal["linear", "log"] | None = None
    ranges: dict[str, Span] = {}
    slope: Annotated[float, Meta(ge=0.05, le=20)] | None = None


class Mark(Keys, frozen=True):
    label: Words = ""
    at: dict[str, Amount] = {}
    maximum: str = ""
    minimum: str = ""
    original: bool = False


class Band(Keys, frozen=True):
    of: str
    range: Span
    label: Words = ""
    warn: bool = False


class ExtraLine(Keys, frozen=True):
    formula: str
    label: Words = ""
    ranges: dict[str, Span] = {}
    governs: bool = False


class Points(Keys, frozen=True):
    of: tuple[str, str]
    values: tuple[tuple[float, float], ...]
    label: Words = ""
    original: bool = False


class Note(Keys, frozen=True):
    text: Words
    original: bool = False


class Printed(Keys, frozen=True):
    what: Words
    value: str  # as printed, since its last digit sets the precision
    find: str
    given: dict[str, Amount] = {}
    maximum: str = ""
    minimum: str = ""
    unit: str = ""
    status: Status = "agrees"
    tolerance: Annotated[float, Meta(gt=0, le=100)] | None = None
    note: Words = ""


class Style(Keys, frozen=True):
    theme: Literal["default", "mono", "period"] | None = None
    ink: Colour | None = None
    grid: Colour | None = None
    accent: Colour | None = None
    colours: tuple[Colour, ...] = ()
    weight: Annotated[float, Meta(ge=0.4, le=2.5)] = 1.0
    font: str = ""


class Spec(Keys, frozen=True, kw_only=True):
    format: int
    title: Words = ""
    subtitle: Words = ""
    formula: str | tuple[str, ...]
    formula_units: FormulaUnits | None = None
    kind: Kind | None = None
    orientation: Literal["portrait", "landscape"] | None = None
    source: Words = ""
    validity: Words = ""
    order: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    spacing: tuple[Annotated[float, Meta(ge=1e-3, le=1e4)], ...] = ()
    determinant: tuple[tuple[Amount, Amount, Amount], ...] = ()
    examples: tuple[dict[str, Amount], ...] | None = None
    axes: Axes | tuple[Axes, ...] = ()
    variables: dict[str, Variable] = {}
    units: dict[str, str] = {}
    tables: dict[str, TableKeys] = {}
    marks: tuple[Mark, ...] = ()
    bands: tuple[Band, ...] = ()
    lines: tuple[ExtraLine, ...] = ()
    points: tuple[Points, ...] = ()
    notes: tuple[Note, ...] = ()
    printed: tuple[Printed, ...] = ()
    style: Style = Style()


T = TypeVar("T")


def several(value: T | tuple[T, ...]) -> tuple[T, ...]:
    """For the keys that take one item or a list of them."""
    return value if isinstance(value, tuple) else (value,)


def in_language(words: Words, language: Language) -> str:
    return words if isinstance(words, str) else words.get(language) or next(iter(words.values()), "")
