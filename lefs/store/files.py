"""Writing files safely: whole or not at all, and with users' text kept as text."""

import csv
import io
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Undo `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    """Return rows as CSV. Floats keep every digit, and text is guarded."""
    lines = []
    for row in rows:
        line = io.StringIO()  # csv quotes a lone carriage return only if lines end with one
        cells = (guarded(cell) if isinstance(cell, str) else cell for cell in row)
        csv.writer(line, delimiter=delimiter).writerow(cells)
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines)


def scratch_beside(target: Path) -> Path:
    """Return an unused name in the folder of `target`."""
    return target.resolve().with_name(f".{uuid.uuid4().hex[:8]}.partial")


def _copy_permissions(old: Path, new: Path) -> None:
    if hasattr(os, "chown"):
        for owner in ((-1, old.stat().st_gid), (old.stat().st_uid, -1)):
            with suppress(OSError):  # only some users may give a file away
                os.chown(new, *owner)
    with suppress(OSError):  # some file systems have no modes
        shutil.copymode(old, new)


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Replace `path` in one step, so that a failure leaves what was there. It keeps its mode."""
    target = Path(path).resolve()
    partial = scratch_beside(target)
    try:
        with partial.open("wb") as file:
            if target.is_file():
                _copy_permissions(target, partial)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)
