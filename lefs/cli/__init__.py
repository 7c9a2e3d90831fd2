"""The `lefs` command."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import lefs
from lefs.cli.compiling import add_compile
from lefs.cli.example import add_example
from lefs.cli.fitting import add_fit
from lefs.cli.flag_files import with_flag_files
from lefs.cli.solving import add_solve
from lefs.cli.studying import add_study
from lefs.cli.terminal import BAD_INPUT, FAILED, INTERRUPTED, cause, say
from lefs.model import InputError


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """A library that is interrupted as it loads may raise an error of its own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _options(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> dict[str, Any]:
    """Parse the arguments. Those of `lefs solve` may name files of flags."""
    known, loose = parser.parse_known_args(arguments)
    if list(arguments[:1]) == ["solve"]:
        arguments = with_flag_files(arguments, [known.file, *loose])
    return vars(parser.parse_args(arguments))


def _with_command(error: Exception, arguments: Sequence[str]) -> str:
    """Return an error's text. A file's questions end with the command that answers them."""
    from lefs.io.notes import shell_word  # `lefs study` does without io
    from lefs.io.questions import Unanswered

    if not isinstance(error, Unanswered):
        return cause(error)
    if not error.switches or arguments[0] == "study":
        return error.questions
    words = ["lefs", *map(shell_word, arguments), *(each.as_flag() for each in error.switches)]
    return f"{error.questions}\n\n{error.lead}, the command is:\n{' '.join(words)}"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="lefs", description="Flow shops with learning effects.")
    parser.add_argument("--version", action="version", version=f"lefs {lefs.__version__}")
    commands = parser.add_subparsers(required=True, metavar="{solve,fit,study,example,compile}")
    add_solve(
        commands.add_parser("solve", help="schedule a shop, and say how good the schedule is")
    )
    add_fit(commands.add_parser("fit", help="find the learning rates in a log of your work"))
    add_study(commands.add_parser("study", help="compare methods over many shops"))
    add_example(commands.add_parser("example", help="write a workbook to paste your orders into"))
    add_compile(commands.add_parser("compile", help="compile now, for a quick first answer later"))
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        options = _options(parser, arguments)
    except (InputError, OSError) as error:
        say(f"lefs: {cause(error)}", sys.stderr)
        return BAD_INPUT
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
        say(f"lefs: {_with_command(error, arguments)}", sys.stderr)
        return BAD_INPUT if isinstance(error, ValueError) else FAILED
    except BaseException as error:
        if not _comes_from_ctrl_c(error):
            raise
        say("Interrupted.", sys.stderr)
        return INTERRUPTED
