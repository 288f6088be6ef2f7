"""The layout that plain and Wolfram files share with SIRENA's."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache

from sirena.model.integral import Integral
from sirena.writing.common.contents import orders_note
from sirena.writing.common.printer import Printer
from sirena.writing.notation import listed

_BAR = "=" * 60
KEYS = {"family", "sints_out", "masters", "eps_orders", "combined"}
KEYS |= {"closed_forms", "master_series", "sints_series", "combined_series"}
"""The names that a file defines."""


class Listing(Printer, ABC):
    arrow: str
    list_brackets: str
    pair_brackets: str
    name: Callable[[Integral], str]
    key: Callable[[str], str] = str
    """Spells one of KEYS."""

    @abstractmethod
    def comment(self, lines: Sequence[str]) -> str: ...

    def blocks(self) -> Iterator[str]:
        """The file after its opening comment."""
        contents, result, pair = self.contents, self.contents.result, self.pair_brackets
        masters = {master: self.name(master) for master in result.masters}
        if family := result.problem.family:
            lines = (f"{pair[0]}{listed(line)}{pair[1]}" for line in family.lines)
            yield self._list("family", ", ".join(lines))
        yield self._heading("RULES")
        yield self._rules("sints_out", zip(result.rules, self._rule_sums(masters), strict=True))
        yield self._list("masters", ", ".join(masters.values()))
        yield self.comment([orders_note(contents)])
        orders = (f"{pair[0]}{masters[m]}, {n}{pair[1]}" for m, n in contents.orders.items())
        yield self._list("eps_orders", ",\n".join(orders))
        if result.combined is not None:
            yield self._heading("THE INPUT'S SUM IN TERMS OF MASTERS")
            texts = map(self.coefficient, result.combined.values())
            words = _products(texts, map(masters.__getitem__, result.combined))
            # Outside brackets, Mathematica ends an expression at the first line end that can.
            yield "combined =\n" + (" +\n".join(words) or "0")
        if expansion := contents.expansion:
            yield self._heading("VALUES")
            yield from (self._rules(key, texts.items()) for key, texts in self.values())
            if expansion.combined is not None:
                yield f"{self.key('combined_series')} =\n{self.series(expansion.combined)}"

    def _heading(self, title: str) -> str:
        return self.comment([_BAR, title, _BAR])

    def _list(self, key: str, entries: str) -> str:
        return f"{self.key(key)} = {self.list_brackets[0]}\n{entries}\n{self.list_brackets[1]}"

    def _rules(self, key: str, rules: Iterable[tuple[Integral, str]]) -> str:
        entries = ",\n\n".join([f"{self.name(each)} {self.arrow}\n{text}" for each, text in rules])
        return self._list(key, f"\n{entries}\n")

    def _rule_sums(self, masters: Mapping[Integral, str]) -> Iterator[str]:
        terms, spelt = self.contents.terms, cache(self.coefficient)
        texts = list(terms.texts)
        for place, value in terms.expressions.items():
            texts[place] = spelt(value)
        words = _products(texts, map(masters.__getitem__, terms.masters))
        return (text or "0" for text in terms.joined(words, " + "))


def _products(coefficients: Iterable[str], masters: Iterable[str]) -> list[str]:
    pairs = zip(coefficients, masters, strict=True)
    return [master if text == "1" else f"({text}) * {master}" for text, master in pairs]
