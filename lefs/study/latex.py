"""Tables as LaTeX that pdflatex sets with no package but booktabs."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from anyascii import anyascii

_MATHS = {"×": "times", "≤": "le", "≥": "ge", "≈": "approx", "≠": "ne", "±": "pm", "·": "cdot"}
_MATHS |= {"λ": "lambda", "Λ": "Lambda"}  # Unicode spells it "lamda"
_MATHS |= {letter: unicodedata.name(letter).split()[-1].capitalize() for letter in "ΓΔΘΞΠΣΥΦΨΩ"}
_MATHS |= {
    letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζηθικμνξπρστυφχψω"
}
_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"$\\{name}$" for character, name in _MATHS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    # The default font has other signs in the places of these three.
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these two would be options of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "–": "--",
}
# The letters beyond ASCII that the default font has.
_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßćčďěłńňőœřśšşťůűźżž"


class Cell(NamedTuple):
    """A cell's plain text, and how it is set."""

    text: str
    bold: bool = False
    starred: bool = False
    columns: int = 1


def escaped(text: str) -> str:
    """Return LaTeX that prints `text`. Letters that the font lacks are spelt in Latin ones."""
    parts = []
    for character in text:
        if character in _SPECIAL or character in _LETTERS or character in _LETTERS.upper():
            parts.append(_SPECIAL.get(character, character))
        elif not character.isprintable():
            parts.append(" ")
        else:
            parts += [_SPECIAL.get(each, each) for each in anyascii(character)]
    return "".join(parts)


def _set(cell: Cell) -> str:
    text = escaped(cell.text)
    if cell.bold:
        text = r"\textbf{" + text + "}"
    if cell.starred:  # a star of no width keeps the decimal points in line
        text += r"\rlap{$^{*}$}"
    if cell.columns > 1:
        text = rf"\multicolumn{{{cell.columns}}}{{c}}{{{text}}}"
    return text


def tabular(*blocks: Sequence[Sequence[Cell]]) -> str:
    """Return a `tabular`, with a rule between each two blocks of rows. The first is its heading."""
    columns = sum(cell.columns for cell in blocks[0][0])
    texts = [
        "".join(" & ".join(map(_set, row)) + " \\\\\n" for row in block)
        for block in blocks
        if block
    ]
    begin = r"\begin{tabular}{l" + "r" * (columns - 1) + "}\n\\toprule\n"
    return begin + "\\midrule\n".join(texts) + "\\bottomrule\n\\end{tabular}\n"


def table(body: str, caption: str, label: str | None) -> str:
    """Return a `table` around a `tabular`."""
    lines = [r"\begin{table}", r"\centering", r"\caption{" + escaped(caption) + "}"]
    if label:
        lines.append(r"\label{" + label + "}")
    return "\n".join([*lines, r"\smallskip", body + r"\end{table}"]) + "\n"
