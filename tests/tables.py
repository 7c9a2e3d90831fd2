"""One small shop, and ways to save it."""

import io
import re

import openpyxl
import xlsxwriter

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


SAME = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "old mac": PLAIN.replace("\n", "\r"),
    "windows, spaces, gaps": PLAIN.replace(",", " , ").replace("\n", " \r\n,,,\r\n"),
    "semicolons": re.sub(r"(\d)", r"\1,0", PLAIN.replace(",", ";")),
    "declared": "sep=|\n" + PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", "   "),
    "quoted": re.sub(r"(\w+)", r'"\1"', PLAIN),
    "title": "Plan for week 12\nExported,2026\n\n" + PLAIN + "\nChecked by planning\n",
    "shifted": re.sub(r"(?m)^(?=.)", ",", PLAIN),
    "empty corner": PLAIN.removeprefix("job"),
    "units": PLAIN.replace("\n", "\n,min,min,min\n", 1),
    "totals": with_column("TOTAL", [16, 18, 11, 21]) + "Sum,25,21,20,66\n",
    "foreign totals": with_column("Yhteensä", [16, 18, 11, 21]) + "Yhteensä,25,21,20,66\n",
    "not work": with_column(
        "notes", ["rush", "", "7", "a b"], with_column("Due Date", [9, 9, 9, 9])
    ),
    "machines as rows": "Machine,A,B,C,D\nsaw,5,7,4,9\ndrill,8,2,6,5\npaint,3,9,1,7\ndue,1,2,3,4\n",
    "long": lines(LONG, "JOB,Machine,Processing time (min)\n"),
    "long, reordered": lines([(t, m, j) for j, m, t in LONG], "time,machine,job\n"),
    "long, any case": lines(LONG, "job,machine,time\n").replace("B,saw", "B,SAW"),
    "with a position": with_column("Position", [2, 1, 4, 3]),
    "fenced": f"```csv\n{PLAIN}```\n",
    "long, bare": lines(LONG),
    "long, foreign": lines(LONG, "Työnumero,Laite,Aika\n"),
    "long, by step": lines(
        sorted((j, m, "sdp".index(m[0]), t) for j, m, t in LONG), "job,machine,step,time\n"
    ),
    "workbook": workbook(Cover=[["Our plan"]], Plan=[["Week 12"], [], *ROWS]),
    "workbook of text": workbook(Plan=[list(map(str, row)) for row in ROWS]),
}


def with_formula(*stored):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=B2+3", None, *stored)
    return buffer.getvalue()
