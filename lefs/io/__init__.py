"""Reading shops from files, and writing shops and schedules."""

from lefs.io._choices import ReadError, Reading, ReadWarning
from lefs.io._findings import findings, job_table, machine_use
from lefs.io.intake import check_due_dates
from lefs.io.readers import read, read_all, reading, readings
from lefs.io.writers import write

__all__ = [
    "ReadError",
    "ReadWarning",
    "Reading",
    "check_due_dates",
    "findings",
    "job_table",
    "machine_use",
    "read",
    "read_all",
    "reading",
    "readings",
    "write",
]
