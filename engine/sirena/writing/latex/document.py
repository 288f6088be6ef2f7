"""A whole LaTeX document, in the paper's notation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING

from sirena.algebra.coefficient import Coefficient, Expression, in_d, series_terms, summands
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.problem import NO_INTEGRAL
from sirena.model.words import counted
from sirena.writing.common.contents import Contents, listed_only
from sirena.writing.latex.formulas import pieces_of, sentence_text
from sirena.writing.latex.lines import (
    LINE_WIDTH,
    Piece,
    decimal,
    enclosed,
    lines,
    piece,
    product,
    summed,
    times,
    width,
)
from sirena.writing.latex.symbols import LatexPrinter, latex_names, verbatim
from sirena.writing.notation import latex_name, line_name
from sirena.writing.paper.parts import Part

if TYPE_CHECKING:
    from sirena.values.expanded import Expansion, Subject, Table
    from sirena.values.series import Series

_PREAMBLE = r"""\documentclass[a4paper,fleqn]{article}
\usepackage[margin=18mm]{geometry}
\usepackage{amsmath}
\setlength{\mathindent}{0pt}
\setlength{\parindent}{0pt}
\allowdisplaybreaks
\begin{document}"""
_INTRODUCTION = r"""Sum-integrals $I_{\alpha;\sigma}^{\beta}$ in $d = 3 - 2\epsilon$
dimensions of space, reduced by sirena-tui.
Signatures and numerator powers that are all zero are left out."""
# TeX holds a whole alignment in memory, so a long one is split.
_ROWS_IN_AN_ALIGNMENT = 100
_LONGEST_LABEL = 16

_TITLES: dict[Table, str] = {"masters": "masters", "rules": "input"}
_Equation = tuple[str, Sequence[Piece]]


def _aligned(equations: Iterable[_Equation]) -> str:
    listed = list(equations)
    room = LINE_WIDTH - 3 - max((width(left) for left, _ in listed), default=0)
    rows = []
    for left, pieces in listed:
        first, *others = lines(pieces, room)
        rows += [f"{left} &= {first}", *(rf"&\quad {line}" for line in others)]
    size = _ROWS_IN_AN_ALIGNMENT
    blocks = (" \\\\\n".join(rows[start : start + size]) for start in range(0, len(rows), size))
    return "\n".join(f"\\begin{{align*}}\n{block}\n\\end{{align*}}" for block in blocks)


def _ragged(text: str) -> str:
    return f"\\begin{{flushleft}}\\linespread{{1.4}}\\selectfont\n{text}\n\\end{{flushleft}}"


def _label(place: int, name: str) -> str:
    """A sum's name, or its number if the name would leave an equation no room."""
    if not name:
        return r"\text{sum}"
    return rf"\text{{{verbatim(name)}}}" if _fits(name) else rf"\text{{sum}}_{{{place}}}"


def _fits(name: str) -> bool:
    return len(name) <= _LONGEST_LABEL and name.isascii()


def _section(title: str, *parts: str) -> str:
    return "\n".join([rf"\section*{{{title}}}", *filter(None, parts)])


class _Document:
    def __init__(self, contents: Contents, names: Mapping[str, str]) -> None:
        self._contents = contents
        self._printer = LatexPrinter(contents, names)
        self._masters = {master: self._master(master) for master in contents.result.masters}
        self._sums = {name: _label(n, name) for n, name in enumerate(contents.result.sums, 1)}
        self._coefficient = cache(self._product)
        self._later: list[str] = []

    def _master(self, master: Integral) -> str:
        """A product shows its factors, unless the user asked for it by name."""
        problem = self._contents.result.problem
        if usual := self._contents.usual_names.get(master):
            letter = rf"\mathcal{{{usual.letter}}}"
            return (
                rf"\tilde{{{letter}}}" if usual.has_tilde else letter
            ) + f"_{{{usual.subscript}}}"
        family = problem.family_at(master.loops)
        if master in (NO_INTEGRAL, *problem.priority) or not family.is_product(master):
            return latex_name(master)
        return r"\,".join(map(latex_name, family.factors(master)))

    def _title(self, integral: Integral) -> str:
        is_named = integral in self._contents.usual_names
        return self._masters[integral] if is_named else latex_name(integral)

    def _product(self, value: Coefficient) -> tuple[bool, list[Piece]]:
        parts = [product(x if in_d(value) else self._printer.spelt(x)) for x in summands(value)]
        if len(parts) == 1:
            return parts[0]
        return False, enclosed(r"\Bigl(", summed(parts), r"\Bigr)")

    def _term(self, master: Integral, value: Coefficient) -> tuple[bool, list[Piece]]:
        negative, pieces = self._coefficient(value)
        if master == NO_INTEGRAL:
            return negative, pieces
        return negative, times(pieces, piece(self._masters[master]))

    def _sum(self, terms: Mapping[Integral, Coefficient]) -> list[Piece]:
        return summed(self._term(master, value) for master, value in terms.items())

    def _series(self, series: Series) -> list[Piece]:
        terms = []
        for power, value in series.items():
            parts = [product(self._printer.spelt(term)) for term in series_terms(value)]
            parts += [self._inexact(*term) for term in series.inexact.get(power, ())]
            if power:
                factor = _epsilon(power) if power > 0 else rf"\frac{{1}}{{{_epsilon(-power)}}}"
                parts = [(False, enclosed(rf"{factor}\Bigl[", summed(parts), r"\Bigr]"))]
            terms += parts
        return summed([*terms, (False, [piece(rf"\mathcal{{O}}({_epsilon(series.end)})")])])

    def _inexact(self, number: Number, factor: Expression) -> tuple[bool, list[Piece]]:
        negative, (first, *rest) = self._product(factor)
        pieces = decimal(number) if factor == 1 else [*times(decimal(number), first), *rest]
        return negative != (number.value < 0), pieces

    def sections(self) -> Iterator[str]:
        contents, result = self._contents, self._contents.result
        yield _INTRODUCTION
        if family := result.problem.family:
            momenta = ", ".join(f"${line_name(line, 'P_')}$" for line in family.lines)
            yield f"At {family.loops} loops the indices belong to the lines {momenta}."
        if result.options.even_odd:
            yield "The even-odd relations are used."
        meanings = [(self._printer.names[name], str(x)) for name, x in contents.carried.items()]
        meanings += [(label, name) for name, label in self._sums.items() if not _fits(name)]
        if meanings:
            legend = (f"${label}$ stands for {verbatim(text)}." for label, text in meanings)
            yield _ragged("\\\\\n".join(legend))
        if contents.expansion and self._printer.is_paper:
            yield from self._formulas(contents.expansion)
        if result.sums:
            sums = ((self._sums[name], self._sum(terms)) for name, terms in result.sums.items())
            yield _section(f"The input's sum{'s' * (len(result.sums) > 1)}", _aligned(sums))
        yield _section("Masters", self._orders())
        if (products := result.problem.products) and not result.options.sums:
            equations = (
                (
                    r"\,".join(map(latex_name, factors)),
                    [piece("-" * (sign < 0) + latex_name(whole))],
                )
                for factors, whole, sign in products
            )
            yield _section("The input's products", _aligned(equations))
        rules = ((latex_name(each), self._sum(x)) for each, x in listed_only(result.rules).items())
        if result.options.rules:
            yield _section("Rules", _aligned(rules))
        if contents.expansion and not self._printer.is_paper:
            yield from self._values(contents.expansion)
        yield from self._later

    def _formulas(self, expansion: Expansion) -> Iterator[str]:
        """The sums come first, with the legend. The other series close the document."""
        results = [self._formula(self._sums[x], ("sums", x), True) for x in expansion.sums]
        for table, title in _TITLES.items():
            integrals = listed_only(getattr(expansion, table))
            if blocks := [self._formula(self._title(x), (table, x), False) for x in integrals]:
                self._later.append(_section(f"Series of the {title}", *blocks))
        legend = [sentence_text(x, self._printer) for x in self._contents.formulas.legend()]
        title = f"Result{'s' * (len(results) > 1)}" if results else "Notation"
        yield _section(title, *results, _ragged("\\\\\n".join(legend)))

    def _formula(self, label: str, subject: Subject, has_verdict: bool) -> str:
        formula, printer = self._contents.formulas.of(subject), self._printer
        rest = enclosed(r"+ \mathcal{O}(", pieces_of([Part(formula.remainder)], printer), ")")
        remarks = [formula.verdict] * has_verdict + [formula.recognised]
        texts = "\n".join(sentence_text(x, printer) for x in remarks if x)
        equation = _aligned([(label, [*pieces_of(formula.parts, printer), *rest])])
        return f"{equation}\n{_ragged(texts)}" if texts else equation

    def _orders(self) -> str:
        entries = []
        for master, order in listed_only(self._contents.orders).items():
            spellings = dict.fromkeys((latex_name(master), self._masters[master]))
            entries.append(rf"\mbox{{${' = '.join(spellings)}$ ($\epsilon^{{{order}}}$)}}")
        if not entries:
            return "There are none."
        return (
            "Each with the order through which it is needed, for results through "
            f"$\\epsilon^{{{self._contents.order}}}$.\n"
        ) + _ragged(",\\quad\n".join(entries))

    def _values(self, expansion: Expansion) -> list[str]:
        known = _aligned(
            (latex_name(master), summed([self._product(value)]))
            for master, value in listed_only(expansion.closed_forms).items()
        )
        series, sections = cache(self._series), []
        if expansion.sums:
            sums = ((self._sums[name], series(x)) for name, x in expansion.sums.items())
            title = f"Series of the sum{'s' * (len(expansion.sums) > 1)}"
            sections.append(_section(title, _aligned(sums)))
        for what, values in (("masters", expansion.masters), ("input", expansion.rules)):
            equations = ((latex_name(each), series(x)) for each, x in listed_only(values).items())
            if what == "masters" or self._contents.result.options.rules:
                sections.append(_section(f"Series of the {what}", _aligned(equations)))
        temperature, scale, *_ = self._printer.ours
        legend = [
            rf"${temperature}$ is the temperature and ${scale}$ is the "
            r"$\overline{\mathrm{MS}}$ scale.",
            *sorted(self._printer.legend),
        ]
        if expansion.digits:
            legend.append(
                f"Each decimal number has {counted(expansion.digits, 'digit')}, and is right "
                "within a unit of the last. A zero shows its error. All else is exact."
            )
            legend += map(verbatim, self._contents.result.confirmation)
        for table, key in expansion.recognised:
            label = self._sums[key] if isinstance(key, str) else latex_name(key)
            sentence = self._contents.formulas.recognised((table, key))
            legend.append(f"\n${label}$: {sentence_text(sentence, self._printer)}")
        return [_section("Values", *legend, known), *sections]


def _epsilon(power: int) -> str:
    return r"\epsilon" if power == 1 else rf"\epsilon^{{{power}}}"


def text_of(contents: Contents) -> str:
    names = latex_names(contents)
    renamed = [
        f"% The symbol {old} is written {new}"
        for old, new in sorted(names.items())
        if old != new and old not in contents.value_names
    ]
    body = "\n\n".join(_Document(contents, names).sections())
    return "\n".join([*renamed, _PREAMBLE, "", body, "", r"\end{document}", ""])
