"""The symbols and functions that values bring in beside the user's own."""

from collections.abc import Iterable
from itertools import chain, count
from typing import NamedTuple

from sirena.model.options import Options

MASTER_COEFFICIENT = "MasterCoefficient"
"""With the arguments n and k: the coefficient of ε^k in the n-th master, counted from 1."""


class Names(NamedTuple):
    temperature: str = "T"
    scale: str = "mubar"
    epsilon: str = "eps"
    coefficient: str = "coef"


_SECOND_CHOICES = Names("Temp", "muMS", "ep", "mcoef")


def names_beside(symbols: Iterable[str], options: Options) -> Names:
    """A user's T may be anything, so the temperature then gets another name, unless the options
    say that it is the temperature.

    Exports drop underscores and keep the heads of indexed symbols, so those count as taken too.
    """
    own = {"temperature": options.temperature, "scale": options.scale}
    given = {key: name for key, name in own.items() if name}
    symbols = (*symbols, *given.values())
    taken = {symbol.partition("[")[0].replace("_", "") for symbol in symbols}

    def free(first: str, second: str) -> str:
        choices = chain((first, second), (f"{second}{n}" for n in count(2)))
        return next(name for name in choices if name not in taken)

    return Names(*map(free, Names(), _SECOND_CHOICES))._replace(**given)
