"""Puts the masters' values into a result's series, as exact constants or as numbers."""

from dataclasses import replace
from functools import cache

from sirena.errors import InputError
from sirena.model.number import Number
from sirena.model.problem import Problem
from sirena.model.result import OWN_SERIES, Result
from sirena.model.words import counted
from sirena.values.expanded import Expansion
from sirena.values.given import remarks
from sirena.values.laurent import laurent
from sirena.values.logarithms import scale_logarithm
from sirena.values.recognition import Recogniser
from sirena.values.rounding import Rounder, trimmed
from sirena.values.series import TooFewDigits


def with_numbers(expansion: Expansion, result: Result, digits: int) -> Expansion:
    """Raises TooFewDigits if our values are short. If the user's are, it gives fewer digits."""
    expansion = replace(expansion, remarks=tuple(remarks(result)))
    if not expansion.values:
        return expansion
    if result.options.exact:
        expansion = _with_constants(expansion)
    if all(x.can_be_refined for x in expansion.values.values()):
        return _rounded(expansion, result.problem, digits)
    fewer = digits
    while fewer > 0:
        try:
            found = _rounded(expansion, result.problem, fewer)
        except TooFewDigits as error:
            fewer -= error.missing
            continue
        if fewer == digits:
            return found
        _rounded(_sharpened(expansion, digits), result.problem, digits)  # Ours may be short too.
        remark = (
            f"{OWN_SERIES} their decimals confirm only {counted(fewer, 'digit')} of the result."
        )
        return replace(found, remarks=(*found.remarks, remark))
    raise InputError("these decimals are too short to give a digit of the result", "own_series")


def _sharpened(expansion: Expansion, digits: int) -> Expansion:
    """As if the user's decimals had far smaller errors."""
    values = {
        atom: x
        if x.can_be_refined
        else x._replace(number=Number(value, error.scaleb(-2 * digits - 9)))
        for atom, x in expansion.values.items()
        for value, error in [x.number]
    }
    return replace(expansion, values=values)


def _with_constants(expansion: Expansion) -> Expansion:
    """A master's own constants are often unknown, so they do not raise the precision."""
    recogniser = Recogniser(expansion.values)
    recognise = cache(recogniser)
    found = {x: recognise(series, x[0] != "masters") for x, series in expansion.subjects().items()}
    if recogniser.missing:
        raise TooFewDigits(recogniser.missing)
    exact = expansion.with_series({x: series for x, (series, _) in found.items()})
    return replace(exact, recognised={x: terms for x, (_, terms) in found.items() if terms})


def _rounded(expansion: Expansion, problem: Problem, digits: int) -> Expansion:
    values = {atom: unknown.number for atom, unknown in expansion.values.items()}
    rounder = Rounder(values, digits, scale_logarithm(expansion.names))
    rounded = cache(rounder)
    sums = {name: rounded(series) for name, series in expansion.sums.items()}
    for name, terms in problem.terms_by_sum().items():
        if terms and name in sums and sums[name].inexact:
            lowest = min(laurent(weight, 0).lowest - x.loops for x, weight in set(terms))
            sums[name] = trimmed(sums[name], lowest)
    masters = {master: rounded(series) for master, series in expansion.masters.items()}
    rules = {x: trimmed(rounded(series), -x.loops) for x, series in expansion.rules.items()}
    if rounder.missing:
        raise TooFewDigits(rounder.missing)
    zeros = rounder.margins({*masters.values(), *rules.values(), *sums.values()})
    found = replace(expansion, masters=masters, rules=rules, sums=sums, zeros=zeros, digits=digits)
    return replace(found, unrounded=expansion.subjects())
