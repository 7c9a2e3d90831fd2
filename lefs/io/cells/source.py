"""From a file's bytes to text, within limits of size."""

import codecs
import re
from pathlib import Path

from lefs.io.notes import Note, ReadError, Switch, decided

MAX_FILE_BYTES = 100_000_000
MAX_CELLS = 10_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1257), 932, 949, 950, 874)] + ["gb18030"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_BINARY = "this is a binary file, and neither text nor a workbook"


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


def _code_page(content: bytes) -> str:
    """Detection is unreliable on a few letters, so accents among plain letters mean Western."""
    words = re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", content[:100_000])
    high = [sum(byte > 127 for byte in word) for word in words if len(word) > 1]
    western = 2 * sum(high) <= sum(map(len, words))
    if western and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    if all(re.fullmatch(rb"[\xa8\xc0-\xdf]?[\xb8\xe0-\xff]*", word) for word in words):
        return "cp1251"  # the shape of Cyrillic words
    from charset_normalizer import from_bytes

    match = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "latin-1"


def _check_not_damaged(content: bytes, error: UnicodeDecodeError) -> None:
    """UTF-8 with a stray byte is no code page: reading it as one would garble every accent."""
    letters = re.findall(r"[^\x00-\x7f]", content.decode(errors="replace"))
    if 4 * letters.count("\ufffd") <= len(letters):
        row = content.count(b"\n", 0, error.start) + 1
        raise ReadError(
            f"row {row} has a byte that is not UTF-8, as the rest is; see ", Switch("encoding")
        )


def decoded(content: bytes, encoding: str | None, notes: list[Note]) -> str:
    """Return a file's text, with every line end a newline."""
    if encoding is None:
        encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and 4 * content[:1000].count(0) > len(content[:1000]):
        encoding = (
            "utf-16-le" if content[1:1000:2].count(0) > content[:1000:2].count(0) else "utf-16-be"
        )
        notes.append(
            decided(
                f"The text has no byte-order mark, and was read as {encoding} (",
                Switch("encoding"),
                ").",
            )
        )
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding or _CONTROL.search(content.decode("latin-1")):
                raise
            _check_not_damaged(content, error)
            encoding = _code_page(content)
            text = content.decode(encoding)
            notes.append(
                decided(
                    f"The text is not UTF-8, and was read as {encoding}; ",
                    Switch("encoding"),
                    " changes it.",
                )
            )
    except LookupError:
        raise ReadError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if _CONTROL.search(content.decode("latin-1")) and not content.startswith(tuple(_MARKS)):
            raise ReadError(_BINARY) from None
        raise ReadError(f"the text is not valid {encoding}; see ", Switch("encoding")) from None
    if _CONTROL.search(text):
        raise ReadError(_BINARY)
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
