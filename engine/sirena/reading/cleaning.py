"""Removes comments and typesetting, and remembers where each character stood in the original."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from sirena.errors import InputError
from sirena.reading.form.names import Declarations
from sirena.reading.limits import FILE_TOO_LARGE, MAX_FILE_BYTES
from sirena.reading.patterns import regex

# Every branch starts with a fixed character, which lets the search skip the rest quickly.
# Mathematica's `//. rules` and `% /. rules` look like comments, but are not.
_NOISE = regex(
    r"""\\[ \t]*\n | \\\[[A-Za-z]+\] | \\:[0-9a-fA-F]{4} | \\[ \t]*\Z
    | \#[^\n]* | \(\* | /\* | \"\"\" | ''' | "(?:[^"\\\n]|\\.){0,999}" | =[ \t]*'(?!'')[^'\n]*'
    | Global`(?<![\w`$]Global`)(?![\w$]*`) | System`(?<![\w`$]System`)(?![\w$]*`)
    | \n[ \t]*(?:
        //(?!\.)[^\n]* | [-=*_~]{3,}[ \t]*(?=\n|\Z)
        | %(?![%0-9]*[ ]?(?://?\.|[*/^][ ]?\w+;?[ ]?\n))[^\n]*
    )
    """,
    re.VERBOSE,
)
_WOLFRAM_COMMENT = regex(r"\(\*|\*\)")
_CLOSERS = {"(*": "*)", "/*": "*/", '"""': '"""', "'''": "'''"}
_ESCAPE = regex(r"(?<!\\)\\(?:\[[A-Za-z]+\]|:[0-9a-fA-F]{4})")
# FORM indents the rest of a long number or name.
_FORM_INDENT = regex(r"[0-9]\\[ \t]*\n[ \t]+(?=[0-9])|\w\\[ \t]*\n {6,}(?=\w)")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_UNUSUAL = regex(r"[⁺⁻]?[⁰¹²³⁴-⁹]+|[^\W\d][\u0300-\u036f]+|[^\n\t -~]")
_LOOKALIKES = {
    character: plain
    for plain, characters in {
        "-": "−‐‑‒–—﹣",
        "*": "×·⋅∙∗⨯\u2062",
        "/": "∕⁄÷",
        "^": "ˆ",
        '"': "“”„«»",
        "'": "‘’‚",
        "->": "→⇾\uf522",
        ":>": "⧴\uf51f",
        "<|": "\uf113",
        "|>": "\uf114",
        " I ": "ⅈ\uf74e",
        " E ": "ⅇ\uf74d",
        "\n": "\f\v\x85\u2028\u2029",
        "": "\x1a",
    }.items()
    for character in characters
}
# Ligatures, subscripts, full-width, bold and italic forms. Others stay distinct: ϵ and ε, or a
# script, Gothic or double-struck letter and the plain one.
_COMPATIBLE = regex("[µℎ₀-₉ﬀ-ﬆ！-～\U0001d400-\U0001d49b\U0001d5a0-\U0001d7ff]")
_WOLFRAM_NAMES = {
    "Lambda": "λ",
    "CapitalLambda": "Λ",
    "Epsilon": "ϵ",
    "CurlyEpsilon": "ε",
    "Phi": "ϕ",
    "CurlyPhi": "φ",
    "CurlyTheta": "ϑ",
    "CurlyKappa": "ϰ",
    "CurlyRho": "ϱ",
    "CurlyPi": "ϖ",
    "ScriptL": "ℓ",
    "HBar": "ℏ",
    "Rule": "->",
    "RuleDelayed": ":>",
    "Micro": "μ",
    "ImaginaryI": " I ",
    "ExponentialE": " E ",
    "Times": "*",
    "InvisibleTimes": "*",
    "IndentingNewLine": "\n",
    "NonBreakingSpace": " ",
}


Edit = tuple[int, int, str]
"""The start and end of a stretch of text, and what takes its place."""


class Dialect(NamedTuple):
    """What is known about the program that a text is from. dialects.py finds it out."""

    flat_integrals: bool = False
    wolfram_integrals: bool = False
    form: bool = False
    """The text is FORM's, so f(x) is a function and p.q a scalar product."""
    program: bool = False
    """It is a program that FORM has not run."""
    printed: bool = False
    """FORM printed it."""
    transcript: bool = False
    """It is FORM's log or a session of Mathematica, with messages between the sums."""
    integrand: re.Pattern[str] | None = None
    """In an input with diagrams, this shows a sum as an integral does."""
    declared: Declarations = Declarations()
    """Only a text of FORM's gets one of its own, and adds to it."""
    renamed: dict[str, str] | None = None
    """It is an export of ours, in which these names stand for those that the input had."""


_UNKNOWN = Dialect()


class _Edits(NamedTuple):
    """Where each stretch of kept text begins, after the edits and before them."""

    after: list[int]
    before: list[int]

    def original(self, offset: int) -> int:
        stretch = bisect_right(self.after, offset) - 1
        moved = self.before[stretch] + offset - self.after[stretch]
        return min(moved, self.before[stretch + 1]) if stretch + 1 < len(self.before) else moved


@dataclass(frozen=True)
class CleanText:
    """`text` has no comments or continuations, and plain signs in place of typeset ones."""

    original: str
    source: str | None
    text: str
    edits: tuple[_Edits, ...] = ()
    dialect: Dialect = _UNKNOWN

    def original_offset(self, offset: int) -> int:
        for edits in reversed(self.edits):
            offset = edits.original(offset)
        return max(offset, 0)

    def as_typed(self, start: int, end: int) -> str:
        return self.original[self.original_offset(start) : self.original_offset(end - 1) + 1]

    def place(self, offset: int) -> tuple[int, int]:
        return self.original_place(self.original_offset(offset))

    def original_place(self, offset: int) -> tuple[int, int]:
        before = self.original[:offset]
        line = 1 + before.count("\n") + before.count("\r") - before.count("\r\n")
        return line, len(before) - max(before.rfind("\n"), before.rfind("\r"))

    def error(self, cause: str, offset: int) -> InputError:
        return InputError(cause, self.source, *self.place(offset))

    def edited(self, changes: list[Edit]) -> CleanText:
        if not changes:
            return self
        pieces, after, before, length = [], [0], [0], 0
        for start, end, replacement in changes:
            pieces += [self.text[before[-1] : start], replacement]
            length += start - before[-1] + len(replacement)
            after.append(length)
            before.append(end)
        text = "".join([*pieces, self.text[before[-1] :]])
        return replace(self, text=text, edits=(*self.edits, _Edits(after, before)))


Unwrap = Callable[[CleanText], CleanText]


def clean(original: str, source: str | None, unwrap: Unwrap | None = None) -> CleanText:
    """`unwrap` edits the text after signs are respelt, and before comments are removed."""
    if len(original) > MAX_FILE_BYTES:
        raise InputError(FILE_TOO_LARGE, source)
    # A line end in front lets the first line be treated like the others.
    text = "\n" + original.replace("\r\n", " \n").replace("\r", "\n")
    result = CleanText(original, source, text, (_Edits([0], [-1]),))
    if not original.isascii() or any(control in text for control in "\f\v\x1a"):
        found = ((match, _plain(match[0])) for match in _UNUSUAL.finditer(text))
        result = result.edited([(*old.span(), new) for old, new in found if new != old[0]])
    result = unwrap(result) if unwrap else result
    return result.edited(_noise(result))


def has_variant_letters(text: str) -> bool:
    """Such as the micro sign, which a name that came from SymPy may hold beside μ."""
    return not text.isascii() and not unicodedata.is_normalized("NFKC", text)


def as_written(source: CleanText) -> CleanText:
    """An `unwrap` that takes back the respelling of signs."""
    return replace(source, text="\n" + source.original, edits=source.edits[:1])


@lru_cache(maxsize=1024)
def _plain(characters: str) -> str:
    if characters in _LOOKALIKES:
        return _LOOKALIKES[characters]
    if (exponent := characters.translate(_SUPERSCRIPTS)) != characters:
        return f"^({exponent}) "
    if len(characters) > 1:
        return unicodedata.normalize("NFC", characters)
    if _COMPATIBLE.match(characters):
        return unicodedata.normalize("NFKC", characters)
    return {"Zs": " ", "Cf": ""}.get(unicodedata.category(characters), characters)


def _noise(source: CleanText) -> list[Edit]:
    text, changes, end = source.text, [], 0
    while match := _NOISE.search(text, end):
        (start, end), found, replacement = match.span(), match[0], ""
        if found[0] in '"=' and found not in _CLOSERS:
            # In quotes, nothing begins a comment. A coefficient there may have named letters.
            for escape in _ESCAPE.finditer(text, start, end) if "\\" in found else ():
                changes.append((*escape.span(), _unescaped(escape[0])))
            continue
        if found in _CLOSERS:
            end = _comment_end(source, found, start)
            replacement = "\n" if text.find("\n", start, end) >= 0 else " "
        elif found[0] == "\n":
            replacement = "\n"
        elif found[:2] in ("\\[", "\\:"):
            replacement = _unescaped(found)
        elif found[0] == "\\" and (indent := _FORM_INDENT.match(text, start - 1)):
            end = indent.end()
        changes.append((start, end, replacement))
    return changes


def _comment_end(source: CleanText, opener: str, start: int) -> int:
    if opener == "(*":
        depth = 0
        for mark in _WOLFRAM_COMMENT.finditer(source.text, start):
            depth += 1 if mark[0] == opener else -1
            if not depth:
                return mark.end()
    elif (end := source.text.find(_CLOSERS[opener], start + len(opener))) >= 0:
        return end + len(opener)
    raise source.error(f"this comment is never closed with {_CLOSERS[opener]}", start)


def _unescaped(escape: str) -> str:
    if escape[1] == ":":
        return _plain(chr(int(escape[2:], 16)))
    name = escape[2:-1]
    if name in _WOLFRAM_NAMES:
        return _WOLFRAM_NAMES[name]
    case = "CAPITAL" if name.startswith("Capital") else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name.removeprefix('Capital').upper()}")
    except KeyError:
        return escape
