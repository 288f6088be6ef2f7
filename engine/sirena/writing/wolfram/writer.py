"""A file for Mathematica's `Get`."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from sirena.writing.common.contents import Contents, notes
from sirena.writing.common.listing import KEYS, Listing
from sirena.writing.common.symbols import in_ascii, spellings
from sirena.writing.notation import camel_case, wolfram_name

if TYPE_CHECKING:
    from sirena.values.series import Series

_KEYS = frozenset(map(camel_case, KEYS))
_NAME = re.compile(r"[A-Za-zα-ωΑ-Ω][A-Za-zα-ωΑ-Ω0-9]*")
_INDEXED = re.compile(rf"({_NAME.pattern})\[(?:(?:0|[1-9][0-9]*)(?:,(?!\])|(?=\])))+\]")
_LONG_BUILT_IN = re.compile(r"(?=.{13})[A-Z]+[a-z]+(?:[A-Z]+[a-z]*)*(?:\dD)?")


@cache
def _built_ins() -> frozenset[str]:
    with open(os.path.join(os.path.dirname(__file__), "built_ins.txt")) as lines:
        return frozenset(name for line in lines if line[0] != "#" for name in line.split())


def _is_reserved(name: str) -> bool:
    if not name[0].isupper() or name.endswith("sym"):
        return name in _KEYS
    return name in _built_ins() or bool(_LONG_BUILT_IN.fullmatch(name))


def _spell(name: str) -> str:
    indexed = _INDEXED.fullmatch(name)
    if indexed and indexed[1] not in ("i", "d") and not _is_reserved(indexed[1]):
        return name
    joined = name.replace("_", "")
    return joined if _NAME.fullmatch(joined) else in_ascii(name)


class _Wolfram(Listing):
    arrow = "->"
    list_brackets = pair_brackets = "{}"
    name = staticmethod(wolfram_name)
    key = staticmethod(camel_case)

    def comment(self, lines: Sequence[str]) -> str:
        return "\n".join(["(*", *(f" {line}" for line in lines), "*)"])

    def series(self, series: Series) -> str:
        listed = ",".join(f"\n{self.series_coefficient(value)}" for value in series.coefficients)
        return f"SeriesData[{self.ours.epsilon}, 0, {{{listed}}}, {series.lowest}, {series.end}, 1]"


def text_of(contents: Contents) -> str:
    names = spellings(contents.symbols, _spell, _is_reserved)
    lines = notes(contents, names, "[]")
    if not all(name.isascii() for name in names.values()):
        lines.append('If Greek letters load wrongly, give Get CharacterEncoding -> "UTF-8".')
    printer = _Wolfram(contents, names)
    return "\n\n".join([printer.comment(lines), *printer.blocks()]) + "\n"
