"""From dicts that the user may have edited or written, back to an exact result."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sirena.algebra.coefficient import Coefficient, narrowed
from sirena.errors import InputError
from sirena.model.integral import Integral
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
