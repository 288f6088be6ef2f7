"""The layout that plain and Wolfram files share with SIRENA's."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from sirena.model.integral import Integral
from sirena.writing.common.contents import Contents, orders_note
from sirena.writing.common.printer import Printer
from sirena.writing.common.rule_terms import RuleTerms
from sirena.writing.notation import listed

if TYPE_CHECKING:
    from sirena.values.expansion import Expansion

_BAR = "=" * 60


class Keys(NamedTuple):
    """The names that a file defines."""

    family: str
    rules: str
    masters: str
    orders: str
    combined: str
    closed_forms: str
    master_series: str
    rule_series: str
    combined_series: str


class Listing(Printer, ABC):
    keys: Keys
    arrow: str
    list_brackets: str
    pair_brackets: str

    @abstractmethod
    def name(self, integral: Integral) -> str: ...

    @abstractmethod
    def comment(self, lines: Sequence[str]) -> str: ...

    def powers_spelt(self, text: str) -> str:
        """The text with the format's own sign for powers. Every ^ in it is a power."""
        return text

    def document(self, contents: Contents, notes: Sequence[str]) -> str:
        body = self.powers_spelt("\n\n".join(self._blocks(contents)))
        return f"{self.comment(notes)}\n\n{body}\n"

    def _blocks(self, contents: Contents) -> Iterator[str]:
        result, keys = contents.result, self.keys
        masters = {master: self.name(master) for master in result.masters}
        pair = self.pair_brackets
        if family := result.problem.family:
            lines = (f"{pair[0]}{listed(line)}{pair[1]}" for line in family.lines)
            yield self._list(keys.family, ", ".join(lines))
        yield self._heading("RULES")
        yield self._rules(keys.rules, result.rules, self._rule_sums(contents.terms, masters))
        yield self._list(keys.masters, ", ".join(masters.values()))
        yield self.comment([orders_note(contents)])
        orders = (
            f"{pair[0]}{masters[m]}, {order}{pair[1]}" for m, order in contents.orders.items()
        )
        yield self._list(keys.orders, ",\n".join(orders))
        if result.combined is not None:
            yield self._heading("THE INPUT'S SUM IN TERMS OF MASTERS")
            texts = map(self.coefficient, result.combined.values())
            words = _products(texts, map(masters.__getitem__, result.combined))
            # Outside brackets, Mathematica ends an expression at the first line end that can.
            yield f"{keys.combined} =\n" + (" +\n".join(words) or "0")
        if contents.expansion:
            yield from self._values(contents.expansion)

    def _values(self, expansion: Expansion) -> Iterator[str]:
        keys, epsilon = self.keys, self.names[expansion.names.epsilon]
        yield self._heading("VALUES")
        known = expansion.closed_forms
        yield self._rules(keys.closed_forms, known, map(self.coefficient, known.values()))
        for key, values in (
            (keys.master_series, expansion.masters),
            (keys.rule_series, expansion.rules),
        ):
            texts = {series: self.series(series, epsilon) for series in set(values.values())}
            yield self._rules(key, values, (texts[series] for series in values.values()))
        if expansion.combined is not None:
            yield f"{keys.combined_series} =\n{self.series(expansion.combined, epsilon)}"

    def _heading(self, title: str) -> str:
        return self.comment([_BAR, title, _BAR])

    def _list(self, key: str, entries: str) -> str:
        return f"{key} = {self.list_brackets[0]}\n{entries}\n{self.list_brackets[1]}"

    def _rules(self, key: str, integrals: Iterable[Integral], values: Iterable[str]) -> str:
        pairs = zip(map(self.name, integrals), values, strict=True)
        entries = ",\n\n".join([f"{name} {self.arrow}\n{value}" for name, value in pairs])
        return self._list(key, f"\n{entries}\n")

    def _rule_sums(self, terms: RuleTerms, masters: Mapping[Integral, str]) -> Iterator[str]:
        texts = list(terms.texts)
        spelt = cache(self.coefficient)
        for place, value in terms.expressions.items():
            texts[place] = spelt(value)
        words = _products(texts, map(masters.__getitem__, terms.masters))
        return (text or "0" for text in terms.joined(words, " + "))


def _products(coefficients: Iterable[str], masters: Iterable[str]) -> list[str]:
    pairs = zip(coefficients, masters, strict=True)
    return [master if text == "1" else f"({text}) * {master}" for text, master in pairs]
