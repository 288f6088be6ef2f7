"""What the panels say about a rule, a sum or a master's value."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

from sirena.algebra.coefficient import Coefficient
from sirena.model.integral import Integral
from sirena.model.named_sets import usual_names
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Result
from sirena.model.value import Absent
from sirena.values.expanded import Expansion
from sirena.values.expanded import Subject as PaperSubject
from sirena.values.expansion import expand, finite_part, master_series
from sirena.values.names import Names, names_beside
from sirena.values.one_loop import closed_form
from sirena.writing.common.letters import SCALE
from sirena.writing.notation import readable_name, sum_name, wolfram_name
from sirena.writing.paper.formulas import Formulas
from sirena_tui.state.overview import Overview
from sirena_tui.text import Line
from sirena_tui.typesetting.equations import (
    Block,
    closed_form_block,
    prose,
    series_blocks,
    term_blocks,
)
from sirena_tui.typesetting.formulas import Typesetter
from sirena_tui.typesetting.paper import formula_blocks
from sirena_tui.typesetting.plot import finite_part_plot

Subject = Integral | str
"""The left-hand side of a rule, or the name of a sum."""


def subject_name(subject: Subject) -> str:
    return (subject or "combined") if isinstance(subject, str) else readable_name(subject)


def terms_of(result: Result, subject: Subject) -> Mapping[Integral, Coefficient]:
    return result.sums[subject] if isinstance(subject, str) else result.rules[subject]


def plain_text(result: Result, subject: Subject) -> str:
    """In a syntax that Mathematica reads."""
    terms = terms_of(result, subject).items()
    total = " +\n".join(f"({value}) * {wolfram_name(master)}" for master, value in terms) or "0"
    start = f"{sum_name(subject)} =" if isinstance(subject, str) else f"{wolfram_name(subject)} ->"
    return f"{start}\n{total}\n"


def plain_page(overview: Overview, subject: Subject) -> list[Block]:
    """Lines break only after an operator, so that the text can be copied from the screen."""
    lines = plain_text(overview.result, subject).replace(" ", "\u00a0").splitlines()
    pieces = (re.split(r"(?<=[-+*]\u00a0)|(?<=[*/])(?!\u00a0)", line) for line in lines)
    return [prose([(piece, "plain") for piece in line]) for line in pieces]


@lru_cache(maxsize=1)
def _symbols(overview: Overview) -> frozenset[str]:
    coefficients = set(overview.result.problem.coefficients or ())
    return frozenset(name for value in coefficients for name in value.symbols)


def _names(overview: Overview) -> Names:
    return names_beside(_symbols(overview), overview.result.options)


def _heading(subject: Subject) -> Block:
    return prose([(subject_name(subject), "strong"), (" =", "muted")])


def terms_page(overview: Overview, subject: Subject) -> list[Block]:
    setter = Typesetter(_symbols(overview), _names(overview), ())
    terms, names = terms_of(overview.result, subject), usual_names(overview.result.problem)
    return [_heading(subject), *term_blocks(setter, terms, names)]


def _with_enough_numbers(result: Result, order: int) -> Result:
    """Beyond the order for which its numbers were computed, the masters keep their names."""
    if order <= (result.options.series_order or 0):
        return result
    return result.without_numbers()


def _expansion(overview: Overview, subject: Subject, order: int) -> Expansion:
    """Of this subject alone, which is much faster, unless input integrals have own values."""
    result = _with_enough_numbers(overview.result, order)
    if result.options.sums and not isinstance(subject, str):
        # The numbers go only as far as the sums need them.
        result = replace(
            result.without_numbers(),
            options=replace(result.options, sums=(), digits=None, exact=False, confirm=False),
        )
    elif not set(result.numbers) <= set(result.masters):
        return expand(overview.result, order)
    terms = terms_of(result, subject)
    rules, sums = ({}, {subject: terms}) if isinstance(subject, str) else ({subject: terms}, {})
    numbers = {master: value for master, value in result.numbers.items() if master in terms}
    return expand(
        replace(result, rules=rules, sums=sums, masters=tuple(terms), values=numbers), order
    )


def series_page(overview: Overview, subject: Subject, order: int) -> list[Block]:
    """The series, and the closed forms that went into it."""
    expansion, terms = _expansion(overview, subject, order), terms_of(overview.result, subject)
    series = expansion.sums[subject] if isinstance(subject, str) else expansion.rules[subject]
    options, is_sum = overview.result.options, isinstance(subject, str)
    is_paper = options.asks_for_a_formula or (is_sum and options.layout is None)
    setter = Typesetter(_symbols(overview), expansion.names, tuple(expansion.masters), is_paper)
    temperature = expansion.names.temperature
    scale = options.scale or SCALE
    key = f"d = 3 − 2ε, {temperature} is the temperature and {scale} the MS-bar scale."
    formulas = Formulas(overview.result, expansion)
    place: PaperSubject = ("sums" if is_sum else "rules", subject)
    if is_paper:
        shown, key = formula_blocks(setter, formulas, place), ""
    else:
        shown = [*series_blocks(setter, series), prose([])]
        key += " Some terms are recognised, and not derived." * (place in expansion.recognised)
    valued = {*expansion.closed_forms, *(overview.result.numbers if expansion.digits else ())}
    if not valued.issuperset(terms):
        key += " [I](k) is the coefficient of ε^k in the master I."
        key += " Press n for its value." * (expansion.digits is None)
    blocks = [_heading(subject), *shown, prose([(key.strip(), "muted")]), prose([])]
    for master, value in expansion.closed_forms.items():
        if master in terms and master != NO_INTEGRAL:
            label: Line = [(readable_name(master), "accent"), (" = ", "muted")]
            blocks.append(closed_form_block(setter, label, value))
    return blocks


def master_page(overview: Overview, master: Integral, order: int, pole: int) -> list[Block]:
    """Its series as far as results through `order` need it, its plot and its closed form."""
    result, names = _with_enough_numbers(overview.result, order), _names(overview)
    value = closed_form(master, result.problem.family_at(master.loops), names)
    if isinstance(absent := result.value_of(master), Absent):
        why = f"It has no number: {absent}." if master in result.values else ""
        return [prose([(why or "Press n to compute its value.", "muted")])]
    setter = Typesetter(_symbols(overview), names, (master,))
    # If only sums were asked for, its numbers go only as far as they need them.
    last = (
        min(order + pole, result.numbers[master].order)
        if master in result.numbers
        else order + pole
    )
    blocks = series_blocks(setter, master_series(result, master, last))
    if polynomial := finite_part(result, master):
        blocks += [prose([]), partial(finite_part_plot, polynomial, master.dimension)]
    if value is not None:
        blocks = [
            prose([("Closed form", "muted")]),
            closed_form_block(setter, [], value),
            prose([("Series", "muted")]),
            *blocks,
        ]
    return blocks
