"""The engine's values as the user holds them: tuples for integrals, SymPy for coefficients."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from sirena.algebra.sympy_bridge import to_sympy
from sirena.errors import InputError
from sirena.model.family import Family, standard_family
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem

Indices: TypeAlias = tuple[int, ...]
Sint: TypeAlias = tuple[Indices, Indices, Indices]
Terms: TypeAlias = dict[Sint, Any]
"""Masters and their coefficients, which are SymPy's."""


class _SintInFamily(Sint):
    """The paper's functions pass on bare lists of integrals, with no place for their family.

    So each integral that the API hands out remembers its own, through any slicing or sorting.
    """

    family: Family


def sint_of(integral: Integral, problem: Problem) -> Sint:
    sint = _SintInFamily(integral)
    sint.family = problem.family_at(integral.loops)
    return sint


def sints_of(integrals: Iterable[Integral], problem: Problem) -> list[Sint]:
    return [sint_of(integral, problem) for integral in integrals]


def by_sint(
    values: Mapping[Integral, Any], problem: Problem, convert: Callable[[Any], Any]
) -> dict[Sint, Any]:
    return {sint_of(integral, problem): convert(value) for integral, value in values.items()}


def sums_by_name(sums: Mapping[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    return {name or "combined": convert(value) for name, value in sums.items()}


def remembered_family(sints: Iterable[Any]) -> Family | None:
    """The family that these came from, unless it is the standard one."""
    families = {sint.family for sint in sints if isinstance(sint, _SintInFamily)}
    own = [family for family in families if family != standard_family(family.loops)]
    if len(own) > 1 or (own and standard_family(own[0].loops) in families):
        raise InputError(
            "these integrals come from different families, in which the same indices mean "
            "different lines. Reduce them separately, or say which is meant with family=."
        )
    return own[0] if own else None


# Large results repeat their coefficients, and a change of basis keeps most of them.
sympy_of = lru_cache(maxsize=1 << 16)(to_sympy)


def params_of(options: Options) -> dict[str, Any]:
    return {**vars(options), "n_cpus": list(options.n_cpus)}
