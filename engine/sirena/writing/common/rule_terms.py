"""The terms of all rules as flat lists, which are much faster to go through than many dicts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from sirena.algebra.coefficient import Coefficient, Expression, beyond_d
from sirena.model.integral import Integral
from sirena.model.result import Result


@dataclass(frozen=True)
class RuleTerms:
    masters: list[Integral]
    values: list[Coefficient]
    texts: list[str]
    """The canonical text of each value."""
    expressions: dict[int, Expression]
    """The values that are not in Q(d), by their place."""
    lengths: list[int]

    @staticmethod
    def of(result: Result) -> RuleTerms:
        rules = result.rules.values()
        values = list(chain.from_iterable([rule.values() for rule in rules]))
        masters = list(chain.from_iterable(rules))
        return RuleTerms(
            masters, values, list(map(str, values)), beyond_d(values), list(map(len, rules))
        )

    def joined(self, words: Iterable[str], separator: str) -> Iterator[str]:
        """A text for each rule, from a word for each term."""
        rest = iter(words)
        return (separator.join(islice(rest, length)) for length in self.lengths)

    def near_poles(self) -> Iterator[dict[Integral, Coefficient]]:
        """The terms that may have a pole at d = 3, picked by the factor (d - 3) in their text."""
        # One term for each master and each power of that factor is enough.
        distinct = {
            (self.masters[n], text[at : at + 12].partition("*")[0]): n
            for n, text in enumerate(self.texts)
            if "(d - 3)" in text
            and "/" in text[: (at := text.rfind("(d - 3)"))]
            and n not in self.expressions
        }
        return ({self.masters[n]: self.values[n]} for n in (*distinct.values(), *self.expressions))
