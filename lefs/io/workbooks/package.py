"""An xlsx file's parts, tidied so that openpyxl reads them rightly and quickly."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

# A workbook saved as Strict Open XML differs from the usual kind in these names.
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
# East Asian and Thai built-in formats have no stored code. Each is given a Western one's number.
_DATE, _HOURS_AND_MINUTES, _DATE_AND_TIME, _ELAPSED = b"14", b"20", b"22", b"46"
_WESTERN_FORMAT = {
    **dict.fromkeys([*range(27, 32), 36, *range(50, 55), 57, 58, *range(71, 75), 81], _DATE),
    **dict.fromkeys([32, 33, 34, 35, 55, 56, 75, 76, 78], _HOURS_AND_MINUTES),
    77: _DATE_AND_TIME,
    79: _ELAPSED,
}
_END_OF_DATA = re.compile(rb"</(?:\w+:)?sheetData>")
_END_OF_ROW = re.compile(rb"</(?:\w+:)?row>")
_EMPTY_CELL = re.compile(rb"""<(?:\w+:)?c r=["'][^<>]*(?:/>|></(?:\w+:)?c>)""")
_ENDS_OF_CONTENT = (b"</v>", b":v>", b"</is>", b":is>", b"</f>", b":f>")


def _without_empty_cells(xml: bytes) -> bytes:
    """Drop cells that have only a format. A border down a whole column makes a million of them."""
    end = _END_OF_DATA.search(xml, max(xml.rfind(b"sheetData>") - 20, 0))
    if end is None:
        return xml
    last_content = max(xml.rfind(mark, 0, end.start()) for mark in _ENDS_OF_CONTENT)
    last_row = _END_OF_ROW.search(xml, max(last_content, 0), end.start())
    if last_row:
        xml = xml[: last_row.end()] + xml[end.start() :]
    return _EMPTY_CELL.sub(b"", xml)


def _with_western_formats(styles: bytes) -> bytes:
    own = set(re.findall(rb"""<(?:\w+:)?numFmt\s[^>]*numFmtId=["'](\d+)""", styles))

    def western(found: re.Match[bytes]) -> bytes:
        number = found[2] if found[2] in own else _WESTERN_FORMAT.get(int(found[2]), found[2])
        return found[1] + number

    return re.sub(rb"""(<(?:\w+:)?xf\s[^>]*numFmtId=["'])(\d{1,4})\b""", western, styles)


def tidied(name: str, part: bytes) -> bytes:
    """Return a part of a workbook with the same content, in the form that openpyxl expects."""
    if not name.endswith((".xml", ".rels")):
        return part
    part = _without_empty_cells(part)
    # openpyxl drops each x005F_, after which an escaped underscore cannot be told from an escape.
    part = part.replace(b"_x005F_", b"_x005f_").replace(b"x005F_", b"x005_x0046__")
    for strict, usual in _STRICT_NAMES.items():
        part = part.replace(strict, usual)
    return _with_western_formats(part) if name.endswith("styles.xml") else part


def packed(parts: dict[str, bytes]) -> io.BytesIO:
    """Return the parts as a file again."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file


def _links(parts: dict[str, bytes], name: str) -> dict[str, str]:
    """Return the names of the parts that a part links to, by the links' ids and by their types."""
    folder, file = posixpath.split(name)
    links = {}
    for link in ElementTree.fromstring(parts[posixpath.join(folder, "_rels", f"{file}.rels")]):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        links[link.attrib["Id"]] = links[posixpath.basename(link.attrib["Type"])] = target
    return links


def workbook_and_sheets(parts: dict[str, bytes]) -> tuple[bytes, dict[str, bytes]]:
    """Return the XML of the workbook, and that of each sheet by its name."""
    main = _links(parts, "")["officeDocument"]
    links, sheets = _links(parts, main), {}
    for sheet in ElementTree.fromstring(parts[main]).iterfind("{*}sheets/{*}sheet"):
        ids = [value for key, value in sheet.attrib.items() if key.endswith("}id")]
        if ids and links.get(ids[0]) in parts:
            sheets[sheet.attrib["name"]] = parts[links[ids[0]]]
    return parts[main], sheets
