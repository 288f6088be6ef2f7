"""What a stored result says twice must agree. Where it does not, the rules and the input count."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sirena.bases.linear import combine
from sirena.model.integral import Integral
from sirena.model.result import Result
from sirena.writing.stored.schema import CHANGED, has_broken_seal


def reconciled(result: Result, text: str, data: dict[str, Any]) -> tuple[Result, list[str]]:
    """Also a warning for each sign that the file was edited or damaged."""
    causes = []
    if result.is_edited and data.get("checksum") is not None:
        causes.append("its rules do not match their checksum. They are used as they stand")
    places = {master: place for place, master in enumerate(result.masters)}
    has_rules = result.options.rules
    sums = combine(result.problem, result.rules, places.__getitem__) if has_rules else result.sums
    if sums != result.sums:
        result = replace(result, sums=sums)
        causes.append("its sums do not follow from its rules and coefficients, and were rebuilt")
    if doubted := set(_contradicted(result, data)):
        kept = {x: value for x, value in result.values.items() if x not in doubted}
        result = replace(result, values=kept)
        causes.append("its numbers do not agree with its series, and are computed again")
    if not causes and has_broken_seal(text, data):
        causes.append("it does not match its seal. It is used as it stands")
    return result, [f"{CHANGED}: {cause}." for cause in causes]


def _contradicted(result: Result, data: dict[str, Any]) -> Iterator[Integral]:
    """In an integral's own series, the terms with no logarithm are its numbers, rounded."""
    if not result.numbers:
        return
    with suppress(LookupError, TypeError, ArithmeticError, ValueError):  # `values` is optional.
        shown = dict(zip(result.rules, data["values"]["rules"], strict=True))
        shown = {} if result.is_edited else shown
        shown.update(zip(result.masters, data["values"]["masters"], strict=True))
        for integral in shown.keys() & result.numbers.keys():
            value = result.numbers[integral]
            numbers = dict(enumerate(value.coefficients, value.lowest))
            for term in shown[integral]["numbers"]:
                if "Log" in term["factor"]:
                    continue
                number, error = numbers.get(term["power"]), Decimal(term["error"])
                if not number or abs(number.value - Decimal(term["value"])) > error:
                    yield integral
