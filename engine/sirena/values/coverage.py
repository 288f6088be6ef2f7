"""Which masters of a result have numbers, and whether those give the digits that it asks for."""

from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL
from sirena.model.result import Result
from sirena.model.words import counted
from sirena.values.expansion import expand
from sirena.values.series import TooFewDigits

NO_NUMBER = "No number was found for "
_MOST_LISTED = 20


def without_closed_form(result: Result) -> list[Integral]:
    return [x for x in result.masters if x != NO_INTEGRAL and not result.problem.is_product(x)]


def has_numbers(result: Result) -> bool:
    """Whether it needs no integration: each master has a long enough value, or a warning."""
    if result.options.digits is None:
        return True
    left = [master for master in without_closed_form(result) if master not in result.numbers]
    warned = [text for text in result.warnings if text.startswith(NO_NUMBER)]
    return warned == ([no_number_warning(left)] if left else []) and not missing_digits(result)


def missing_digits(result: Result) -> int:
    """The digits that poles and cancellations take beyond those that the values have to spare."""
    try:
        expand(result, result.options.series_order or 0)
    except TooFewDigits as error:
        return error.missing
    return 0


def no_number_warning(left: list[Integral]) -> str:
    def named(master: Integral) -> str:
        lists = ",".join("{" + ",".join(map(str, indices)) + "}" for indices in master)
        return f"i[{lists}]"

    names = ", ".join(map(named, left[:_MOST_LISTED]))
    more = f" and {len(left) - _MOST_LISTED:,} more" if len(left) > _MOST_LISTED else ""
    return (
        f"{NO_NUMBER}{counted(len(left), 'master')}, for want of a reduction to bananas and "
        f"products. These keep their named series: {names}{more}."
    )
