"""From a file's bytes to text, or to a workbook's sheets, within limits of size."""

import codecs
import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from lefs.io._choices import ReadError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 300_000_000
MAX_CELLS = 10_000_000

Cell = str | float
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
        raise ReadError(f"row {row} has a byte that is not UTF-8, as the rest is; see --encoding")


def decoded(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return a file's text, with every line end a newline."""
    if encoding is None:
        encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and 4 * content[:1000].count(0) > len(content[:1000]):
        encoding = (
            "utf-16-le" if content[1:1000:2].count(0) > content[:1000:2].count(0) else "utf-16-be"
        )
        notes.append(f"The text has no byte-order mark, and was read as {encoding} (--encoding).")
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
                f"The text is not UTF-8, and was read as {encoding}; --encoding changes it."
            )
    except LookupError:
        raise ReadError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        binary = _CONTROL.search(content.decode("latin-1")) and not content.startswith(
            tuple(_MARKS)
        )
        raise ReadError(
            _BINARY if binary else f"the text is not valid {encoding}; see --encoding"
        ) from None
    if _CONTROL.search(text):
        raise ReadError(_BINARY)
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _span(xml: bytes) -> int:
    """Return how many cells a sheet spans: the reader allocates even the empty ones."""
    places = re.findall(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d{1,9})["'][^>]*(?<!/)>""", xml)
    if places:  # xlsx
        letters = max({column for column, _ in places}, key=lambda column: (len(column), column))
        columns = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
        return int(columns * max(int(row) for _, row in places))
    used = xml[: xml.rfind(b"office:value-type") + 1]  # ods, up to its last value
    rows = sum(map(int, re.findall(rb'number-rows-repeated="(\d{1,18})"', used)))
    columns = max(
        map(int, re.findall(rb'number-columns-repeated="(\d{1,18})"(?!/>)', used)), default=1
    )
    return (rows + 1) * max(columns, 20)


def _check_unpacked(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ReadError(
                f"the workbook unpacks past the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        for part in archive.infolist():
            with archive.open(part) as file:  # a part larger than it claims fails its checksum
                if _span(file.read(part.file_size + 1)) > MAX_CELLS:
                    raise ReadError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells")


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}".removesuffix(".000")
    return float(value) if type(value) in (int, float) else str(value).strip()


def sheets(content: bytes) -> dict[str, list[list[Cell]]]:
    """Return each visible sheet's rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_unpacked(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = (SheetVisibleEnum.Visible, SheetTypeEnum.WorkSheet)
        names = [each.name for each in book.sheets_metadata if (each.visible, each.typ) == shown]
        values = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names
        }
    except (ReadError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the Rust reader's panics are no Exception
        raise ReadError(f"the workbook is damaged, truncated or locked ({error})") from None
    return {name: [list(map(_cell, row)) for row in rows] for name, rows in values.items()}
