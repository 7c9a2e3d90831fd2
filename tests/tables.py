"""One small shop, and ways to save it."""

import io

import openpyxl

TIMES = [[5, 8, 3], [7, 2, 9], [4, 6, 1], [9, 5, 7]]
PLAIN = "job,saw,drill,paint\nA,5,8,3\nB,7,2,9\nC,4,6,1\nD,9,5,7\n"
BARE = "5,8,3\n7,2,9\n4,6,1\n9,5,7\n"
LONG = [
    (job, machine, TIMES[i][j])
    for i, job in enumerate("ABCD")
    for j, machine in enumerate(["saw", "drill", "paint"])
]


def lines(rows, header=""):
    return header + "".join(",".join(map(str, row)) + "\n" for row in rows)


def with_column(heading, values, text=PLAIN):
    return "".join(
        f"{line},{cell}\n" for line, cell in zip(text.splitlines(), [heading, *values], strict=True)
    )


def workbook(edit=None, **sheets):
    """Return an xlsx file. `edit` gets its first sheet, to format it."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(buffer)
    return buffer.getvalue()


ROWS = [
    ["job", "saw", "drill", "paint"],
    *([job, *row] for job, row in zip("ABCD", TIMES, strict=True)),
]
