"""What every export says, whatever its syntax."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from sirena.algebra.coefficient import Atom, Carried, Expression, Symbol, atoms_in, beyond_d
from sirena.bases.epsilon_orders import poles_in
from sirena.model.integral import Integral
from sirena.model.named_sets import UsualName, usual_names
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Result
from sirena.writing.common.rule_terms import RuleTerms
from sirena.writing.notation import line_name, readable_name

if TYPE_CHECKING:
    from sirena.values.expanded import Expansion
    from sirena.writing.paper.formulas import Formulas

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Contents:
    result: Result
    terms: RuleTerms
    expressions: Sequence[Expression]
    """The input's coefficients, and those of the result that are not in Q(d)."""
    atoms: frozenset[Atom]
    """All atoms of `expressions`, those inside other atoms too."""
    order: int
    """The order in ε through which results are wanted."""
    orders: Mapping[Integral, int]
    """The order through which each master is needed for that."""
    expansion: Expansion | None

    @property
    def value_names(self) -> tuple[str, ...]:
        return self.expansion.names if self.expansion else ()

    @property
    def digits(self) -> int | None:
        return self.expansion.digits if self.expansion else None

    @cached_property
    def formulas(self) -> Formulas:
        """The series in the layout of a paper."""
        from sirena.writing.paper.formulas import Formulas  # It loads python-flint.

        assert self.expansion
        return Formulas(self.result, self.expansion)

    @property
    def shown_symbols(self) -> set[str]:
        """With those that only the remarks on a formula name."""
        return self.symbols.union(self.result.problem.cancelled)

    @cached_property
    def usual_names(self) -> dict[Integral, UsualName]:
        """Of the masters that come from a named set."""
        return {
            x: y for x, y in usual_names(self.result.problem).items() if x in self.result.masters
        }

    @cached_property
    def carried(self) -> dict[str, Carried]:
        return {atom.name: atom for atom in sorted(self.atoms) if isinstance(atom, Carried)}

    @property
    def symbols(self) -> set[str]:
        return {atom.name for atom in self.atoms if isinstance(atom, Symbol)}.union(
            self.value_names
        )


def listed_only(table: Mapping[Integral, _Value]) -> dict[Integral, _Value]:
    """A result holds the empty product as an integral and a master, but no export lists it."""
    shown = dict(table)
    shown.pop(NO_INTEGRAL, None)
    return shown


def expressions_of(result: Result, terms: RuleTerms) -> tuple[Expression, ...]:
    in_sums = beyond_d(value for each in result.sums.values() for value in each.values())
    return (*(result.problem.coefficients or ()), *in_sums.values(), *terms.expressions.values())


def contents_of(whole: Result) -> Contents:
    """If only some sums were asked for, it holds no rules, and no master that cancels in them."""
    result = whole
    if whole.options.sums:
        options = replace(whole.options, rules=False)
        result = replace(whole, options=options, rules={}, masters=whole.wanted_masters)
    terms = RuleTerms.of(result)
    values = expressions_of(result, terms)
    atoms = frozenset(atoms_in(values))
    order = result.options.series_order
    if order is None:
        poles = poles_in([*terms.near_poles(), *result.sums.values()], set(result.masters))
        orders = {master: poles.get(master, 0) for master in result.masters}
        return Contents(result, terms, values, atoms, 0, orders, None)
    from sirena.values.expansion import expand  # Most results have no series.

    expansion = expand(whole, order)
    orders = {master: series.end - 1 for master, series in expansion.masters.items()}
    return Contents(result, terms, values, atoms, order, orders, expansion)


def family_notes(contents: Contents) -> list[str]:
    lines = []
    if family := contents.result.problem.family:
        lines.append(f"At {family.loops} loops the indices belong to these lines, in this order:")
        lines.append("  " + ", ".join(map(line_name, family.lines)))
    if contents.result.options.unreduced:
        lines.append("The sums are not reduced: their own integrals stand in place of masters.")
    elif contents.result.options.even_odd:
        lines.append("The even-odd relations are used.")
    lines += [f"The master {readable_name(x)} is {y}." for x, y in contents.usual_names.items()]
    return lines


def notes(contents: Contents, names: Mapping[str, str], brackets: str) -> list[str]:
    """The lines of a file's opening comment. `brackets` are those of the target's functions."""
    lines = ["Sum-integrals in d = 3 - 2 epsilon dimensions of space, reduced by sirena-tui."]
    lines += family_notes(contents)
    if contents.expansion:
        temperature, scale, epsilon, coefficient = (names[name] for name in contents.value_names)
        lines += [
            f"In values, {temperature} is the temperature, {scale} is the MS-bar scale "
            f"and d = 3 - 2 {epsilon}.",
            f"{coefficient}{brackets[0]}n, k{brackets[1]} is the coefficient of {epsilon}^k "
            "in the n-th master.",
        ]
    renamed = sorted((old, new) for old, new in names.items() if old != new)
    varying = {name for name, atom in contents.carried.items() if "d" in atom.inside}
    return lines + [
        f"The symbol {old} is written {new}{', and depends on d' * (old in varying)}."
        for old, new in renamed
    ]


def orders_note(contents: Contents) -> str:
    return (
        "The order in epsilon through which each master is needed, "
        f"for results through order {contents.order}."
    )
