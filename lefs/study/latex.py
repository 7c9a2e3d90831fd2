"""Plain text as LaTeX that pdflatex sets without further packages."""

import unicodedata

_SPECIAL = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    # The default font has other signs in the places of these three.
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "\n": " ",
    "λ": r"$\lambda$",  # Unicode spells it "lamda"
    "Λ": r"$\Lambda$",
}
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΥΦΨΩ"  # those that LaTeX has a command for


def _character(character: str) -> str:
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.lower() if character.islower() else name.capitalize()}$"
    return _SPECIAL.get(character, character)


def escaped(text: str) -> str:
    """Return LaTeX that prints `text`."""
    return "".join(map(_character, text))
