"""`@week.txt`: flags from a file."""

import re
import shlex
from collections.abc import Collection, Sequence
from pathlib import Path

from lefs.model import InputError

_BEFORE_COMMENT = re.compile(r"""(?:"[^"]*"|'[^']*'|[^#]|(?<=\S)#)*""")
_CURLY_QUOTES = str.maketrans("“”„", '"""')


def _arguments(line: str, place: str) -> list[str]:
    """Split a line as a shell does. The value of a flag that stands alone needs no quotes."""
    text = _BEFORE_COMMENT.findall(line.translate(_CURLY_QUOTES))[0]
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = ""  # for the sake of Windows paths
    try:
        words = list(lexer)
    except ValueError:
        raise InputError(f"{place}: a quotation mark is not closed") from None
    is_one_flag = [word for word in words if word.startswith("--")] == words[:1]
    if is_one_flag and len(words) > 1 and words == text.split():
        flag, *value = words  # such as --hours Mon-Fri 06:00-14:00
        return [" ".join(words)] if "=" in flag else [flag, " ".join(value)]
    return words


def _flags_in(name: str) -> list[str]:
    from lefs.io.cells.source import decoded  # `lefs study` does without io

    path = Path(name).expanduser()
    if not path.is_file():
        raise InputError(f"@{name} names a file of flags, and there is no file {name}")
    try:
        lines = decoded(path.read_bytes(), None, []).split("\n")
    except InputError:
        raise InputError(f"@{name} names a file of flags, and {name} is not plain text") from None
    return [
        argument
        for number, line in enumerate(lines, 1)
        for argument in _arguments(line, f"{name}, line {number}")
    ]


def with_flag_files(arguments: Sequence[str], loose: Collection[str]) -> list[str]:
    """Replace each `@NAME` by that file's flags. Only the `loose` arguments belong to no flag."""
    expanded = []
    for argument in arguments:
        names_flags = argument in loose and argument.startswith("@") and len(argument) > 1
        if names_flags and not Path(argument).exists():  # a shop's own name may begin with @
            expanded += _flags_in(argument[1:])
        else:
            expanded.append(argument)
    return expanded
