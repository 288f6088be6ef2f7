"""ASCII in place of the app's signs, for a terminal without Unicode."""

from __future__ import annotations

import os
import re
import sys
import unicodedata
from types import SimpleNamespace

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

character_set = SimpleNamespace(ascii_only=False)
"""One terminal shows the whole app, so this is one setting for all text."""

_SCRIPTS = {"^": re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"), "_": re.compile("[₀-₉]+")}
_WORDS = str.maketrans(
    {"ε": "eps", "μ": "mu", "\u0304": "bar", "π": "pi", "→": "->", "±": "+-", "√": "sqrt", "′": "'"}
    | {"Γ": "Gamma", "γ": "EulerGamma", "ζ": "zeta", "ψ": "psi"}
    | {"↑": "Up", "↓": "Down", "←": "Left"}
)
_SIGNS = {
    sign: plain
    for signs, plain in {
        "−─": "-",
        "━": "=",
        "│┃┤·": "|",
        "…": "~",
        "╭╮╰╯┏┓┗┛└": "+",
        "×": "x",
        "⠂": ":",
        "⠒•": "*",
        "●": "@",
        "○": "o",
        "‹": "<",
        "›▸": ">",
        "▾": "v",
        "▁▂▃▔▎▊": "_",
        "▄▅▆▇█": "#",
    }.items()
    for sign in signs
}


def terminal_has_unicode() -> bool:
    """False only if the locale or the terminal's name says so: an unset locale proves nothing."""
    names = [os.environ.get(name, "") for name in ("LC_ALL", "LC_CTYPE", "LANG")]
    if sys.flags.utf8_mode and names[1] == "C.UTF-8":
        del names[1]  # Python itself sets this when it starts in the C locale.
    locale = next(filter(None, names), "utf")
    return "utf" in locale.lower() and not os.environ.get("TERM", "").startswith(("vt", "dumb"))


def to_ascii(text: str) -> str:
    for mark, script in _SCRIPTS.items():
        text = script.sub(mark + r"\g<0>", text)
    return _cell_for_cell(unicodedata.normalize("NFKC", text.translate(_WORDS)))


def _cell_for_cell(text: str) -> str:
    return text if text.isascii() else "".join(map(_ascii_sign, text))


def _ascii_sign(sign: str) -> str:
    if sign.isascii():
        return sign
    return _SIGNS.get(sign, "?" * cell_len(sign))


class AsciiFilter(LineFilter):
    """For what Textual draws itself: frames, scroll bars and the text in fields."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(_cell_for_cell(text), style) for text, style, _ in segments]
