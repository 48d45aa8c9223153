"""Between TOML text and a Spec, with errors that name the key or the line."""

import math
import re
import tomllib
from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import inspect

from nomograms.model.chartfile.schema import FORMAT, Spec
from nomograms.support import limits
from nomograms.support.errors import ChartError, quoted, unknown

_SLIPS = [
    (r"[“”‘’„«»]", 'it has a curly quote; use straight ones, as in "text"'),
    (r"[−–]\s*[0-9.]", "it has a typographic minus; use the hyphen, as in -5"),
    (r"=\s*-?[0-9]+,[0-9]", "it has a decimal comma; use a point, as in 0.5"),
    (r"[\u00a0\u202f]", "it has a no-break space; use an ordinary one"),
    (r"[0-9]\.\.[-0-9]", "a range is written as a list here, as in [1, 10]"),
]
_PLAIN_WORDS = {"`str`": "text", "`float`": "a number", "`int`": "a whole number", "`array`": "a list", "`$.": "`"}


# Strings and comments. One that is left open still matches, or the search would start again at each quote inside it.
_NOT_CODE = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+(?:"{3,5})?|"(?:[^"\\\n]++|\\.)*+"?' r"|'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{limits.KEY_PARTS}}}")


def parse_spec(text: str) -> Spec:
    bare = _NOT_CODE.sub(lambda found: "\n" * found[0].count("\n") + "x" * (found[0][0] != "#"), text)
    if key := _LONG_KEY.search(bare):  # tomllib takes the square of its length in time and memory
        number = bare.count("\n", 0, key.start()) + 1
        raise ChartError(f"line {number}: a key has too many parts; the limit is {limits.KEY_PARTS}")
    try:
        raw = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2]
        cause = next((advice for pattern, advice in _SLIPS if re.search(pattern, line)), "mend it as TOML")
        raise ChartError(f"{error}: {quoted(line.strip())}; {cause}") from None
    except (RecursionError, ValueError):
        raise ChartError("its brackets nest too deeply, or a number is too long") from None
    if "format" not in raw:
        raise ChartError(f"it has no format key; start the file with format = {FORMAT}")
    if isinstance(raw["format"], int) and raw["format"] != FORMAT:
        raise ChartError(f"it is in format {quoted(raw['format'])}, and this release reads format {FORMAT}; upgrade")
    _refuse_decimal_commas(bare)
    _inspect(raw, [inspect.type_info(Spec)], "")
    try:
        return msgspec.convert(raw, Spec)
    except msgspec.ValidationError as error:
        message = str(error).replace(" | null", "").replace("Object missing required field", "a key is missing:")
        for jargon, plain in _PLAIN_WORDS.items():
            message = message.replace(jargon, plain)
        raise ChartError(message[:300]) from None


def _refuse_decimal_commas(bare: str) -> None:
    """[0,5, 1,5] is good TOML, and four numbers where two were meant."""
    for found in re.finditer(r"\[[-+0-9.eE,\s]*\]", bare):
        if (comma := re.search(r"(?<![0-9.])[0-9]+,[0-9]+", found[0])) and re.search(r",\s+[-+0-9]", found[0]):
            line = bare.count("\n", 0, found.start() + comma.start()) + 1
            raise ChartError(f"line {line}: {comma[0]} looks like a decimal comma; use a point, or a space after it")


def _choices(types: list[inspect.Type]) -> Iterator[inspect.Type]:
    for kind in types:
        yield from _choices(list(kind.types)) if isinstance(kind, inspect.UnionType) else [kind]


def _inspect(value: Any, types: list[inspect.Type], place: str) -> None:
    """What msgspec does not do: suggest the nearest key or word, and hold values within the limits."""
    choices = list(_choices(types))
    if isinstance(value, dict):
        _inspect_table(value, choices, place)
    elif isinstance(value, list):
        _inspect_list(value, choices, place)
    else:
        _inspect_single(value, choices, place)


def _inspect_table(table: dict[str, Any], choices: list[inspect.Type], place: str) -> None:
    kind = next((kind for kind in choices if isinstance(kind, inspect.StructType | inspect.DictType)), None)
    if kind is None:
        raise ChartError(f"{place[1:]} cannot be a table")
    if isinstance(kind, inspect.DictType):
        limits.at_most(len(table), limits.LIST_ITEMS, f"entries in {place[1:]}")
        for key, item in table.items():
            _inspect(key, [kind.key_type], place)
            _inspect(item, [kind.value_type], f"{place}.{key}")
        return
    fields = {field.name: field.type for field in kind.fields}
    for key, item in table.items():
        if key not in fields:
            raise ChartError(f"{place[1:] or 'at the top level'}: {unknown('key', key, fields)}")
        _inspect(item, [fields[key]], f"{place}.{key}")


def _inspect_list(items: list[Any], choices: list[inspect.Type], place: str) -> None:
    kind = next((kind for kind in choices if isinstance(kind, inspect.VarTupleType | inspect.TupleType)), None)
    if kind is None:
        raise ChartError(f"{place[1:]} cannot be a list")
    if isinstance(kind, inspect.VarTupleType):
        is_data = place.endswith((".points", ".values", ".entries")) and place != ".points"
        limits.at_most(len(items), limits.TABLE_ROWS if is_data else limits.LIST_ITEMS, f"rows in {place[1:]}")
        for i, item in enumerate(items):
            _inspect(item, [kind.item_type], f"{place}[{i + 1}]")
        return
    if len(items) != len(kind.item_types):
        hint = "; decimals take a point, not a comma" if len(items) > len(kind.item_types) else ""
        raise ChartError(f"{place[1:]} has {len(items)} items and needs {len(kind.item_types)}{hint}")
    for item, item_type in zip(items, kind.item_types):
        _inspect(item, [item_type], place)


def _inspect_single(value: Any, choices: list[inspect.Type], place: str) -> None:
    if isinstance(value, str):
        for kind in choices:
            if isinstance(kind, inspect.LiteralType) and value not in kind.values:
                raise unknown(place[1:], value, map(str, kind.values))
        limits.at_most(len(value), limits.TEXT_CHARACTERS, f"characters in {place[1:]}")
    if isinstance(value, int | float) and not (
        abs(value) <= limits.MAGNITUDE or (place.endswith(".range") and abs(value) == math.inf)
    ):
        raise ChartError(f"{place[1:]} must be a number within the limit of ±{limits.MAGNITUDE:g}")
    if not any(_takes(kind, value) for kind in choices):
        raise ChartError(f"{place[1:]} cannot be {quoted(value)}; it takes {_described(choices)}")


def _takes(kind: inspect.Type, value: Any) -> bool:
    """Whether a value that is neither a table nor a list is of the right sort."""
    if isinstance(value, bool):
        return isinstance(kind, inspect.BoolType)
    if isinstance(value, str):
        return isinstance(kind, inspect.StrType | inspect.LiteralType)
    return isinstance(value, int | float) and isinstance(kind, inspect.FloatType | inspect.IntType)


def _described(choices: list[inspect.Type]) -> str:
    words = {"Str": "text in quotes", "Literal": "text in quotes", "Float": "a number", "Int": "a number"}
    words |= {"Bool": "true or false", "Tuple": "a list in [ ]", "VarTuple": "a list in [ ]"}
    words |= {"Struct": "a table in { }", "Dict": "a table in { }"}
    return " or ".join(filter(None, (words.get(type(kind).__name__.removesuffix("Type")) for kind in choices)))


def written(spec: Spec) -> str:
    import tomli_w

    def tidy(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: tidy(item) for key, item in value.items() if item is not None and item != ()}
        if isinstance(value, list | tuple):
            return [tidy(item) for item in value]
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value

    raw = {key: value for key, value in tidy(msgspec.to_builtins(spec)).items() if value != {}}
    text = tomli_w.dumps(raw | ({"examples": []} if spec.examples == () else {}))
    # A list of plain values reads better on one line.
    return re.sub(
        r"\[\n((?: +[^\[{\n]{1,24},\n)+) *\]",
        lambda m: f"[{', '.join(x.strip()[:-1] for x in m[1].splitlines())}]",
        text,
    )
