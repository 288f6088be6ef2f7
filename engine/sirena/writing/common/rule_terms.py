"""The terms of all rules in flat lists, over which loops run at the speed of `map`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import TYPE_CHECKING

from sirena._core import RationalFunction
from sirena.model.integral import Integral
from sirena.model.result import Coefficient, Result

if TYPE_CHECKING:
    from sirena.algebra.expression import Expression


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
        others = {}
        if set(map(type, values)) != {RationalFunction}:
            others = {n: x for n, x in enumerate(values) if not isinstance(x, RationalFunction)}
        masters = list(chain.from_iterable(rules))
        return RuleTerms(masters, values, list(map(str, values)), others, list(map(len, rules)))

    def joined(self, words: Iterable[str], separator: str) -> Iterator[str]:
        """A text for each rule, from a word for each term."""
        rest = iter(words)
        return (separator.join(islice(rest, length)) for length in self.lengths)

    def near_poles(self) -> Iterator[dict[Integral, Coefficient]]:
        """Each term that may have a pole at d = 3. Canonical text shows one as a factor."""
        # Of the terms with the same master and the same exponent there, one tells as much as all.
        distinct = {
            (self.masters[n], text[at : at + 12].partition("*")[0]): n
            for n, text in enumerate(self.texts)
            if "(d - 3)" in text and "/" in text[: (at := text.rfind("(d - 3)"))]
        }
        return ({self.masters[n]: self.values[n]} for n in (*distinct.values(), *self.expressions))
