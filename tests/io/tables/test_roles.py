"""Planners' tables: each column gets its role, each number its unit, and each guess a switch."""

import datetime
import io
import re

import numpy as np
import pandas as pd
import pytest
from tables import BARE, LONG, PLAIN, ROWS, TIMES, lines, with_column, with_formula, workbook

import lefs
from lefs.io import ReadError

P, COUNTS, EXTRA = np.array(TIMES), [10, 200, 5, 4], [31, 7, 58, 12]
BY_PIECE = P * np.c_[COUNTS]
BODY = PLAIN.split("\n", 1)[1]


def long_with(header, more):
    return lines([(*row, *more(k // 3, k % 3)) for k, row in enumerate(LONG)], header + "\n")


NOT_WORK = """\
Unit price|Material cost|Sales value|Value (EUR)|Weight (kg)|Length (mm)|Margin %|Prio|
Customer no|Article number|Drawing no.|Batch ID|Lead time (days)|Days left|Operators|Week|Stock|
Total time|Completion time|Queue time|Scrap rate|Hourly rate|Preis|Artikelnummer|Kundennr|
Gesamtzeit|Prix|Précio|Prezzo|Cena|Цена|单价|優先度|단가|Harga|Fiyat|Saw start|Pos."""
ROLES = {
    "quantity": "Qty|Order Qty|Pcs|Units|Lot size|Stückzahl|Quantité|Qtd.|Ilość|Кол-во|订单数量",
    "due": "Due|Deadline|dueDate|d_j|Ship by|Delivery date|Liefertermin|Plazo|納期|Срок",
    "weight": "Weight|w_j|Job weight|Gewichtung|Importance",
    "group": "Family|Product group|Setup family|Produktfamilie|Type|Grupo",
}
MACHINES = """\
Weight check|Final inspection|Cut to length|Press (200 t)|Oven 2|Second coat|Finish|
Packing|Heat treatment|Endmontage|Station 4|Op 40|Qualitätskontrolle|热处理|H|Machine|
Drawing|Zip|FT"""


@pytest.mark.parametrize("heading", re.split(r"\|\n?", NOT_WORK))
def test_a_column_that_is_no_work_is_left_out_aloud_and_can_be_taken(load, heading):
    found = load(content := with_column(heading, EXTRA))
    assert found.shop == load(PLAIN).shop
    assert heading in " ".join(found.notes)
    assert load(content, machines=["saw", heading], unit="min").shop.times.shape == (4, 2)


@pytest.mark.parametrize(
    ("role", "heading"), [(role, each) for role, text in ROLES.items() for each in text.split("|")]
)
def test_a_heading_gives_its_role(load, role, heading):
    found = load(with_column(heading, EXTRA), per_piece=False)
    assert (found.shop.times.tolist(), found.roles[role]) == (TIMES, heading)
    expected = {"due": {"due": EXTRA}, "weight": {"weights": EXTRA}, "group": {"groups": EXTRA}}
    expected["quantity"] = {"quantities": EXTRA}
    assert found.shop == load(PLAIN).shop.replace(**expected.get(role, {}))


@pytest.mark.parametrize("heading", re.split(r"\|\n?", MACHINES))
def test_a_machine_may_sound_like_something_else(load, heading):
    assert load(with_column(heading, [3, 7, 5, 2])).shop.machines[3:] == (heading,)


def formats(**by_cell):
    def edit(sheet):
        for cells, number_format in by_cell.items():
            for cell in sheet[cells][1:]:
                cell.number_format = number_format

    return edit


def merged(*ranges):
    return lambda sheet: [sheet.merge_cells(each) for each in ranges]


def hide(sheet):
    sheet.row_dimensions[6].hidden = sheet.column_dimensions["E"].hidden = True


HIDDEN = workbook(hide, S=[[*row, k or "oven"] for k, row in enumerate([*ROWS, ["E", 1, 1, 1]])])
SUBTOTALS = "job,saw,drill,paint\nA,5,8,3\nB,7,2,9\n{},12,10,12\nC,4,6,1\nD,9,5,7\n{},13,11,8\n"
PAIRS = [[job, *np.ravel([[1, t - 1] for t in row])] for job, *row in ROWS[1:]]
SAME_TIMES = {
    "a price in a currency format": workbook(
        formats(E='#,##0.00 "€"'), S=[[*row, 9.5 * k or "Foo"] for k, row in enumerate(ROWS)]
    ),
    "subtotals": SUBTOTALS.format("Week 12 total", "Subtotal") + "Grand total,25,21,20\n",
    "subtotals by name": SUBTOTALS.format("Chairs", "Tables"),
    "subtotals with no label": SUBTOTALS.format("", ""),
    "sections": "job,saw,drill,paint\nWeek 12\nA,5,8,3\nB,7,2,9\n\nRush\nC,4,6,1\nD,9,5,7\n",
    "a header on each page": PLAIN.replace("C,", "\njob,saw,drill,paint\nC,"),
    "capacity above": "job,saw,drill,paint\nAvailable min/day,480,480,960\n" + BODY,
    "capacity below": PLAIN + "Total,25,21,20\nKapazität,480,480,480\nUtilisation,5%,4%,4%\n",
    "one machine a stage": PLAIN + "No. of machines,1,1,1\n",
    "metadata": "Plant,North,Exported,2027-03-01\nShift,8\n\n" + PLAIN,
    "notes at the left": lines(
        [["Shift", 480, "", *ROWS[0]], *(["", "", "", *r] for r in ROWS[1:])]
    ),
    "a spacer column": re.sub(r"(?m)^(\w+),", r"\1,,", PLAIN),
    "two header rows": ",Processing time,,\n" + PLAIN,
    "numbered machines below a group": "Job,Machine,,\n,1,2,3\n" + BODY,
    "jobs across, below a group": ",Jobs,,,\n,A,B,C,D\n" + lines(zip("xyz", *TIMES, strict=True)),
    "costs below a group": ",Time,,,Cost,\n" + with_column("labour,parts", ["7,8"] * 4),
    "setup and run below each machine": workbook(
        merged("A1:A2", "B1:C1", "D1:E1", "F1:G1"),
        S=[["job", "saw", None, "drill", None, "paint"], [None, *["Setup", "Run"] * 3], *PAIRS],
    ),
    "setups beside each machine": lines(PAIRS, "job,Setup,saw,Setup,drill,Setup,paint\n"),
    "German setups": lines(PAIRS, "job,Rüstzeit a,Zeit a,Rüstzeit b,Zeit b,Rüstzeit c,Zeit c\n"),
    "a block of setups": ",Setup,,,Run,,\njob,a,b,c,a,b,c\n"
    + lines([job, 1, 1, 1, *(t - 1 for t in row)] for job, *row in ROWS[1:]),
    "an index from pandas": pd.read_csv(io.StringIO(PLAIN)).to_csv(),
    "a textbook's letters": lines(
        ([k + 1, *row, 50, 2] for k, row in enumerate(TIMES)), "j,p1,p2,p3,d,w\n"
    ),
    "a numpy header": "# saw drill paint\n" + BARE.replace(",", " "),
    "pasted, with jobs down": "M1 M2 M3\n"
    + "".join(f"Job {k} {a} {b} {c}\n" for k, (a, b, c) in enumerate(TIMES, 1)),
    "costs and setups below": PLAIN + "Max,9,8,9\nSetup time,2,3,4\nCost per hour,20,30,40\n",
    "jobs across, under Job": "Job,1,2,3,4\n" + lines(zip(["M1", "M2", "M3"], *TIMES, strict=True)),
    "jobs across, with due dates": "Job,A,B,C,D\n"
    + lines([*zip(["saw", "drill", "paint"], *TIMES, strict=True), ["Due", *EXTRA]]),
    "serial numbers": with_column("Foo", [4711, 4712, 4750, 4702]),
    "times of day": with_column("Pickup", ["14:00", "15:00", "16:30", "12:00"]),
    "a machine before each time": lines(
        ([job, 1, a, 2, b, 3, c] for job, a, b, c in ROWS[1:]),
        "j,M 1,Time 1,M 2,Time 2,M 3,Time 3\n",
    ),
    "long, by process": lines(LONG, "Job,Process,Minutes\n"),
    "long, with waits": long_with("Order,Work centre,Run time,Queue time", lambda i, j: [99]),
    "long, with actual times": long_with("job,machine,Planned min,Actual min", lambda i, j: [99]),
    "long, with a product": long_with("Order,Machine,Time,Product", lambda i, j: ["desk"]),
    "long, in Chinese": lines(LONG, "订单号,设备,加工时间\n"),
    "long, with totals": lines(
        [*LONG[:3], ("A", "Total", 16), *LONG[3:], ("Total", "", 66)], "job,machine,time\n"
    ),
    "long, each job once": lines(
        ((job * (machine == "saw"), machine, t) for job, machine, t in LONG), "job,machine,time\n"
    ),
    "long, merged": workbook(
        merged("A2:A4", "A5:A7", "A8:A10", "A11:A13"), S=[("job", "machine", "time"), *LONG]
    ),
    "long, with a setup": lines(
        ((job, m, 1, t - 1) for job, m, t in LONG),
        "Auftrag,Arbeitsplatz,Rüstzeit,Bearbeitungszeit\n",
    ),
}


@pytest.mark.parametrize("name", SAME_TIMES)
def test_the_table_is_found_among_what_surrounds_it(load, name):
    assert load(SAME_TIMES[name]).shop.times.tolist() == TIMES


def headed(header, body=BODY):
    return f"{header}\n{body}"


HOURS = P * [1, 1, 60]
QTY = with_column("Qty", COUNTS)
ORDERS = [["Order", "Product", "Qty", "Line"], *zip("wxyz", "DACA", COUNTS, EXTRA, strict=True)]
CONVENTIONS = [
    (headed("job,a (h),b (h),c (h)"), {}, P, "h", ""),
    (headed("job,a (h),b (h),c (h)"), {"unit": "minutes"}, 60 * P, "min", "became minutes"),
    (headed("job,a [sec],b_min,c hours"), {}, P * [1 / 60, 1, 60], "min", "became minutes"),
    (headed("job,a,b,c (h)"), {"unit": "min"}, HOURS, "min", "became minutes"),
    (headed("job,a,b,c (h)"), {"unit": "h"}, P, "h", ""),
    (headed("job,a (h),b,c"), {}, P, "h", "--unit"),
    (headed("job,a,b,c\nUnit,min,min,Std."), {}, HOURS, "min", "became minutes"),
    (headed("job,a (min),b (min),c (days)"), {"hours": "9-17"}, P * [1, 1, 480], "min", "8 hours"),
    ("All times in seconds\n" + PLAIN, {}, P, "s", "--unit"),
    ("One shift is 8 hours\n" + PLAIN, {}, P, None, "titles"),
    (re.sub(r"(\d)\n", r"\1 hrs\n", PLAIN), {"unit": "min"}, HOURS, "min", ""),
    (re.sub(r"(\d)", r"1h \1m", PLAIN), {}, P + 60, "min", ""),
    (re.sub(r"(\d)", r"\1:30", headed("job,a (mm:ss),b,c")), {}, P + 0.5, "min", ""),
    (workbook(formats(B='0" s"', C='0" s"', D='0" s"'), S=ROWS), {}, P, "s", ""),
    (
        long_with("job,machine,time,UoM", lambda i, j: [["min", "min", "h"][j]]),
        {},
        HOURS,
        "min",
        "",
    ),
    (
        QTY.replace("job,saw,drill,paint", "job,a/pc,b (min/100 pcs),c/pc"),
        {},
        BY_PIECE / [1, 100, 1],
        "min",
        "",
    ),
    (PLAIN.replace("drill", "drill (2 machines)"), {}, P, None, "parallel"),
    (QTY, {"per_piece": False}, P, None, ""),
    (QTY, {"per_piece": True}, BY_PIECE, None, ""),
    ("Minutes per piece\n" + QTY, {}, BY_PIECE, "min", "--no-per-piece"),
    ("Minutes per piece\n" + QTY, {"per_piece": False}, P, "min", ""),
    (QTY.replace("saw", "saw (s/Stk)"), {}, np.c_[BY_PIECE[:, 0], P[:, 1:]], "s", "per piece"),
    (long_with("job,machine,Time per unit,Qty", lambda i, j: [COUNTS[i]]), {}, BY_PIECE, None, ""),
    (
        long_with("job,machine,Cycle time,Qty", lambda i, j: ["" if j else COUNTS[i]]),
        {},
        BY_PIECE,
        None,
        "",
    ),
    (long_with("job,machine,Units per hour,Qty", lambda i, j: [6]), {}, 360 / P, "min", "speed"),
    (with_column("Setup", EXTRA), {"columns": {"setup": "Setup"}}, P + np.c_[EXTRA], None, "Added"),
    (with_column("Foo", EXTRA), {"ignore": "Foo, B"}, P[[0, 2, 3]], None, "Foo"),
    (with_column("Foo", [900] * 4), {"keep": "Foo"}, np.c_[P, [900] * 4], None, ""),
    (PLAIN.replace("D,", "Capacity,"), {}, P[:3], None, "--keep"),
    (PLAIN.replace("D,", "Capacity,"), {"keep": "Capacity"}, P, None, ""),
    (PLAIN.replace("D,", "Target,").replace("A,", "Max,"), {}, P, None, ""),
    (PLAIN + "Target,30,30,30\n", {}, P, None, "Target"),
    (PLAIN.replace("B,", "Total Gym,"), {}, P, None, "named like a total"),
    (PLAIN.replace("C,", "A,"), {}, P, None, "Repeated labels"),
    (PLAIN.replace("8", "–").replace("9", "N/A"), {}, P * (P < 8), None, ""),
    (PLAIN.replace("8", ""), {"skip_blanks": True}, P * (P != 8), None, ""),
    (lines(LONG[:1] + LONG[2:], "job,machine,time\n"), {}, P * (P != 8), None, "A skips drill"),
    (HIDDEN, {"hidden": True}, np.c_[[*TIMES, [1] * 3], range(1, 6)], None, ""),
    (
        workbook(Orders=ORDERS, Routings=[["Product", *ROWS[0][1:]], *ROWS[1:]]),
        {"per_piece": True},
        P[[3, 0, 2, 0]] * np.c_[COUNTS],
        None,
        "joined",
    ),
    (
        workbook(Routings=[["Product", "Machine", "min/pc"], *LONG], Orders=ORDERS),
        {},
        P[[3, 0, 2, 0]] * np.c_[COUNTS],
        "min",
        "joined",
    ),
]


@pytest.mark.parametrize(
    ("content", "choices", "times", "unit", "said"), CONVENTIONS, ids=range(len(CONVENTIONS))
)
def test_units_quantities_and_switches(load, content, choices, times, unit, said):
    found = load(content, **choices)
    assert (found.shop.times, found.shop.unit) == (pytest.approx(np.array(times)), unit)
    assert said in " ".join(found.notes)


TWO_SAWS = [(job, m + "12"[job < "C"] * (m == "saw"), t) for job, m, t in LONG]
REFUSED = [
    (with_formula(), {}, r"row 2, column 3 \(drill\): the formula =B2\+3 has no stored result"),
    (workbook(S=[*ROWS, ["E", "=1+1", "=2", "=3"]]), {}, "row 6, column 2 .*formula"),
    (workbook(S=[*ROWS, ["E", 1, "#DIV/0!", 1]]), {}, "row 6, column 3 .*#DIV/0!"),
    (with_column("oven", ["#N/A"] * 4), {}, "row 2, column 5 .*#N/A"),
    (PLAIN + "\nE,?,?,?\n", {}, r"row 7, column 2 .*'\?'"),
    (PLAIN.replace("5,8,3", "TBC,TBC,TBC"), {}, "row 2, column 2 .*TBC"),
    (lines([("A b", "saw", 5), *LONG[1:]], "job,machine,time\n"), {}, "Give a stage one name"),
    (workbook(Orders=ROWS[:1], Changeovers=ROWS), {}, "no other has processing times"),
    (with_column("Route", ["1-2-3", "2-1-3", "1-2-3", "1-3"]), {}, "Route differ.*job shop"),
    ("Job,Op1,Time1,Op2,Time2\nA,Saw,5,Drill,8\nB,Drill,7,Saw,2\n", {}, "job shop"),
    (PLAIN + "Machines,1,2.5,1\n", {}, "row 6, column 3 .*not a count of machines"),
    (lines(TWO_SAWS, "job,machine,time\n"), {}, "parallel machines"),
    (long_with("job,machine,Foo,Bar", lambda i, j: [7]), {}, "(?s)Foo, Bar.* --column time="),
    (PLAIN.replace("saw", "saw (pcs/h)"), {}, "speed.*--column quantity"),
    (PLAIN, {"per_piece": True}, "--per-piece needs quantities"),
    (with_column("Qty", [1, "", 1, 1]), {"per_piece": True}, "row 3, .*quantity is missing"),
    (PLAIN, {"columns": {"due": "When"}}, "--column due names 'When', which is not among job, saw"),
    (PLAIN, {"ignore": "sow"}, "--ignore names 'sow'"),
    (with_column("x", [1, "tbd", 1, 1]), {"columns": {"due": "x"}}, "row 3, .*not a due date"),
    (
        workbook(O=[*ORDERS, ["v", "E", 1, 1]], R=[["Product", "a", "b", "c"], *ROWS[1:]]),
        {},
        "no times for 'E'",
    ),
    ("3 2\n5 7 4\n8 2 6\n", {"per_piece": True}, "are for tables"),
]


@pytest.mark.parametrize(("content", "choices", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_doubt_about_the_times_is_refused(load, content, choices, message):
    with pytest.raises(ReadError, match=message):
        load(content, **choices)


def test_spellings_of_a_group_are_one_group(load):
    found = load(with_column("Family", ["Tür", "TÜR", "Tu\u0308r.", "Tor"]))
    assert (found.shop.group_labels, "TÜR" in found.notes[0]) == (("Tür", "Tor"), True)


def test_a_frame_takes_the_same_road(load):
    content = with_column("due", EXTRA, with_column("Qty", COUNTS))
    frame, shop = pd.read_csv(io.StringIO(content)), load(content, per_piece=True).shop
    for each in (frame, frame.set_index("job"), frame.set_axis([7, 3, 5, 9])):
        assert lefs.read(each, per_piece=True) == shop
    durations = pd.DataFrame(TIMES, columns=[7, 8, 9]) * datetime.timedelta(minutes=1)
    assert lefs.read(durations.rename_axis("job")).times.tolist() == TIMES
    with pytest.warns(UserWarning, match="every column as a machine, and so Qty, due"):
        assert lefs.Instance(frame.set_index("job")).times.shape == (4, 5)


def test_random_tables_come_back_whatever_is_added_around_them(load):
    others = re.split(r"\|\n?", NOT_WORK)
    for seed in range(150):
        rng = np.random.default_rng(seed)
        times = rng.integers(1, 99, rng.integers(2, 7, 2))
        table = pd.DataFrame(
            times, columns=["Saw", "Mill", "Weld", "Dry", "Sand", "Pack"][: times.shape[1]]
        )
        for heading in rng.choice(others, rng.integers(4), replace=False):
            table.insert(
                rng.integers(table.shape[1] + 1), heading, rng.integers(1, 999, len(table))
            )
        table.index = pd.Index([f"WO-{k}" for k in range(len(table))], name="Order")
        if seed % 2:
            table.loc["Total"] = table.sum()
        text = (table.T if seed % 5 == 0 else table).to_csv(sep=",;\t"[seed % 3])
        title = ["", "Plan for week 12\n", "Exported;2027\n\n"][seed // 2 % 3]
        assert load(title + text).shop.times.tolist() == times.tolist(), title + text


def test_read_takes_learning_and_names_an_unknown_argument(load):
    assert load(PLAIN, learning_rate="50%").shop == load(PLAIN).shop.with_learning(-1)
    with pytest.raises(ValueError, match=r"unknown argument 'rate'.*learning_rate"):
        load(PLAIN, rate=0.9)


@pytest.mark.parametrize("content", [with_column("Rate", EXTRA), PLAIN + "Rate,25,30,40\n"])
def test_a_bare_rate_is_learning_aloud(load, content):
    assert "Rate was read as learning" in load(content).notes[-1]
    assert load(content, ignore="rate").shop == load(PLAIN).shop
