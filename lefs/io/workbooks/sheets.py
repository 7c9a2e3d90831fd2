"""Open a workbook of any format, within limits of size."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from lefs.io.cells.dates import EPOCH_1900, EPOCH_1904
from lefs.io.cells.source import MAX_CELLS
from lefs.io.choices import Choices
from lefs.io.notes import ReadError, decided
from lefs.io.workbooks.package import tidied
from lefs.io.workbooks.values import Sheet, as_cell

MAX_UNPACKED_BYTES = 300_000_000
_FROM_1904 = re.compile(rb"""date1904=["'](1|true)|null-date [^>]*date-value=["']1904""")
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00"  # the record Date1904, of two bytes, set to 1
_VALUES_ONLY = (
    "Only the values of this workbook were read: percentages, units in number formats, errors "
    "and hidden rows cannot be told apart in it. Save it as .xlsx if it has any."
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _span(xml: bytes) -> int:
    """Return how many cells a sheet spans: the reader allocates even the empty ones."""
    places = re.findall(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d{1,9})["'][^>]*(?<!/)>""", xml)
    if places:  # xlsx
        letters = max({column for column, _ in places}, key=lambda column: (len(column), column))
        columns = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
        return int(columns * max(int(row) for _, row in places))
    return max(map(_ods_span, xml.split(b"</table:table>")))


def _ods_span(sheet: bytes) -> int:
    used = sheet[: sheet.rfind(b"office:value-type") + 1]  # what follows the last value is padding
    rows = sum(map(int, re.findall(rb'number-rows-repeated="(\d{1,18})"', used)))
    repeated = re.findall(rb'number-columns-repeated="(\d{1,18})"(?!\s*/>|[^<>]*/>)', used)
    return (rows + 1) * max([20, *map(int, repeated)])


@contextmanager
def _in_a_library() -> Iterator[None]:
    """Wrap a call that unpacks the workbook. Our own code stays out, so that its faults show."""
    try:
        yield
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # the Rust reader's panics are no Exception
        raise ReadError(f"the workbook is damaged, truncated or locked ({error})") from None


def _parts(content: bytes) -> dict[str, bytes]:
    """Unpack a workbook, and tidy its parts."""
    with _in_a_library():
        archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise ReadError(f"the workbook unpacks past the limit of {MAX_UNPACKED_BYTES // 10**6} MB")
    parts = {}
    for part in archive.infolist():
        with _in_a_library(), archive.open(part) as file:
            xml = file.read(part.file_size + 1)  # a part larger than it claims fails its checksum
        parts[part.filename] = xml = tidied(part.filename, xml)
        if _span(xml) > MAX_CELLS:
            raise ReadError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells")
    return parts


def _value_sheets(content: bytes, *, from_1904: bool) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    epoch = EPOCH_1904 if from_1904 else EPOCH_1900
    shown = SheetVisibleEnum.Visible, SheetTypeEnum.WorkSheet
    with _in_a_library():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [each.name for each in book.sheets_metadata if (each.visible, each.typ) == shown]
        values = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    return {
        name: Sheet(
            [[as_cell(each, epoch) for each in row] for row in rows], [decided(_VALUES_ONLY)], epoch
        )
        for name, rows in zip(names, values, strict=True)
    }


def sheets(content: bytes, choices: Choices, *, of_shops: bool = True) -> dict[str, Sheet]:
    """Return each visible sheet. openpyxl reads xlsx, and calamine whatever that cannot."""
    from lefs.io.workbooks.xlsx import NotReadable, xlsx_sheets  # openpyxl is slow to load

    if not content.startswith(b"PK"):
        return _value_sheets(content, from_1904=_XLS_FROM_1904 in content[:100_000])
    parts = _parts(content)
    with suppress(NotReadable):
        return xlsx_sheets(parts, choices, of_shops=of_shops)
    return _value_sheets(content, from_1904=any(map(_FROM_1904.search, parts.values())))
