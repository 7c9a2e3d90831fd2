"""Reading shops from files, and writing shops and schedules."""

from lefs.io._choices import ReadError, Reading, ReadWarning
from lefs.io.readers import read, read_all, reading, readings
from lefs.io.schedules import findings, machine_use
from lefs.io.writers import write

__all__ = [
    "ReadError",
    "ReadWarning",
    "Reading",
    "findings",
    "machine_use",
    "read",
    "read_all",
    "reading",
    "readings",
    "write",
]
