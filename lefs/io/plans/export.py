"""Save a result in the form that a file's name asks for."""

import io
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from lefs.io.plans.changes import changes
from lefs.io.plans.findings import findings
from lefs.io.plans.page import as_html
from lefs.io.plans.schedules import as_csv, as_xlsx
from lefs.model import InputError
from lefs.search import Result
from lefs.store.files import PathLike, scratch_beside, write_whole

_SUFFIXES = (".csv", ".xlsx", ".html", ".png")


def check_output(path: PathLike, source: PathLike | None = None) -> None:
    """Refuse a path that could not be written, or that is the input."""
    check_writable(path, source, _SUFFIXES)


def check_writable(path: PathLike, source: PathLike | None, suffixes: Sequence[str]) -> None:
    """Do the same for a file that may have any of these suffixes."""
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(suffixes)}")
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if target.exists() and source is not None and Path(source).exists() and target.samefile(source):
        raise InputError(f"cannot write {path}: it is the input")
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise InputError(f"cannot write {path}: it is read-only, or no ordinary file")
    try:
        trial = scratch_beside(target)  # on Windows, tempfile retries a refusal almost for ever
        trial.touch()
        trial.unlink()
    except OSError as error:
        cause = "its folder does not exist" if not target.parent.is_dir() else error.strerror
        raise InputError(f"cannot write {path}: {cause}") from None


def _as_png(result: Result) -> bytes:
    from matplotlib.figure import Figure

    from lefs.plots import gantt
    from lefs.plots.job_labels import MOST_LETTERS

    label_inches = 0.07 * min(max(map(len, result.planned.jobs)), MOST_LETTERS)
    size = (
        min(10 + len(result.jobs) / 7, 32),
        min(2 + 0.42 * len(result.machines) + label_inches, 40),
    )
    figure, buffer = Figure(figsize=size, dpi=110, layout="constrained"), io.BytesIO()
    title = " · ".join(filter(None, [result.shop.name, findings(result)[0].rstrip(".")]))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gantt(result, figure.add_subplot(), title=title)
        figure.savefig(buffer, format="png")
    if any("missing from" in str(warning.message) for warning in caught):
        warnings.warn(
            "no installed font has every letter of the labels; .html shows them", stacklevel=3
        )
    return buffer.getvalue()


def export(result: Result, path: PathLike, notes: Sequence[str] = ()) -> None:
    """Write the schedule to .csv or .xlsx, its Gantt chart to .png, or both to one .html page.

    The file appears whole or not at all. `notes` are shown in the workbook and the page.

    A label that a spreadsheet would run, such as `=SUM(A1)`, gets a leading `'` in a CSV. A
    schedule of more than 1,048,575 rows goes on in further sheets. The bottleneck is the stage that
    works or sets up for the greatest share of its open time.
    """
    check_output(path)
    notes = [*(line for line in changes(result) if line not in notes), *notes]
    content: str | bytes
    match Path(path).suffix.lower():
        case ".csv":
            content = as_csv(result, notes)
        case ".xlsx":
            content = as_xlsx(result, notes)
        case ".html":
            content = as_html(result, notes)
        case _:
            content = _as_png(result)
    write_whole(path, content)
