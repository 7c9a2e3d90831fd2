"""What the command prints, and the status with which it ends."""

import re
from typing import TextIO

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def say(text: str, file: TextIO | None = None) -> None:
    """Print, without letting a label steer the terminal."""
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), file=file, flush=True)


def cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or "there is not enough memory"
