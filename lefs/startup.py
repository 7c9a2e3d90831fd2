"""Ctrl-C while the `lefs` command is still loading.

Python imports this package, with numpy and pandas, before any of the command's own code runs.
"""

import os
import signal
import sys
import threading
from pathlib import Path
from types import FrameType


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still looking for the module
        return sys.orig_argv[-len(sys.argv)] in ("lefs", "-mlefs")
    return Path(program).name in ("lefs", "lefs.exe")


def _leave(_: int, __: FrameType | None) -> None:
    os.write(2, b"Interrupted.\n")
    os._exit(130)  # an exception could be turned into an ImportError on its way out


def loaded() -> None:
    """Let Ctrl-C raise KeyboardInterrupt again."""
    if signal.getsignal(signal.SIGINT) is _leave:
        signal.signal(signal.SIGINT, signal.default_int_handler)


_is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
if _is_usual and threading.current_thread() is threading.main_thread() and _is_the_command():
    signal.signal(signal.SIGINT, _leave)
