"""Coefficients in a linear syntax: Mathematica's, unless a subclass spells the atoms otherwise."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from textwrap import wrap
from typing import TYPE_CHECKING

from sirena.algebra.coefficient import (
    Atom,
    Coefficient,
    Constant,
    Expression,
    Factor,
    Factored,
    Function,
    Power,
    Symbol,
    Term,
    argument_terms,
    in_d,
    series_terms,
    signed_sum,
    summands,
)
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.words import counted
from sirena.values.names import MASTER_COEFFICIENT, Names
from sirena.writing.common.contents import Contents, listed_only
from sirena.writing.common.decimals import scientific, zero_power
from sirena.writing.notation import sum_name
from sirena.writing.paper.parts import Part, Shorthand

if TYPE_CHECKING:
    from sirena.values.series import Series

_IN_A_COMMENT = re.compile(r"(?<=\()(?=\*)|(?<=\*)(?=\))")
"""The middle of a mark with which a name would open or close a comment."""


class Printer:
    """Spells each atom as the format does, and leaves the layout to `Factored`."""

    brackets = "[]"
    spellings: Mapping[str, str] = {}
    """The constants and functions whose names are not Mathematica's."""
    name: Callable[[Integral], str]

    def __init__(self, contents: Contents, names: Mapping[str, str]) -> None:
        self.contents, self.names = contents, names
        self.ours = Names(*map(names.__getitem__, contents.value_names))
        self._factor = cache(self._spelt_factor)
        self._atom = cache(self.atom)

    def coefficient(self, value: Coefficient) -> str:
        return str(value) if in_d(value) else signed_sum(map(self.factored, summands(value)))

    def series_coefficient(self, value: Expression) -> str:
        return signed_sum(map(self.factored, series_terms(value)))

    def at_power(self, series: Series, power: int) -> str:
        """The whole coefficient of this power of ε: the exact terms, then those with numbers."""
        exact = [self.series_coefficient(series[power])] if series[power] else []
        numbers = (self._inexact(x, y.factors()) for x, y in series.inexact.get(power, ()))
        return signed_sum([*exact, *numbers])

    def _inexact(self, number: Number, factor: Factored) -> str:
        content, above, below = self.spelt(factor)
        digits = Factor((Term(1, ((Atom(self.number(number)), 1),)),), 1)
        return str(Factored(-content if number.value < 0 else content, (digits, *above), below))

    def number(self, number: Number) -> str:
        """Without its sign. The exponent of a zero is that of its error."""
        if not number.value:
            return f"0e{zero_power(number)}"
        mantissa, power = scientific(number)
        return f"{mantissa}e{power}" if power else mantissa

    def by_name(self, texts: Mapping[Integral, str]) -> dict[str, str]:
        """Two spellings of one integral may have the same name."""
        return {self.name(each): text for each, text in listed_only(texts).items()}

    def for_input(self, texts: Mapping[Integral, str]) -> dict[str, str]:
        """`by_name`, led by the input's products. The longest come first: one may hold another."""
        products = sorted(self.contents.result.problem.products, key=lambda x: -len(x.factors))
        return {
            " * ".join(map(self.name, factors)): texts[whole] if sign > 0 else f"-({texts[whole]})"
            for factors, whole, sign in products
        } | self.by_name(texts)

    def values(self) -> Iterator[tuple[str, dict[str, str]]]:
        """Each table of values with its name, if the result has any."""
        if expansion := self.contents.expansion:
            series = cache(self.series)
            known, masters, rules = expansion.closed_forms, expansion.masters, expansion.rules
            yield "closed_forms", self.by_name({x: self.coefficient(known[x]) for x in known})
            yield "master_series", self.by_name({x: series(masters[x]) for x in masters})
            if self.contents.result.options.rules:
                yield "sints_series", self.for_input({x: series(rules[x]) for x in rules})

    def series(self, series: Series) -> str:
        """A line for each power of ε, and O(…) for the rest."""
        lines = [
            f"({self.at_power(series, n)})" + (f" * {self._epsilon(n)}" if n else "")
            for n, _ in series.items()
        ]
        return " +\n".join([*lines, self.remainder(series.end)])

    def sum_series(self, name: str, series: Series) -> str:
        """On request it has the layout of a paper, with each abbreviation written out."""
        if self.contents.result.options.layout != "paper":
            return self.series(series)
        formula = self.contents.formulas.of(("sums", name))
        return f"{self.parts(formula.parts)} +\n{self.remainder(series.end)}"

    def remainder(self, power: int) -> str:
        return f"O({self._epsilon(power)})"

    def _epsilon(self, n: int) -> str:
        epsilon = self.ours.epsilon
        return epsilon if n == 1 else f"{epsilon}^{n}" if n >= 0 else f"{epsilon}^({n})"

    def parts(self, parts: Sequence[Part]) -> str:
        return signed_sum(map(self._part, parts))

    def _part(self, part: Part) -> str:
        factor = self.contents.formulas.style.factored(part)
        if part.inner:
            return self.bracketed(factor, self.parts(part.inner), part.depth)
        return self._inexact(part.number, factor) if part.number else self.factored(factor)

    def bracketed(self, factor: Factored, inside: str, depth: int) -> str:
        return f"{self.factored(factor)}*({inside})"

    def numbers_notes(self) -> list[str]:
        """The lines of the opening comment that say how far numbers hold."""
        digits = self.contents.digits
        if not digits:
            return []
        zero = self.number(Number(Decimal(0), Decimal("1e-30")))
        return [
            f"Each number has {counted(digits, 'digit')}, and is right within a unit of the last.",
            f"A zero shows its error: {zero} is zero within 1e-30. All else is exact.",
            *(x for text in self.contents.result.confirmation for x in wrap(text, 90)),
            *(self.contents.expansion.warnings if self.contents.expansion else ()),
            *self._recognised(),
        ]

    def _recognised(self) -> Iterator[str]:
        if not (expansion := self.contents.expansion) or not expansion.recognised:
            return
        yield "The exact terms in these factors, with any logarithms of the scale,"
        yield "are recognised from their digits, and not derived:"
        for table, key in expansion.recognised:
            name = _IN_A_COMMENT.sub(" ", sum_name(key)) if isinstance(key, str) else self.name(key)
            for (powers, digits), factors in expansion.recognised_in((table, key)).items():
                place = f"{'the master ' * (table == 'masters')}{name}"
                orders = f"{self.ours.epsilon} to the power {', '.join(map(str, powers))}"
                listed = ", ".join(map(self.coefficient, factors))
                yield f"  {place}, {orders}: {listed} ({digits} digits)"

    def factored(self, value: Factored) -> str:
        return str(self.spelt(value))

    def spelt(self, value: Factored) -> Factored:
        content, above, below = value
        return Factored(content, tuple(map(self._factor, above)), tuple(map(self._factor, below)))

    def _spelt_factor(self, factor: Factor) -> Factor:
        terms, power = factor
        if len(terms) == 1:
            ((atom, _),) = terms[0].powers
            atom, power = self.raised(atom, power)
            return Factor((Term(1, ((self._atom(atom), 1),)),), power)
        spelt = []
        for number, powers in terms:
            raised = [self.raised(*pair) for pair in powers]
            spelt.append(Term(number, tuple((self._atom(atom), n) for atom, n in raised)))
        return Factor(tuple(spelt), power)

    def raised(self, atom: Atom, power: int) -> tuple[Atom, int]:
        """2^(3*d), in place of (2^d)^3."""
        if power > 1 and isinstance(atom, Power):
            return Power(atom.base, atom.exponent * power), 1
        return atom, power

    def atom(self, atom: Atom) -> Atom:
        if isinstance(atom, Shorthand):
            return Atom(f"({self.series_coefficient(atom.meaning)})")
        if isinstance(atom, Symbol):
            return Atom(self.names[atom.name])
        if isinstance(atom, Constant):
            return Atom(self.constant(atom.name))
        if isinstance(atom, Function):
            return Atom(self._function(atom))
        assert isinstance(atom, Power)
        return Atom(self.power(self.argument(atom.base), self.argument(atom.exponent)))

    def argument(self, value: Expression) -> str:
        return signed_sum(map(self.factored, argument_terms(value)))

    def _function(self, atom: Function) -> str:
        arguments = [self.argument(argument) for argument in atom.arguments]
        if atom.name == ZETA_DERIVATIVE:
            return self.zeta_derivative(*arguments)
        if atom.name == MASTER_COEFFICIENT:
            return self.master_coefficient(*arguments)
        return self.call(self.function(atom.name), arguments)

    def constant(self, name: str) -> str:
        return self.spellings.get(name, name)

    def function(self, name: str) -> str:
        return self.spellings.get(name, name)

    def call(self, head: str, arguments: Sequence[str]) -> str:
        return f"{head}{self.brackets[0]}{', '.join(arguments)}{self.brackets[1]}"

    def power(self, base: str, exponent: str) -> str:
        if exponent == "1/2":
            return self.call(self.function("Sqrt"), [base])
        return "^".join(text if text.isalnum() else f"({text})" for text in (base, exponent))

    def master_coefficient(self, master: str, order: str) -> str:
        return self.call(self.ours.coefficient, [master, order])

    def zeta_derivative(self, order: str, point: str) -> str:
        return f"Derivative[{order}][Zeta][{point}]"
