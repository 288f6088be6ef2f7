"""From dicts that the user may have edited or written, back to an exact result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from sirena.algebra.coefficient import Coefficient, narrowed
from sirena.bases.linear import arranged, combine
from sirena.errors import InputError
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result, Table
from sirena.reading.python_values import integral_from
from sirena.reading.sympy_values import coefficient_from
from sirena.writing.notation import readable_name


def exact_rules(
    integrals: Sequence[Integral], rows: Sequence[Any], known: Mapping[int, Coefficient]
) -> dict[Integral, dict[Integral, Coefficient]]:
    """`known` spares the conversion of unedited coefficients: it maps their `id` to their value."""
    if len(rows) != len(integrals):
        raise InputError(f"sints has {len(integrals)} entries and sols has {len(rows)}")
    master_from = lru_cache(maxsize=None)(lambda key: integral_from(key, f"the master {key!r}"))
    rules: dict[Integral, dict[Integral, Coefficient]] = {}
    for place, (integral, row) in enumerate(zip(integrals, rows, strict=True)):
        if not isinstance(row, Mapping):
            raise InputError("must be a dict of masters and their coefficients", f"sols[{place}]")
        rule = {
            master_from(key): narrowed(exact)
            for key, x in row.items()
            if (exact := known.get(id(x)) or coefficient_from(x, f"sols[{place}][{key!r}]"))
        }
        if rules.setdefault(integral, rule) != rule:
            cause = f"{readable_name(integral)} occurs twice, with different reductions"
            raise InputError(cause, f"sols[{place}]")
    return rules


def rows_for(integrals: Iterable[Integral], sols: Any) -> list[Any]:
    """The entry of each integral in a dict or a Reduction."""
    try:
        return [sols[integral] for integral in integrals]
    except KeyError as missing:
        raise InputError(f"sols has no reduction of {tuple(missing.args[0])}") from None


def result_with(problem: Problem, rules: Table, original: Result | None) -> Result:
    """Masters keep the original's order, and any new ones follow. The empty product is last."""
    base = original or Result(problem, Options(), {}, ())
    used = dict.fromkeys(master for rule in rules.values() for master in rule)
    found = dict.fromkeys([*filter(used.__contains__, base.masters), *used])
    masters = tuple(sorted(found, key=NO_INTEGRAL.__eq__))
    key = {master: place for place, master in enumerate(masters)}.__getitem__
    ordered = {integral: arranged(rule, key) for integral, rule in rules.items()}
    sums = combine(problem, rules, key)
    values = {each: base.values[each] for each in (*masters, *rules) if each in base.values}
    is_edited = base.is_edited or any(rule != base.rules.get(x) for x, rule in rules.items())
    return replace(
        base,
        problem=problem,
        rules=ordered,
        masters=masters,
        sums=sums,
        values=values,
        is_edited=is_edited,
    )
