"""The `lefs` command's own process: Ctrl-C while it is still loading, and a quick exit.

Python imports this package, with numpy and pandas, before any of the command's own code runs.
"""

import atexit
import gc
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


if _is_the_command():
    atexit.register(gc.freeze)  # or a tenth of a short run goes to collecting garbage at its end
    _is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if _is_usual and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _leave)
