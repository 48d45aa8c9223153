"""Reading text as people save it, and writing so that a failure spoils nothing."""

import codecs
import os
import re
import stat
import sys
from pathlib import Path

from nomograms.support.errors import ChartError, warn

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

# What a user may call the decimal mark of a file, and the mark itself.
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise ChartError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > limit:
        raise ChartError(f"{path} is too large; the limit is {limit:,} bytes")
    return data


def read_text(path: Path, limit: int) -> str:
    return decoded(path, read_bytes(path, limit))


def decoded(path: Path, data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending turned into a newline."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and data[:400].count(0) > len(data[:400]) / 4:
        encodings = ["utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252":
                _doubt_windows_1252(path, data)
            return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise ChartError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _doubt_windows_1252(path: Path, data: bytes) -> None:
    """Nearly any bytes decode as Windows-1252, so it needs a second look."""
    text = data.decode("utf-8", "replace")
    if re.search(r"[\xa0-\xff\u2010-\u20ac]", text) and text.count("\ufffd") < 3:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise ChartError(f"{path} is UTF-8, but line {line} holds a byte that is not; retype that line")
    # Runs of such bytes, signs that nobody types, and signs inside words all point to another code page.
    if re.search(rb"[\x80-\x9f\xa1-\xff]{2}|[\x82-\x84\x86-\x88\x8b\x98\x9b]|[a-z][\xa1-\xaf\xb9\xbf][a-z]", data):
        warn(f"{path} was read as Windows-1252; if its text comes out wrong, save it as UTF-8")


def write_bytes(path: Path, data: bytes) -> None:
    """The file appears whole or not at all."""
    try:
        if (descriptor := _descriptor(path)) is not None:
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
            return
        old = path.stat() if path.exists() else None
        if old and not stat.S_ISREG(old.st_mode):  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        if old and not os.access(path, os.W_OK):
            raise ChartError(f"cannot write {path}: it is read-only")
        target = Path(os.path.realpath(path))
        canvas = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            with open(canvas, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if old:
                canvas.chmod(stat.S_IMODE(old.st_mode))
            canvas.replace(target)
        finally:
            canvas.unlink(missing_ok=True)
    except FileNotFoundError:
        raise ChartError(f"cannot write {path}: the folder {path.parent} does not exist; create it first") from None
    except OSError as error:
        raise ChartError(f"cannot write {path}: {error.strerror}") from None


def _descriptor(path: Path) -> int | None:
    """/dev/stdout and the like. Opening one anew would empty the file that it has been sent to."""
    for _ in range(20):
        path = Path(os.path.realpath(path.parent), path.name)
        if found := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/[0-9]+)?)/fd/([0-9]{{1,6}})", str(path)):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def keep_apart(output: str | os.PathLike[str] | None, *inputs: str | os.PathLike[str] | None) -> None:
    for source in inputs:
        if output and source and os.path.isfile(output) and os.path.isfile(source) and os.path.samefile(output, source):
            raise ChartError(f"writing {output} would overwrite an input; choose another name")
