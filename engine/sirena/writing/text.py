"""A terse text for people: the sums, or else the rules, as a paper would show them."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from sirena.algebra.coefficient import (
    Atom,
    Coefficient,
    Constant,
    Factored,
    Function,
    signed_sum,
    summands,
)
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Terms
from sirena.values.names import Names
from sirena.writing.common import letters
from sirena.writing.common.contents import Contents, family_notes, listed_only
from sirena.writing.common.printer import Printer
from sirena.writing.notation import readable_name
from sirena.writing.paper.parts import Part, Sentence, Shorthand

if TYPE_CHECKING:
    from sirena.values.expanded import Subject

_WIDTH = 100
_EXPONENT = re.compile(r"\^([0-9]+)")
_TOUCHING = re.compile(r"(?<![\w.])([0-9]+)\*(?=[(π]|[^\W\d][₀-₉]?(?![^\W⁰¹²³⁴⁵⁶⁷⁸⁹]))")
"""A whole number and a single letter or a bracket, as in 22L."""


class _Text(Printer):
    brackets = "()"

    def __init__(self, contents: Contents) -> None:
        options, symbols = contents.result.options, contents.shown_symbols | {"d"}
        ours = contents.expansion.names if contents.expansion else Names()
        names = letters.spellings_of(symbols, ours, bool(options.scale))
        super().__init__(contents, {name: names.get(name, name) for name in symbols})
        self.name = lambda x: str(contents.usual_names.get(x) or readable_name(x))

    def atom(self, atom: Atom) -> Atom:
        if isinstance(atom, Shorthand):
            return Atom(letters.shorthand_text(atom, self.names.values()))
        if isinstance(atom, Constant):
            sign = letters.SIGNS.get(atom.name, atom.name)
            return Atom(atom.name if sign in self.names.values() else sign)
        if isinstance(atom, Function):
            arguments = [self._argument(self.argument(x)) for x in atom.arguments]
            masters = [*map(self.name, self.contents.orders)]
            return Atom(letters.function_text(atom.name, arguments, masters))
        return super().atom(atom)

    def _argument(self, text: str) -> str:
        return text.replace("4*π*", "4π")

    def power(self, base: str, exponent: str) -> str:
        return f"√({base})" if exponent == "1/2" else super().power(base, exponent)

    def number(self, number: Number) -> str:
        return letters.decimal_text(number.value)

    def bracketed(self, factor: Factored, inside: str, depth: int) -> str:
        opener, closer = ("()", "[]", "{}")[(depth - 1) % 3]
        text = self.factored(factor._replace(content=abs(factor.content)))
        is_fraction = factor.denominator or factor.content.denominator != 1
        text = (
            ""
            if text == "1"
            else f"({text})"
            if is_fraction
            else text
            if text.isdigit()
            else f"{text} "
        )
        return "-" * (factor.content < 0) + f"{text}{opener}{inside}{closer}"

    def sentence(self, sentence: Sentence) -> str:
        return "".join(x if isinstance(x, str) else _typeset(self.parts(x)) for x in sentence)

    def lines(self, parts: Sequence[Part], indent: str) -> Iterator[str]:
        """A sum that is too long has a line for each of its brackets."""
        line = ""
        for place, part in enumerate(parts):
            text = _signed(_typeset(self.parts([part])), place)
            if line and len(f"{indent}{line} {text}") > _WIDTH:
                yield indent + line
                line = ""
            if len(indent + text) <= _WIDTH or not part.inner:
                line = f"{line} {text}".lstrip()
                continue
            shell = self.bracketed(self.contents.formulas.style.factored(part), "", part.depth)
            yield indent + _signed(_typeset(shell[:-1]), place)
            *inner, last = self.lines(part.inner, indent + "    ")
            yield from (*inner, last + shell[-1])
        if line or not parts:
            yield indent + (line or "0")

    def series_block(self, label: str, subject: Subject) -> str:
        formula = self.contents.formulas.of(subject)
        remainder = f" + O({_typeset(self.parts([Part(formula.remainder)]))})"
        lines = [*self.lines(formula.parts, "    ")]
        remarks = (self.sentence(x) for x in (formula.verdict, formula.recognised) if x)
        return "\n".join([_equation(label, lines) + remainder, *map(_wrapped, remarks)])

    def terms_block(self, label: str, terms: Terms) -> str:
        rows = (self._term(*each) for each in terms.items())
        return _equation(label, [f"    {_signed(x, n)}" for n, x in enumerate(rows)] or ["0"])

    def _term(self, master: Integral, value: Coefficient) -> str:
        parts = summands(value)
        text = _typeset(signed_sum(map(self.factored, parts)))
        if master == NO_INTEGRAL:
            return text
        if text in ("1", "−1"):
            return text[:-1] + self.name(master)
        is_product = len(parts) == 1 and parts[0] == Factored(Fraction(1), parts[0].numerator, ())
        is_sum = len(parts) > 1 or (
            is_product and len(parts[0].numerator) == 1 and " " in str(parts[0])
        )
        return f"({text}) · {self.name(master)}" if is_sum else f"{text} · {self.name(master)}"


def _typeset(text: str) -> str:
    raised = _EXPONENT.sub(lambda found: found[1].translate(letters.RAISED), text)
    return _TOUCHING.sub(r"\1", raised).replace("*", " ").replace("-", "−")


def _signed(term: str, place: int) -> str:
    return term if not place else f"− {term[1:]}" if term[0] == "−" else f"+ {term}"


def _equation(label: str, lines: list[str]) -> str:
    if len(lines) == 1 or (len(label + lines[0]) < _WIDTH - 10 and lines[0][-1] in "([{"):
        return "\n".join([f"{label} = {lines[0].strip()}", *(x[4:] for x in lines[1:])])
    return "\n".join([f"{label} =", *lines])


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def text_of(contents: Contents) -> str:
    printer, result = _Text(contents), contents.result
    subjects: dict[Subject, tuple[str, Terms]]
    subjects = {("sums", name): (name or "sum", terms) for name, terms in result.sums.items()}
    rules = listed_only({} if subjects else result.rules)
    subjects |= {("rules", x): (readable_name(x), terms) for x, terms in rules.items()}
    notes = family_notes(contents)
    if contents.expansion:
        blocks = [printer.series_block(label, x) for x, (label, _) in subjects.items()]
        notes += [_wrapped(printer.sentence(x)) for x in contents.formulas.legend()]
    else:
        blocks = [printer.terms_block(*each) for each in subjects.values()]
        notes.append("Space has d dimensions.")
    return "\n\n".join([*blocks, "\n".join(notes)]) + "\n"
