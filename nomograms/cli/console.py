"""What the commands print."""

import json
import re
import sys
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from nomograms.cli.waiting import cleared
from nomograms.support.errors import ChartError, CheckFailed, Unforeseen


def _printable(text: str) -> str:
    """A stranger's file must not be able to send the terminal commands."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(text: str) -> None:
    with cleared():
        print(_printable(text), flush=True)


def tell(text: str) -> None:
    with cleared():
        print(_printable(text), file=sys.stderr)


def report(error: ChartError, about: str = "") -> int:
    """Gives the exit status that the error calls for."""
    tell(f"error: {about}: {error}" if about and about not in str(error) else f"error: {error}")
    return 1 if isinstance(error, CheckFailed) else 3 if isinstance(error, Unforeseen) else 2


def as_utf8(data: bytes) -> None:
    """For what is likely to be redirected into a file, whatever the terminal's encoding."""
    with cleared():
        sys.stdout.flush()
        if not hasattr(sys.stdout, "buffer"):  # a program has put a StringIO in its place
            sys.stdout.write(data.decode())
            return
        sys.stdout.buffer.write(_printable(data.decode()).encode() if sys.stdout.isatty() else data)
        sys.stdout.flush()


def fields_of(result: Any) -> dict[str, Any]:
    """The public fields of a result, for JSON."""
    return {field.name: getattr(result, field.name) for field in fields(result) if not field.name.startswith("_")}


def as_json(value: Any) -> None:
    with cleared():
        json.dump(value, sys.stdout, indent=2, allow_nan=False, default=fields_of)
        print(flush=True)


def as_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    say("\n".join("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows))
