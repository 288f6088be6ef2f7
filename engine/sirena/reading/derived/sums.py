"""From the sums as they are written to those that are asked for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from sirena.algebra.coefficient import Expression
from sirena.algebra.limits import TooLarge
from sirena.errors import InputError
from sirena.model.family import Family
from sirena.model.integral import MAX_LOOPS
from sirena.model.options import Options
from sirena.reading.derived.calculus import names_in
from sirena.reading.derived.expanding import Expander
from sirena.reading.derived.graded import Order, TooShort
from sirena.reading.derived.keys import Requests, requests_of
from sirena.reading.expression import Terms

UNNAMED = "combined"
_HIGHEST_LIMIT = 6
"""Intermediate series go to at most this many times the order that is wanted."""


class Derived(NamedTuple):
    sums: dict[str, Terms]
    cancelled: tuple[str, ...]
    """The symbols that went into them, and are gone."""
    warnings: list[str]


def names_used(terms: Terms) -> set[str]:
    atoms = {atom for value in {id(x): x for _, x in terms}.values() for atom in value.atoms}
    return set().union(*map(names_in, atoms))


def worked_out(
    written: Mapping[str, Terms],
    usable: Mapping[str, Terms],
    options: Options,
    family_at: Callable[[int], Family],
    refuse: Callable[[str, str], InputError],
    end: Order = inf,
) -> Derived:
    """A symbol may stand for any sum of `usable`. A sum without a name has the name "".

    `refuse` gets a cause and the name of its sum. `end` is the order of an earlier truncation.
    """
    requests = requests_of(options)
    used = {name: names_used(terms) for name, terms in {**usable, **written}.items()}
    present = set().union(*used.values())
    ends = dict.fromkeys(written, end)
    asked, usable = _asked(written, usable, requests.wanted, present)
    active = {*usable, *requests.rules, *requests.weights, "Coefficient"}
    if clash := sorted(usable.keys() & {*requests.rules, *requests.weights}):
        raise InputError(f"{clash[0]} is a sum, so it can be neither replaced nor truncated in")
    expander, sums = Expander(usable, requests, family_at, Fraction(1), ends), dict(asked)
    for name, terms in asked.items():
        try:
            if name not in used or not used[name].isdisjoint(active):
                sums[name] = _within_the_loops(_complete(expander, terms), bool(requests.weights))
        except (TooLarge, ZeroDivisionError) as error:
            raise refuse(str(error), name) from None
        except InputError as error:
            raise refuse(error.cause, name) from None
    left = set().union(*map(names_used, sums.values()))
    gone = expander.seen - left - expander.spent - active - {"d"}
    cancelled = sorted(x for x in gone if not x.startswith(("D[", "Coefficient[")))
    return Derived(sums, tuple(cancelled), _unused(requests, present))


def _complete(expander: Expander, terms: Terms) -> Terms:
    """A division by a coupling, or a derivative, needs terms beyond the order that is wanted."""
    while expander.limit <= _HIGHEST_LIMIT:
        try:
            found = expander.total(terms)
        except TooShort:
            expander = replace(expander, limit=expander.limit + 1)
        else:
            if found.end >= 1:
                return found.through(1)
            expander = replace(expander, limit=expander.limit + 1 - found.end)
    is_cut = any(end < inf for end in expander.ends.values())
    cause = "it rests on sums that were truncated before" if is_cut else "a denominator vanishes"
    raise InputError(f"this sum is not known through the order that is wanted: {cause}")


def _asked(
    written: Mapping[str, Terms],
    usable: Mapping[str, Terms],
    wanted: Mapping[str, Expression | None],
    present: set[str],
) -> tuple[Mapping[str, Terms], dict[str, Terms]]:
    """Also the usable sums, with those that the key `sums` defines."""
    asked, usable = dict[str, Terms](), dict(usable)
    if "" in written and UNNAMED not in present:
        usable[UNNAMED] = written[""]
    for name, formula in wanted.items():
        own = "" if name == UNNAMED and "" in written else name
        if formula is not None:
            terms: Terms = [((), formula)]
            present |= names_used(terms)
            if own in written or name in present:
                raise InputError(f"{name} is in use already: choose another name", "sums")
            asked[name] = usable[name] = terms
        elif own in written:
            asked[own if len(wanted) == 1 else name] = written[own]
        else:
            names = ", ".join([x or UNNAMED for x in written][:20])
            raise InputError(f"there is no sum {name}. The input has {names}", "sums")
    return asked or written, usable


def _within_the_loops(terms: Terms, is_truncated: bool) -> Terms:
    loops = max((sum(each.loops for each in factors) for factors, _ in terms), default=0)
    if loops > MAX_LOOPS:
        advice = "" if is_truncated else ". With truncate, only the terms that are kept count"
        raise TooLarge(
            f"a product of integrals has {loops} loops: the limit is {MAX_LOOPS}{advice}"
        )
    return terms


def _unused(requests: Requests, present: Collection[str]) -> list[str]:
    """A misspelt name would leave the sums as they are."""
    brought = names_used([((), rule.value) for rule in requests.rules.values()])
    return [
        *(f"substitute: no sum holds {x}." for x in requests.rules if x not in present),
        *(
            f"truncate: no sum holds {x}."
            for x in requests.weights
            if x not in {*present, *brought}
        ),
    ]
