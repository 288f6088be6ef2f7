"""Removes comments and typesetting, and remembers where each character stood in the original."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

from sirena.errors import InputError
from sirena.reading.limits import FILE_TOO_LARGE, MAX_FILE_BYTES

# Every branch starts with a fixed character, which lets the search skip the rest quickly.
_NOISE = re.compile(
    r"""\\[ \t]*\n | \\\[[A-Za-z]+\] | \\:[0-9a-fA-F]{4} | \\[ \t]*\Z
    | \#[^\n]* | \(\* | /\* | \"\"\" | '''
    | \n[ \t]*(?:(?://|%)[^\n]* | [-=*_~]{3,}[ \t]*(?=\n|\Z))
    """,
    re.VERBOSE,
)
_WOLFRAM_COMMENT = re.compile(r"\(\*|\*\)")
_CLOSERS = {"(*": "*)", "/*": "*/", '"""': '"""', "'''": "'''"}
_INDENTED_DIGIT = re.compile(r"[ \t]+(?=[0-9])")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_UNUSUAL = re.compile(r"[⁺⁻]?[⁰¹²³⁴-⁹]+|[^\W\d][\u0300-\u036f]+|[^\n\t -~]")
_LOOKALIKES = {
    character: plain
    for plain, characters in {
        "-": "−‐‑‒–—﹣",
        "*": "×·⋅∙∗⨯\u2062",
        "/": "∕⁄÷",
        "^": "ˆ",
        '"': "“”„«»",
        "'": "‘’‚",
        "->": "→\uf522",
        " I ": "ⅈ\uf74e",
        " E ": "ⅇ\uf74d",
        "\n": "\f\v\x85\u2028\u2029",
        "": "\x1a",
    }.items()
    for character in characters
}
# Ligatures, subscripts, full-width and mathematical forms. Others, like ϵ and ε, stay distinct.
_COMPATIBLE = re.compile("[µℎ₀-₉ﬀ-ﬆ！-～\U0001d400-\U0001d7ff]")
_WOLFRAM_NAMES = {
    "Lambda": "λ",
    "CapitalLambda": "Λ",
    "Epsilon": "ϵ",
    "CurlyEpsilon": "ε",
    "Phi": "ϕ",
    "CurlyPhi": "φ",
    "CurlyTheta": "ϑ",
    "Micro": "μ",
    "ImaginaryI": " I ",
    "ExponentialE": " E ",
    "Times": "*",
    "InvisibleTimes": "*",
    "IndentingNewLine": "\n",
    "NonBreakingSpace": " ",
}


@dataclass(frozen=True)
class _Edits:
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

    def original_offset(self, offset: int) -> int:
        for edits in reversed(self.edits):
            offset = edits.original(offset)
        return max(offset, 0)

    def place(self, offset: int) -> tuple[int, int]:
        before = self.original[: self.original_offset(offset)]
        line = 1 + before.count("\n") + before.count("\r") - before.count("\r\n")
        return line, len(before) - max(before.rfind("\n"), before.rfind("\r"))

    def error(self, cause: str, offset: int) -> InputError:
        return InputError(cause, self.source, *self.place(offset))

    def edited(self, changes: list[tuple[int, int, str]]) -> CleanText:
        pieces, after, before, length = [], [0], [0], 0
        for start, end, replacement in changes:
            pieces += [self.text[before[-1] : start], replacement]
            length += start - before[-1] + len(replacement)
            after.append(length)
            before.append(end)
        text = "".join([*pieces, self.text[before[-1] :]])
        return CleanText(self.original, self.source, text, (*self.edits, _Edits(after, before)))


def clean(original: str, source: str | None) -> CleanText:
    if len(original) > MAX_FILE_BYTES:
        raise InputError(FILE_TOO_LARGE, source)
    # A line end in front lets the first line be treated like the others.
    text = "\n" + original.replace("\r\n", " \n").replace("\r", "\n")
    result = CleanText(original, source, text, (_Edits([0], [-1]),))
    if not original.isascii() or any(control in text for control in "\f\v\x1a"):
        found = ((match, _plain(match[0])) for match in _UNUSUAL.finditer(text))
        result = result.edited([(*old.span(), new) for old, new in found if new != old[0]])
    return result.edited(_noise(result))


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


def _noise(source: CleanText) -> list[tuple[int, int, str]]:
    text, changes, end = source.text, [], 0
    while match := _NOISE.search(text, end):
        (start, end), found, replacement = match.span(), match[0], ""
        if found in _CLOSERS:
            end = _comment_end(source, found, start)
            replacement = "\n" if text.find("\n", start, end) >= 0 else " "
        elif found[0] == "\n":
            replacement = "\n"
        elif found[:2] == "\\[":
            replacement = _wolfram_character(found)
        elif found[:2] == "\\:":
            replacement = _plain(chr(int(found[2:], 16)))
        elif found[0] == "\\" and text[start - 1].isdigit():
            # FORM indents the rest of a long number.
            indent = _INDENTED_DIGIT.match(text, end)
            end = indent.end() if indent else end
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


def _wolfram_character(escape: str) -> str:
    name = escape[2:-1]
    if name in _WOLFRAM_NAMES:
        return _WOLFRAM_NAMES[name]
    case = "CAPITAL" if name.startswith("Capital") else "SMALL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name.removeprefix('Capital').upper()}")
    except KeyError:
        return escape
