"""A file for Mathematica's `Get`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from sirena.model.number import Number
from sirena.reading.wolfram_names import is_system_name
from sirena.writing.common.contents import Contents, notes
from sirena.writing.common.decimals import scientific, zero_power
from sirena.writing.common.listing import KEYS, Listing
from sirena.writing.common.symbols import in_ascii, symbol_spellings
from sirena.writing.notation import camel_case, wolfram_name

if TYPE_CHECKING:
    from sirena.values.series import Series

_KEYS = frozenset(map(camel_case, KEYS))
_LETTER = "A-Za-zα-ωΑ-Ωϑϕϖϰϱϵℓℏ"
_NAME = re.compile(f"[{_LETTER}][{_LETTER}0-9]*")
_INDEXED = re.compile(rf"({_NAME.pattern})\[(?:(?:0|[1-9][0-9]*)(?:,(?!\])|(?=\])))+\]")
# Names in a context of ours cannot be the user's.
_MULTIPLYING_OUT = """\
(* A product is found only outside brackets, so a first rule multiplies them out. *)
KEY = With[{sirena`rules = KEY}, Prepend[sirena`rules,
  sirena`term : (_Times | _Power) /; !FreeQ[sirena`term, _i] :>
    (Expand[sirena`term, _i] /. sirena`rules)]]"""


def _is_reserved(name: str) -> bool:
    if not name[0].isupper() or name.endswith("sym"):
        return name in _KEYS
    return is_system_name(name)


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

    def __init__(self, contents: Contents) -> None:
        """Carried expressions stay as they are, so all other names give way to those in them."""
        inside = frozenset[str]().union(*(atom.inside for atom in contents.carried.values()))
        own = contents.symbols - contents.carried.keys()
        names = symbol_spellings(own | inside, _spell, _is_reserved)
        super().__init__(contents, {name: names[name] for name in (*own, "d")} | contents.carried)
        self.spelt_twice = sorted(name for name in own & inside if names[name] != name)
        keys = KEYS | {"sum_names"} if contents.result.problem.sums else KEYS
        self.keys = {key: camel_case(key) for key in sorted(keys)}
        taken = inside.union(names[name].partition("[")[0] for name in own)
        for key in self.keys:
            while self.keys[key] in taken:
                self.keys[key] += "sym"

    def key(self, key: str) -> str:
        return self.keys[key]

    def rules(self, key: str, rules: Mapping[str, str]) -> str:
        text = super().rules(key, rules)
        if self.contents.result.problem.products and key in ("sints_out", "sints_series"):
            return f"{text}\n\n{_MULTIPLYING_OUT.replace('KEY', self.key(key))}"
        return text

    def before_sums(self, key: str) -> Iterable[str]:
        """An earlier file may have given the name a value, which would block the assignments."""
        return [f"Clear[{self.key(key)}]"]

    def comment(self, lines: Sequence[str]) -> str:
        return "\n".join(["(*", *(f" {line}" for line in lines), "*)"])

    def number(self, number: Number) -> str:
        """With its precision after one backquote, or a zero's accuracy after two."""
        if not number.value:
            return f"0``{-zero_power(number)}"
        mantissa, power = scientific(number)
        return f"{mantissa}`{number.digits}" + (f"*^{power}" if power else "")

    def remainder(self, power: int) -> str:
        return f"SeriesData[{self.ours.epsilon}, 0, {{}}, {power}, {power}, 1]"

    def series(self, series: Series) -> str:
        listed = ",".join(f"\n{self.at_power(series, n)}" for n in range(series.lowest, series.end))
        return f"SeriesData[{self.ours.epsilon}, 0, {{{listed}}}, {series.lowest}, {series.end}, 1]"


def text_of(contents: Contents) -> str:
    printer = _Wolfram(contents)
    names = {old: new for old, new in printer.names.items() if old not in contents.carried}
    lines = notes(contents, names, "[]") + printer.numbers_notes()
    lines += [
        f"Inside the input's functions {name} keeps its name: give a value to both spellings."
        for name in printer.spelt_twice
    ]
    lines += [
        f"The input uses the name {camel_case(key)}, so this file's is {new}."
        for key, new in printer.keys.items()
        if new != camel_case(key)
    ]
    if not all(map(str.isascii, (*printer.names.values(), *contents.result.sums))):
        lines.append('If Greek letters load wrongly, give Get CharacterEncoding -> "UTF-8".')
    return "\n\n".join([printer.comment(lines), *printer.blocks()]) + "\n"
