"""Layouts that lefs does not take, known so that they can be refused by name."""

import re

from lefs.io.cells.values import whole
from lefs.io.notes import unknown_layout

_LANGUAGES = {
    "AMPL": r"(?m)^\s*(param|set)\b[^;]*:=",
    "MiniZinc": r"(?m)^\s*\w+\s*=\s*(array\dd\s*\(|\[\|)",
    "OPL": r"(?m)^\s*\w+\s*=\s*#?[\[{][^;]*[\]}]#?\s*;",
    "Python or MATLAB": r"(?m)^\s*\w+\s*=\s*(np\.array\()?\[[\s\[]*\d",
    "YAML": r"(?m)^\w+:\s*\n\s*- (\w+:|\[)",
    "GAMS": r"(?im)^\s*table\s+\w+\s*\(\w+,\s*\w+\)",
}


def check_language(text: str) -> None:
    """Refuse the data of a modelling language."""
    sample = text if len(text) <= 100_000 else text[:100_000] + "];"  # close what was cut off
    for name, pattern in _LANGUAGES.items():
        if re.search(pattern, sample):
            raise unknown_layout(f"this is {name} data")


def _is_flexible_job(cells: list[str]) -> bool:
    """A count of operations; then for each, a count of machines and that many pairs."""
    numbers = [number for number in map(whole, cells) if number is not None]
    if len(numbers) < len(cells) or len(cells) < 4:
        return False
    at = 1
    for _ in range(numbers[0]):
        if at >= len(numbers) or numbers[at] == 0:
            return False
        at += 1 + 2 * numbers[at]
    return at == len(numbers)


def check_not_flexible(rows: list[list[str]]) -> None:
    """Refuse the notation of flexible job shops."""
    if rows and all(map(_is_flexible_job, rows)):
        raise unknown_layout("this is the layout of a flexible job shop")
