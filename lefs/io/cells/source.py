"""From a file's bytes to text, within limits of size."""

import re
from pathlib import Path

import chardet

from lefs.io.notes import Note, ReadError, Switch, decided

MAX_FILE_BYTES = 100_000_000
MAX_CELLS = 10_000_000

# What spreadsheets and editors save. Among all that chardet knows, a short text often fits others.
_ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030"]
_ENCODINGS += [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)]
_NOT_PLAIN = re.compile(rb"[^\t-~]")


def file_bytes(path: Path) -> bytes:
    """Read a file, unless it is missing, empty or past the limit."""
    too_large = ReadError(f"the file is past the limit of {MAX_FILE_BYTES // 10**6} MB")
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
    except FileNotFoundError:
        raise ReadError(f"there is no such file in the folder {path.resolve().parent}") from None
    except OSError as error:
        raise ReadError((error.strerror or str(error)).lower()) from None
    if len(content) > MAX_FILE_BYTES:
        raise too_large
    return content


def _encoding_of(content: bytes) -> str | None:
    """Show chardet only the lines that are not ASCII: rows of numbers would drown their letters."""
    lines = b"".join(filter(_NOT_PLAIN.search, content.splitlines(keepends=True)))
    return chardet.detect(lines, prefer_superset=True, include_encodings=_ENCODINGS)["encoding"]


def _check_not_damaged(content: bytes) -> None:
    """UTF-8 with a stray byte is no code page: reading it as one would garble every accent."""
    text = content.decode(errors="replace")
    if 0 < 4 * text.count("\ufffd") <= len(re.findall(r"[^\x00-\x7f]", text)):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        fault = f"row {row} has a byte that is not UTF-8, as the rest is; see "
        raise ReadError(fault, Switch("encoding"))


def decoded(content: bytes, chosen: str | None, notes: list[Note]) -> str:
    """Return a file's text, with every line end a newline."""
    encoding = chosen or _encoding_of(content)
    if encoding is None:
        raise ReadError("this is a binary file, and neither text nor a workbook")
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ReadError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        raise ReadError(f"the text is not valid {encoding}; see ", Switch("encoding")) from None
    if not (chosen or encoding.lower().startswith("utf")):
        _check_not_damaged(content)
        read = f"The text is not Unicode, and was read as {encoding}; "
        notes.append(decided(read, Switch("encoding"), " changes it."))
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise ReadError(f"row {row} has a NUL byte, so this is damaged or is no text")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
