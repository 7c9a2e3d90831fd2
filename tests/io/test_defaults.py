"""A dated plan follows what a file says, or all that it leaves open is asked at once.

The shop works from 07:00 to 15:00 on weekdays, and 2027-05-03 is a Monday. A | begins a new row.
"""

import shlex

import pytest
from tables import workbook

import lefs
from lefs.cli import main
from lefs.io.plans.dates import dated_jobs
from lefs.io.questions import Unanswered, with_switches

CLOCK = {"start": "2027-05-03 07:00", "hours": "Mon-Fri 07:00-15:00"}
TWO = "Order,Weld (h),Paint (h)"


def saved(content):
    if isinstance(content, dict):
        rows = {name: [row.split(",") for row in text.split("|")] for name, text in content.items()}
        return workbook(**rows)
    return content.replace("|", "\n") if isinstance(content, str) else content


def ends(found):
    """Plan the orders in the file's order, and say when each is done."""
    result = lefs.solve(found.to_solve, lambda shop, search: list(shop.jobs))
    jobs = dated_jobs(result).sort_values("job")
    return ", ".join(f"{job.job} {job.finish_date:%a %H:%M}" for job in jobs.itertuples())


def hiding(row=None, column=None):
    def edit(sheet):
        (sheet.row_dimensions[row] if row else sheet.column_dimensions[column]).hidden = True

    rows = [["Order", "Weld (h)", "Status", "Price"], ["A", 1, "Open", 9], ["B", 2, "Shipped", 8]]
    return workbook(edit, Orders=[*rows, ["C", 4, "Open", 7]])


CLEAR = [
    (f"{TWO},Customer,Price|A,2,1,Acme,99.5", "A Mon 10:00"),
    (f"{TWO},Order date,Invoice due|A,2,1,2027-04-01,2027-07-01", "A Mon 10:00"),
    (f"{TWO},Drawn on|A,2,1,2027-04-01", "A Mon 10:00"),
    (f"{TWO},Not before|A,2,1,2027-05-05", "A Wed 10:00"),
    (f"{TWO},Steel due,Due|A,2,1,2027-05-04,2027-05-14", "A Tue 10:00"),
    (f"{TWO},Fabric ETA|A,2,1,2027-05-04 24:00", "A Wed 10:00"),
    (f"{TWO},Material ready|A,2,1,yes", "A Mon 10:00"),
    (f"{TWO},Status|A,2,1,Quoted|B,1,1,Blocked|C,3,1,Firm|D,1,1,Despatched", "C Mon 11:00"),
    (f"{TWO},On hold|A,2,1,x|B,1,1,", "B Mon 09:00"),
    (f"{TWO},Date completed|A,2,1,2027-04-30|B,1,1,", "B Mon 09:00"),
    (f"{TWO},Status|A,2,1,Paint", "A Mon 08:00"),
    (f"{TWO},Weld done|A,2,1,yes|B,1,1,no", "A Mon 08:00, B Mon 09:00"),
    (f"{TWO},Weld status|A,2,1,done|B,1,1,", "A Mon 08:00, B Mon 09:00"),
    (f"{TWO},Percent complete|A,4,2,50", "A Mon 10:00"),
    ("Order,Qty,Qty outstanding,Weld (min/pc)|A,200,20,3|B,10,0,3", "A Mon 08:00"),
    ("Order,Qty,Pieces finished,Weld (min/pc)|A,200,180,3|B,10,11,3", "A Mon 08:00"),
    ("Item,Qty,Qty done,Weld (min/pc)|A,20,0,3|A,60,20,3", "A Mon 08:00, A (2) Mon 10:00"),
    ("Order,Qty,Weld (min/order)|A,200,30", "A Mon 07:30"),
    ("Job,Machine,Run (h),Hours left|A,Weld,5,1|A,Paint,2,2", "A Mon 10:00"),
    (
        "Job,Machine,Time (h),Status|A,Weld,5,Done|A,Paint,2,On hold|B,Weld,1,|B,Paint,1,",
        "B Mon 09:00",
    ),
    (f"{TWO}|A,4,1|B,4,1|Machines,2,2", "A Mon 12:00, B Mon 12:00"),
    ("Order,Weld (2 machines) (h)|A,4|B,4", "A Mon 11:00, B Mon 11:00"),
    (
        {"Orders": "Order,Weld (h)|A,4|B,4", "Plant": "Machine,Count|Weld,2"},
        "A Mon 11:00, B Mon 11:00",
    ),
    ({"Orders": f"{TWO}|A,2,1", "Prices": "Customer,Discount|Acme,5%"}, "A Mon 10:00"),
    (
        {
            "Orders": f"{TWO},Colour|A,1,1,Red|B,1,1,Blue",
            "Paint setups": "From/To,Red,Blue|Red,0,2|Blue,2,0",
        },
        "A Mon 09:00, B Mon 12:00",
    ),
    (f"{TWO},Pack (h)|A,1,6,1|B,1,0,1", "A Mon 15:00, B Mon 10:00"),
    ("Order,Lathe 1 (h),Lathe 2 (h)|A,4,-|B,-,3", "A Mon 11:00, B Mon 10:00"),
    ("Order,Weld (h),,Paint (h)|A,1,,2|B,1,,2", "A Mon 10:00, B Mon 12:00"),
    (hiding(row=3), "A Mon 08:00, C Mon 12:00"),
    (hiding(column="D"), "A Mon 08:00, C Mon 12:00"),
]


@pytest.mark.parametrize(("content", "expected"), CLEAR, ids=range(len(CLEAR)))
def test_what_is_clear_is_followed_without_a_doubt(load, content, expected):
    assert ends(load(saved(content), **CLOCK, strict=True)) == expected


def test_a_day_is_as_long_as_its_machines(load):
    hours = [CLOCK["hours"], "Kiln: always"]
    for table in "Order,Weld (days),Kiln (days)|A,1,2", "Job,Machine,Days|A,Weld,1|A,Kiln,2":
        assert ends(load(saved(table), start=CLOCK["start"], hours=hours)) == "A Wed 15:00"


@pytest.mark.parametrize(
    ("flags", "hours"),
    [
        (["Mon-Fri 07:00-15:00", "Sat 07:00-11:00"], "Mon-Fri 07:00-15:00; Sat 07:00-11:00"),
        (["Mon-Fri 07:00-15:00", "Mon-Fri 08:00-12:00"], "Mon-Fri 08:00-12:00"),
    ],
)
def test_hours_that_are_given_again_add_up_unless_they_restate(load, flags, hours):
    assert load(saved(f"{TWO}|A,1,1"), start=CLOCK["start"], hours=flags).shop.hours == hours


def test_a_date_without_a_year_is_the_nearest(load):
    found = load(saved(f"{TWO},Due|A,1,1,4 Jan|B,1,1,30-Dec"), start="2027-12-28 07:00")
    assert [f"{day:%F}" for day in found.shop.dates("due")] == ["2028-01-05", "2027-12-31"]


# A file, what is asked, and the plan under each answer that is a switch.
OPEN = [
    ("Order,Weld|A,2", "in which unit", ["A Mon 07:02", "A Mon 09:00"]),
    ("Order,Qty,Weld (min)|A,20,3", "what they are for", ["A Mon 08:00", "A Mon 07:03"]),
    ("Order,Weld (min/pc)|A,3", "no column gives a quantity", ["A Mon 07:03"]),
    ("Order,Qty,Weld (per piece)|A,2,1:30", "1:30 under", ["A Mon 07:03", "A Mon 10:00"]),
    ("Order\tWeld (min)|A\t1,500", "1,500 can be", ["A Thu 08:00", "A Mon 07:01"]),
    (f"{TWO}|A,2,|B,1,1", "row 2, column 3", ["A Mon 09:00, B Mon 11:00"]),
    (f"{TWO},Due|A,2,1,soon|B,1,1,2027-05-07", "'soon' is not", ["A Mon 10:00, B Mon 11:00"]),
    (f"{TWO},Release|A,2,1,05/04/2027", "05/04/2027", ["A Mon 10:00", "A Tue 10:00"]),
    (f"{TWO},Zips due|A,2,1,2027-05-04", "Zips due", ["A Tue 10:00", *["A Mon 10:00"] * 2, None]),
    (f"{TWO},Due,Deadline|A,2,1,2027-05-04,2027-05-05", "both Due and", ["A Mon 10:00"] * 2),
    (f"{TWO},Ship week|A,2,1,19", "Ship week", ["A Mon 10:00"]),
    (f"{TWO},Setup (h)|A,2,1,1", "no one machine", ["A Mon 12:00", "A Mon 10:00"]),
    (
        f"{TWO},Status|A,2,1,Awaiting steel|B,1,1,",
        "Awaiting steel",
        ["A Mon 10:00, B Mon 11:00", "B Mon 09:00"],
    ),
    (
        f"{TWO},Notes|A,2,1,ON HOLD till Friday|B,1,1,",
        "ON HOLD",
        ["A Mon 10:00, B Mon 11:00", "B Mon 09:00"],
    ),
    (f"{TWO},Where|A,2,1,Paint", "Where may say", ["A Mon 08:00", "A Mon 10:00"]),
    (f"{TWO},After|A,2,1,|B,1,1,A", "names other orders", ["A Mon 10:00, B Mon 11:00"]),
    (f"{TWO},Boxes|A,2,1,3", "Boxes names neither", ["A Mon 10:00", "A Mon 13:00"]),
    ("Order,Qty,Made,Weld (min/pc)|A,40,20,3", "Made may say", ["A Mon 08:00", "A Mon 09:00"]),
    (
        "Order,Qty,Qty scrapped,Weld (min/pc)|A,40,20,3",
        "both Qty",
        ["A Mon 09:00", *["A Mon 08:00"] * 2],
    ),
    (
        "Order,Oven A (h),Oven B (h)|A,2,2|B,2,2",
        "parallel",
        ["A Mon 09:00, B Mon 09:00", "A Mon 11:00, B Mon 13:00"],
    ),
    (
        "Order,Glue (h),Waiting (h)|A,1,3|B,1,3",
        "a wait",
        ["A Mon 11:00, B Mon 12:00", "A Mon 11:00, B Mon 14:00", "A Mon 08:00, B Mon 09:00"],
    ),
    (
        f"{TWO}|A,2,1|B,1,1||Rush|Order,Paint (h),Weld (h)|C,1,1",
        "another table",
        ["A Mon 10:00, B Mon 11:00"],
    ),
    (
        {"Orders": f"{TWO}|A,2,1", "Holidays": "Day|2027-05-03"},
        "Holidays",
        ["A Tue 10:00", "A Mon 10:00"],
    ),
    ({"Orders": f"{TWO}|A,2,1", "Shifts": "Early,Mon to Fri"}, "Shifts", ["A Mon 10:00"]),
    ({"W1": f"{TWO}|A,2,1", "W2": f"{TWO}|B,1,1"}, "2 instances", ["A Mon 10:00", "B Mon 09:00"]),
    (hiding(row=4), "row 4 (C)", ["A Mon 08:00, C Mon 12:00", "A Mon 08:00"]),
]


@pytest.mark.parametrize(("content", "said", "plans"), OPEN, ids=[each[1] for each in OPEN])
def test_what_is_open_is_asked_and_each_answer_leads_to_its_plan(load, content, said, plans):
    with pytest.raises(Unanswered) as caught:
        load(saved(content), **CLOCK)
    (question,) = caught.value.asked
    assert said in str(question)
    for switches, expected in zip(filter(None, question.answers.values()), plans, strict=True):
        if expected is not None:
            assert ends(load(saved(content), **with_switches(CLOCK, switches))) == expected


def test_all_is_asked_at_once_and_the_command_can_be_pasted(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    orders = "Order,Qty,Setup (min),Saw 1 (min),Saw 2 (min),Due,Cost $(x) date,Status"
    orders += "|A,10,5,3,3,04/05/2027,2027-06-01,Parked|B,20,5,2,2,06/05/2027,2027-06-02,Open"
    (tmp_path / "my orders.csv").write_text(saved(orders))
    assert main(["solve", "my orders.csv", "--start", CLOCK["start"], "--hours", "7-3"]) == 2
    message = capsys.readouterr().err
    assert "there are 7 questions" in message and "'Cost $(x) date'" in message
    assert main([*shlex.split(message.splitlines()[-1])[1:], "--strict"]) == 0
    assert "No job is late." in capsys.readouterr().out


def test_a_line_is_kept_where_the_flags_need_one_and_counts_are_then_asked_about(load):
    skips = saved(f"{TWO}|A,1,2|B,1,0")
    for needs in {"between": "no-wait"}, {"overtake": False}, {"law": "experience:index=-0.1"}:
        found = load(skips, **CLOCK, **needs)
        assert found.plant is None and "planned as a line" in " ".join(found.notes)
        with pytest.raises(Unanswered, match="only a plant can hold"):
            load(skips + "\nMachines,2,1", **CLOCK, **needs)
    assert load(skips).plant is None


@pytest.mark.parametrize(
    ("columns", "objective"),
    [
        ("|A,1", "makespan"),
        (",Due|A,1,9", "total-tardiness"),
        (",Due,Weight|A,1,9,2", "weighted-tardiness"),
    ],
)
def test_due_dates_are_planned_for(columns, objective, tmp_path, capsys):
    (tmp_path / "orders.csv").write_text(saved(f"Order,Weld{columns}"))
    assert main(["solve", str(tmp_path / "orders.csv"), "--json", "--method", "neh"]) == 0
    assert f'"objective": "{objective}"' in capsys.readouterr().out
