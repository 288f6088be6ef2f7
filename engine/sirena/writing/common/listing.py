"""The layout that plain and Wolfram files share with SIRENA's."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

from sirena.algebra.coefficient import Coefficient
from sirena.model.integral import Integral
from sirena.writing.common.contents import listed_only, orders_note
from sirena.writing.common.printer import Printer
from sirena.writing.notation import listed, quoted, sum_name

_BAR = "=" * 60
KEYS = {"family", "sints_out", "masters", "eps_orders", "combined"}
KEYS |= {"closed_forms", "master_series", "sints_series", "combined_series"}
"""The names that a file defines. One with several sums defines `sum_names` too."""


class Listing(Printer, ABC):
    arrow: str
    list_brackets: str
    pair_brackets: str
    power_sign = "^"

    def key(self, key: str) -> str:
        """Spells one of KEYS."""
        return key

    def before_sums(self, key: str) -> Iterable[str]:
        return ()

    @abstractmethod
    def comment(self, lines: Sequence[str]) -> str: ...

    def blocks(self) -> Iterator[str]:
        """The file after its opening comment."""
        contents, result, pair = self.contents, self.contents.result, self.pair_brackets
        masters = {master: self.name(master) for master in result.masters}
        if family := result.problem.family:
            lines = (f"{pair[0]}{listed(line)}{pair[1]}" for line in family.lines)
            yield self._list("family", ", ".join(lines))
        yield self._heading("RULES" if result.options.rules else "MASTERS")
        if result.options.rules:
            rules = dict(zip(result.rules, self._rule_sums(masters), strict=True))
            yield self.rules("sints_out", self.for_input(rules))
        yield self._list("masters", ", ".join(listed_only(masters).values()))
        yield self.comment([orders_note(contents)])
        orders = listed_only(contents.orders).items()
        yield self._list(
            "eps_orders", ",\n".join(f"{pair[0]}{masters[m]}, {n}{pair[1]}" for m, n in orders)
        )
        if result.problem.sums:
            yield self._heading("THE INPUT'S SUMS IN TERMS OF MASTERS")
            yield self._list("sum_names", ",\n".join(map(quoted, result.sums)))
        elif result.sums:
            yield self._heading("THE INPUT'S SUM IN TERMS OF MASTERS")
        yield from self._sums("combined", {name: self._sum(x) for name, x in result.sums.items()})
        if expansion := contents.expansion:
            yield self._heading("VALUES")
            yield from (self.rules(key, texts) for key, texts in self.values())
            texts = {name: self.sum_series(name, series) for name, series in expansion.sums.items()}
            yield from self._sums("combined_series", texts)

    def _sum(self, terms: Mapping[Integral, Coefficient]) -> str:
        words = _products(map(self.coefficient, terms.values()), map(self.name, terms))
        # Outside brackets, Mathematica ends an expression at the first line end that can.
        return " +\n".join(words) or "0"

    def _sums(self, key: str, texts: Mapping[str, str]) -> Iterator[str]:
        if self.contents.result.problem.sums:
            yield from self.before_sums(key)
        for name, text in texts.items():
            yield f"{sum_name(name, self.key(key))} =\n{text.replace('^', self.power_sign)}"

    def _heading(self, title: str) -> str:
        return self.comment([_BAR, title, _BAR])

    def _list(self, key: str, entries: str) -> str:
        return f"{self.key(key)} = {self.list_brackets[0]}\n{entries}\n{self.list_brackets[1]}"

    def rules(self, key: str, rules: Mapping[str, str]) -> str:
        entries = [f"{name} {self.arrow}\n{text}" for name, text in rules.items()]
        return self._list(key, "\n" + ",\n\n".join(entries).replace("^", self.power_sign) + "\n")

    def _rule_sums(self, masters: Mapping[Integral, str]) -> Iterator[str]:
        terms, spelt = self.contents.terms, cache(self.coefficient)
        texts = list(terms.texts)
        for place, value in terms.expressions.items():
            texts[place] = spelt(value)
        words = _products(texts, map(masters.__getitem__, terms.masters))
        return (text or "0" for text in terms.joined(words, " + "))


def _products(coefficients: Iterable[str], masters: Iterable[str]) -> list[str]:
    pairs = zip(coefficients, masters, strict=True)
    return [
        master if text == "1" else f"({text})" if master == "1" else f"({text}) * {master}"
        for text, master in pairs
    ]
