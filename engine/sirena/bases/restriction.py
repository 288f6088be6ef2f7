"""A result for other terms or rules, without solving anything."""

from dataclasses import replace

from sirena.bases.linear import arranged, combine
from sirena.model.options import Options
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result, Table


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
