"""The `lefs` command's own process: Ctrl-C while it is still loading, and a quick exit."""

import atexit
import gc
import os
import signal
import sys
from types import FrameType


def _leave(_: int, __: FrameType | None) -> None:
    os.write(2, b"Interrupted.\n")
    os._exit(130)  # an exception could be turned into an ImportError on its way out


def main() -> int:
    """Load the command, which takes a while, and run it."""
    atexit.register(gc.freeze)  # or a tenth of a short run goes to collecting garbage at its end
    is_usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_usual:
        signal.signal(signal.SIGINT, _leave)
    from lefs import cli

    if is_usual:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
