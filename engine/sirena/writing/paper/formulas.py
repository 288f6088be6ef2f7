"""A result's series as formulas, with what a reader must be told about them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sirena.algebra.coefficient import (
    UNIT,
    Atom,
    Expression,
    Function,
    Symbol,
    atoms_in,
    by_factor,
    whole,
)
from sirena.model.number import Number
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.values.expanded import Expansion, Subject
from sirena.values.names import MASTER_COEFFICIENT
from sirena.writing.common.decimals import zero_power
from sirena.writing.paper.layout import Layout
from sirena.writing.paper.parts import Part, Parts, Sentence
from sirena.writing.paper.style import Style

_MOST_LISTED = 12


class Formula(NamedTuple):
    parts: Parts
    remainder: Expression
    """The first power of ε that is left out."""
    verdict: Sentence
    """Whether poles are left, and on which symbols it does not depend."""
    recognised: Sentence
    """Empty if all is derived."""


class Formulas:
    def __init__(self, result: Result, expansion: Expansion) -> None:
        self._result, self._expansion = result, expansion
        self.style = Style(result.options, expansion)
        self._zeros: list[Number] = []
        self._has_numbers = False
        self._stieltjes: Atom | None = None
        self._unknown: Function | None = None

    def of(self, subject: Subject) -> Formula:
        table, key = subject
        series = self._expansion.unrounded.get(subject) or getattr(self._expansion, table)[key]
        layout = Layout(series, self.style)
        self._zeros += layout.zeros
        atoms = {atom for inner in layout.groups.values() for atom in inner.atoms}
        self._has_numbers |= not atoms.isdisjoint(self.style.values)
        unknown = (x for x in atoms if isinstance(x, Function) and self._is_unknown(x))
        self._unknown = self._unknown or min(unknown, default=None)
        if constants := [x for x in atoms if x.startswith("StieltjesGamma[")]:
            self._stieltjes = min(constants)
        verdict = self._poles(layout) + self._independence(layout, subject, atoms)
        remainder = self.style.epsilon**series.end
        return Formula(layout.parts(), remainder, verdict, self.recognised(subject))

    def _is_unknown(self, atom: object) -> bool:
        is_coefficient = isinstance(atom, Function) and atom.name == MASTER_COEFFICIENT
        return is_coefficient and atom not in self.style.values

    def _poles(self, layout: Layout) -> Sentence:
        style, poles, is_certain = self.style, dict[Expression, int](), False
        for factor, inner in layout.groups.items():
            for powers in by_factor(inner, style.is_variable):
                if (power := style.place(powers)[0]) < 0:
                    poles[factor] = min(power, poles.get(factor, 0))
                    is_certain |= not any(map(self._is_unknown, inner.atoms))
        if not poles:
            return ["No pole is left."]
        worst = _math(style.epsilon ** min(poles.values()))
        verb = "is" if is_certain else "may be"
        where = [", in ", *_listed(poles)] if set(poles) != {UNIT} else []
        return ["A pole ", worst, f" {verb} left", *where, "."]

    def _independence(self, layout: Layout, subject: Subject, inner: set[Atom]) -> Sentence:
        problem, (table, key) = self._result.problem, subject
        if table != "sums":
            return []
        given = atoms_in({value for _, value in problem.terms_by_sum().get(str(key), ())})
        before = {x.name for x in given if isinstance(x, Symbol)}.union(problem.cancelled)
        before |= {self.style.names.scale} if self._result.options.scale else set()
        left = {"d", *(name for factor in layout.groups for name in factor.symbols)}
        if any(x in self.style.logarithms or self._is_unknown(x) for x in inner):
            left |= {self.style.names.scale, self.style.names.temperature}
        gone = [Expression.symbol(name) for name in sorted(before - left)]
        return [" It does not depend on ", *_listed(gone, "or"), "."] if gone else []

    def recognised(self, subject: Subject) -> Sentence:
        sentence: Sentence = []
        for (powers, digits), factors in self._expansion.recognised_in(subject).items():
            first, last = (_math(Expression.of(x)) for x in (powers[0], powers[-1]))
            span: Sentence = ["s ", first, " to ", last] if len(powers) > 1 else [" ", first]
            sentence += ["; " if sentence else "", *_listed(factors)]
            sentence += [" at the power", *span, " of ", _math(self.style.epsilon)]
            sentence.append(f", to {digits} digits")
        start = "Recognised from their digits, and not derived: the exact terms in "
        return [start, *sentence, "."] if sentence else []

    def legend(self) -> Iterator[Sentence]:
        """Of the formulas that have been printed."""
        style = self.style
        for short, meaning in sorted(style.used.items()):
            terms = by_factor(meaning, lambda atom: True).items()
            sides = sorted((Part(x * y, is_plain=True) for x, y in terms), key=_is_constant)
            yield [_math(Expression.from_atom(short)), " = ", tuple(sides), "."]
        temperature, scale = map(Expression.symbol, style.names[:2])
        dimension = (Part(Expression.of(3)), Part(-2 * style.epsilon))
        yield [
            _math(temperature),
            " is the temperature, ",
            _math(scale),
            " the MS-bar scale, and ",
            _math(Expression.symbol("d")),
            " = ",
            dimension,
            ".",
        ]
        if self._unknown:
            place, power = self._unknown.arguments
            unit = style.epsilon ** (whole(power) or 0)
            yield [
                _math(Expression.from_atom(self._unknown)),
                " is the coefficient of ",
                _math(unit),
                f" in master {place}, which has no number, and so on.",
            ]
        if self._stieltjes:
            yield [_math(Expression.from_atom(self._stieltjes)), " is a Stieltjes constant."]
        if self._has_numbers:
            digits = counted(style.digits or 0, "digit")
            yield [f"A decimal has up to {digits}, and is right within a unit of the last."]
        if self._zeros:
            error = max(map(zero_power, self._zeros))
            yield [f"Terms that are zero within 1e{error} are left out."]
        for text in (*self._expansion.warnings, *self._result.confirmation):
            yield [text]


def _math(value: Expression) -> Parts:
    return (Part(value, is_plain=True),)


def _is_constant(part: Part) -> bool:
    return not part.factor.symbols


def _listed(values: Iterable[Expression], word: str = "and") -> Sentence:
    shown: Sentence = [*map(_math, values)]
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1:,} more"]
    *others, last = shown
    commas = [piece for each in others for piece in (each, ", ")][:-1]
    return [*commas, f" {word} ", last] if others else [last]
