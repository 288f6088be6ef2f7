"""A result's series, once they are complete."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

from sirena.algebra.coefficient import Atom, Expression, by_factor
from sirena.model.integral import Integral
from sirena.model.number import Number
from sirena.model.value import Recognised, Unknown
from sirena.values.logarithms import scale_logarithm
from sirena.values.names import Names
from sirena.values.series import Series

SMALL_ZERO = 3
"""A zero's error is small if it is this many powers of ten below the terms beside it."""
VAGUE_ZERO = "A number in a series is only known to be"

Table: TypeAlias = Literal["sums", "rules", "masters"]
Subject: TypeAlias = tuple[Table, str | Integral]
TABLES: tuple[Table, ...] = ("sums", "rules", "masters")


@dataclass(frozen=True)
class Expansion:
    order: int
    names: Names
    closed_forms: Mapping[Integral, Expression]
    """Of the masters that are products of one-loop integrals."""
    masters: Mapping[Integral, Series]
    """Each as far as the rules and the sums need it, and at least through `order`."""
    rules: Mapping[Integral, Series]
    sums: Mapping[str, Series]
    digits: int | None = None
    """Of each number in the series' inexact terms."""
    zeros: Mapping[Number, int] = field(default_factory=dict)
    """For each zero, the powers of ten by which its error lies below the terms beside it."""
    recognised: Mapping[Subject, tuple[Recognised, ...]] = field(default_factory=dict)
    """The exact terms that were not derived."""
    unrounded: Mapping[Subject, Series] = field(default_factory=dict)
    """The series in which the keys of `values` still stand for their numbers."""
    values: Mapping[Atom, Unknown] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    """The warnings about the user's own series."""

    @cached_property
    def vague_zeros(self) -> frozenset[Number]:
        """Their errors are not small, so they must not pass for zeros."""
        return frozenset(zero for zero, margin in self.zeros.items() if margin < SMALL_ZERO)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.vague_zeros:
            return self.remarks
        error = max(zero.error for zero in self.vague_zeros).adjusted()
        return (
            f"{VAGUE_ZERO} 0 +- 1e{error}, which is not small beside the other terms. "
            "Large terms cancel in it, and more digits would narrow it.",
            *self.remarks,
        )

    def subjects(self) -> dict[Subject, Series]:
        return {(x, key): series for x in TABLES for key, series in getattr(self, x).items()}

    def recognised_in(
        self, subject: Subject
    ) -> dict[tuple[tuple[int, ...], int], list[Expression]]:
        """By powers of ε and digits: the factors, each with any logarithms of the scale."""
        places: dict[tuple[Expression, int], dict[int, None]] = defaultdict(dict)
        for term in self.recognised.get(subject, ()):
            (factor,) = by_factor(term.factor, scale_logarithm(self.names).__eq__).values()
            places[factor, term.digits][term.power] = None
        found = defaultdict(list)
        for (factor, digits), powers in places.items():
            found[tuple(powers), digits].append(factor)
        return found

    def with_series(self, changed: Mapping[Subject, Series]) -> "Expansion":
        tables = {x: {key: changed[x, key] for key in getattr(self, x)} for x in TABLES}
        return replace(self, sums=tables["sums"], rules=tables["rules"], masters=tables["masters"])
