"""A file of the user's series for masters: `i[…] -> series + O[eps]^n`, or part of an export."""

import re
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from sirena.algebra.coefficient import UNIT, ZERO, Expression, Symbol, by_factor, function
from sirena.algebra.vocabulary import ZETA_DERIVATIVE
from sirena.errors import InputError, SirenaError
from sirena.model.converters import split_list
from sirena.model.integral import Integral, padded
from sirena.model.options import Options
from sirena.model.value import Given
from sirena.reading.cursor import Cursor
from sirena.reading.expression import parse_expression, scope_of
from sirena.reading.integrals import ANY_INTEGRAL, read_integral
from sirena.reading.patterns import regex
from sirena.reading.scope import Scope
from sirena.values.given import given_from
from sirena.values.laurent import leading_power
from sirena.values.names import Names

_IN_AN_EXPORT = regex(r"(?s)\n(?:masterSeries|master_series) = [{\[](.*?)\n[}\]]\n")
_ARROW = regex(r"\s*(?:->|:>|=)")
_SERIES_DATA = regex(r"(?s)SeriesData\[\s*(\w+),\s*0,\s*\{(.*)\},\s*(-?\d+),\s*(-?\d+),\s*1\]")
_REMAINDER = regex(r"\bO\[(\w+)\]((?:\^\(?-?\d+\)?)?)|\bO\(((?:[^()]|\([^()]*\))*)\)")
_DECIMAL = regex(
    r"(?<![\w.])(?:0``(?P<accuracy>-?\d{1,3})[.\d]*|(?P<digits>\d+\.\d*|\.\d+|\d+(?=`|[eE][-+]?\d))"
    r"(?:`(?P<precision>\d{0,3})[.\d]*)?(?:(?:\*\^|[eE])(?P<power>[-+]?\d{1,3}))?)"
)
_EPSILONS = ("eps", "ep", "epsilon", "Epsilon", "ε", "ϵ")
_LEFT_OUT = "leftOut"
"""The symbol that stands for the remainder's coefficient."""
_MOST_ORDERS = 30


@lru_cache(maxsize=4)
def read_own_series(options: Options) -> tuple[tuple[Integral, Given], ...]:
    if not options.own_series:
        return ()
    source, text = options.own_series
    if block := _IN_AN_EXPORT.search(text):
        text = "\n" * text.count("\n", 0, block.start(1)) + block[1]
    cursor = Cursor(text, source)
    starts = [found.start() for found in ANY_INTEGRAL.finditer(cursor.text)]
    if not starts:
        raise cursor.error("expected a series, such as i[{1},{0},{0}] -> T^2/12 + O[eps]", 0)
    found: dict[Integral, tuple[Integral, Given]] = {}
    for start, end in pairwise([*starts, len(cursor.text)]):
        cursor.at = start
        master = read_integral(cursor)
        if not cursor.take(_ARROW):
            raise cursor.expected("-> and the series of this master")
        if padded(master) in found:
            raise cursor.error("this master has a series already: keep one", start)
        try:
            found[padded(master)] = master, _series(cursor.text[cursor.at : end], master, options)
        except SirenaError as error:
            cause = error.cause if isinstance(error, InputError) else error
            raise cursor.error(f"in this series: {cause}", start) from None
    return tuple(found.values())


def _series(text: str, master: Integral, options: Options) -> Given:
    text = text.rstrip(",; \n\t")
    while sum(map(text.count, "]}")) > sum(map(text.count, "[{")) and text[-1] in "]}":
        text = text[:-1].rstrip(",; \n\t")
    text = _SERIES_DATA.sub(_written_out, text)
    text = _REMAINDER.sub(lambda x: f"({_LEFT_OUT}*{x[3] or x[1] + x[2]})", text)
    errors: list[str] = []

    def with_error(decimal: re.Match[str]) -> str:
        value = Decimal(f"{decimal['digits'] or 0}e{decimal['power'] or 0}")
        last = -int(decimal["accuracy"]) if decimal["accuracy"] else value.as_tuple().exponent
        if decimal["precision"]:
            last = value.adjusted() + 1 - int(decimal["precision"])
        errors.append(f"lastDigit{len(errors)}")
        above, below = value.as_integer_ratio()
        return f"({above}/{below} + {errors[-1]}*10^({last}))"

    value = parse_expression(_DECIMAL.sub(with_error, text), None, _scope(options))
    terms = by_factor(value, Symbol(_LEFT_OUT).__eq__)
    known = terms.pop(UNIT, ZERO)
    if not terms:
        raise InputError("say where it ends, as in + O[eps]^2")
    end = min(map(leading_power, terms.values()))
    if abs(end) > _MOST_ORDERS:
        raise InputError(f"it must end within {_MOST_ORDERS} orders of eps^0")
    return given_from(known, end, master, errors)


def _written_out(data: re.Match[str]) -> str:
    epsilon, terms, lowest, end = data.groups()
    listed = enumerate(split_list(f"{{{terms}}}"), int(lowest))
    return "(" + "".join(f"({x})*{epsilon}^({n}) + " for n, x in listed) + f"O[{epsilon}]^({end}))"


def _scope(options: Options) -> Scope:
    """The user's own definitions come before ours."""
    ours = Names()
    temperature, scale = map(Expression.symbol, ours[:2])
    defined = dict.fromkeys(_EPSILONS, (3 - Expression.symbol("d")) / 2)
    for at in (1, 3):
        defined[f"Z{at}"] = function(ZETA_DERIVATIVE, 1, -at) / function("Zeta", -at)
    defined |= {options.temperature or "Temp": temperature, options.scale or "muMS": scale}
    return Scope(defined | scope_of(options.define).defined)
