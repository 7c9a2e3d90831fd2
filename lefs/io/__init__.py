"""Reading shops from files, and writing shops and schedules."""

from lefs.io.choices import Reading
from lefs.io.intake import check_due_dates
from lefs.io.notes import ReadError, ReadWarning, doubts
from lefs.io.orders_in_words import order_lines
from lefs.io.plans.changes import change_table, changes
from lefs.io.plans.findings import findings, job_table, machine_use
from lefs.io.readers import read, read_all, reading, readings
from lefs.io.writers import write

__all__ = [
    "ReadError",
    "ReadWarning",
    "Reading",
    "change_table",
    "changes",
    "check_due_dates",
    "doubts",
    "findings",
    "job_table",
    "machine_use",
    "order_lines",
    "read",
    "read_all",
    "reading",
    "readings",
    "write",
]
