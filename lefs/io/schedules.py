"""A result's schedule as CSV, as a workbook, or as one self-contained page."""

import io
from collections.abc import Sequence
from importlib import resources

import pandas as pd

from lefs.io._choices import listed
from lefs.io.files import csv_text
from lefs.model import MAKESPAN, evaluate
from lefs.search import Result

_SHEET_ROWS = 1_048_575  # what a sheet holds below its header
_CELL_LETTERS = 32_767


def machine_use(result: Result) -> pd.DataFrame:
    """Return each machine's `busy` and `idle` time up to the makespan, and its `busy_share`.

    Time spent on a `setup`, or `blocked` by a finished job, is neither, and gets its own column.
    """
    table = result.schedule
    parts = {"busy": table["finish"] - table["start"]}
    parts |= {"setup": table["setup"]} if "setup" in table else {}
    parts |= {"blocked": table["leaves"] - table["finish"]} if "leaves" in table else {}
    use = pd.DataFrame(parts).groupby(table["machine"], sort=False).sum()
    idle = (result.makespan - use.sum(axis=1)).clip(lower=0)
    return use.assign(idle=idle, busy_share=use["busy"] / (result.makespan or 1))


def amount(value: float) -> str:
    """Show a time with enough digits, and no exponent at ordinary sizes."""
    return f"{value:.2f}".rstrip("0").rstrip(".") if 10 <= abs(value) < 1e15 else f"{value:.4g}"


def _saving(result: Result) -> str:
    own = evaluate(result.shop, range(len(result.sequence)), result.criterion)
    change = abs(own - result.value)
    if change <= 1e-9 * abs(own):
        return "The file's own order is just as good."
    verb, gives = (
        "Saves" if own > result.value else "Loses",
        "takes" if result.criterion == MAKESPAN else "gives",
    )
    share = f" ({change / (own or change):.1%})" if min(own, result.value) >= 0 else ""
    return (
        f"{verb} {amount(change)}{share} against the file's own order, which {gives} {amount(own)}."
    )


def _late_jobs(result: Result) -> str:
    late, count = result.jobs.query("lateness > 0"), len(result.sequence)
    if late.empty:
        return "No job is late."
    names = [
        f"{job} by {amount(by)}" for job, by in zip(late["job"], late["lateness"], strict=True)
    ]
    return f"Late: {len(late)} of {count} jobs: {listed(names)}."


def findings(result: Result) -> list[str]:
    """Say how good the schedule is, what it saves against the shop's own order, and who is late."""
    lines = [f"{result.heading}: {amount(result.value)}, {result.quality}.", _saving(result)]
    if result.due_date is not None:
        lines.append(f"The best common due date is {amount(result.due_date)}.")
    if result.criterion != MAKESPAN:
        lines.append(f"The last job is done at {amount(result.makespan)}.")
    if "weights" in result.criterion.uses and result.shop.weights is None:
        lines.append("The shop has no weights, so each job counts as 1.")
    if result.shop.due is not None and (result.due_date is None or "due" in result.criterion.uses):
        lines.append(_late_jobs(result))
    return lines + ["Interrupted: this is the best schedule so far."] * result.interrupted


def as_csv(result: Result) -> bytes:
    table = result.schedule
    text = csv_text([list(table.columns), *table.itertuples(index=False)])
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def as_xlsx(result: Result, notes: Sequence[str]) -> bytes:
    import xlsxwriter

    longest = max(result.shop.jobs + result.shop.machines, key=len)
    if len(longest) > _CELL_LETTERS:
        raise ValueError(
            f"the label {longest[:20]}… is longer than the {_CELL_LETTERS:,} letters that a "
            "workbook's cell holds; write a .csv file"
        )
    operations = result.schedule
    sheets = {
        f"schedule {number}" if number > 1 else "schedule": operations[first : first + _SHEET_ROWS]
        for number, first in enumerate(range(0, len(operations), _SHEET_ROWS), 1)
    }
    lines = [*findings(result), *notes]
    if len(sheets) > 1:
        lines.append(f"The schedule is too long for one sheet, and fills {len(sheets)} of them.")
    pieces = [
        line[first : first + _CELL_LETTERS]
        for line in lines
        for first in range(0, len(line) or 1, _CELL_LETTERS)
    ]
    if result.shop.job_fields:
        sheets["jobs"] = result.jobs
    sheets["machines"] = machine_use(result).reset_index()
    sheets["summary"] = pd.DataFrame({"summary": pieces})
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold, decimals = book.add_format({"bold": True}), book.add_format({"num_format": "0.00"})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, table.columns, bold)
            for row, cells in enumerate(table.itertuples(index=False), 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):  # never a formula or a link
                        sheet.write_string(row, column, cell)
                    else:
                        sheet.write_number(
                            row, column, cell, decimals if isinstance(cell, float) else None
                        )
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return buffer.getvalue()


def as_html(result: Result, notes: Sequence[str]) -> str:
    import jinja2
    from matplotlib.ticker import MaxNLocator

    from lefs.plots.schedules import colour_places

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["amount"] = amount
    template = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    operations, machines = list(result.schedule.itertuples()), len(result.shop.machines)
    end = result.makespan or 1.0
    ticks = MaxNLocator(max(8, len(result.sequence) // 4), steps=[1, 2, 5, 10]).tick_values(0, end)
    return environment.from_string(template).render(
        result=result,
        findings=findings(result),
        notes=notes,
        lanes=[operations[machine::machines] for machine in range(machines)],
        rows=[
            operations[first : first + machines] for first in range(0, len(operations), machines)
        ],
        jobs=result.jobs.to_dict("records") if result.shop.job_fields else [],
        colours=colour_places(result),
        use=machine_use(result),
        ticks=[tick for tick in ticks if tick < 0.98 * end],
        end=end,
    )
