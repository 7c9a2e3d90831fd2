"""The `lefs` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

import lefs
from lefs.cli.solving import add_solve
from lefs.cli.studying import add_study
from lefs.cli.terminal import BAD_INPUT, FAILED, INTERRUPTED, cause, say


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="lefs", description="Flow shops with learning effects.")
    parser.add_argument("--version", action="version", version=f"lefs {lefs.__version__}")
    commands = parser.add_subparsers(required=True, metavar="{solve,study}")
    add_solve(
        commands.add_parser("solve", help="schedule a shop, and say how good the schedule is")
    )
    add_study(commands.add_parser("study", help="compare methods over many shops"))
    options = vars(parser.parse_args(arguments))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"Note: {message}", sys.stderr)
            return int(options.pop("command")(**options))
    except BrokenPipeError:  # the reader has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (ValueError, OSError, MemoryError) as error:
        say(f"lefs: {cause(error)}", sys.stderr)
        return BAD_INPUT if isinstance(error, ValueError) else FAILED
    except KeyboardInterrupt:
        say("Interrupted.", sys.stderr)
        return INTERRUPTED
