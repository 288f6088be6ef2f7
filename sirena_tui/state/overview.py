"""What the Masters and Results views list, worked out once for each result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain

from sirena.graphs.naming import topology_name
from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.problem import NO_INTEGRAL, Problem
from sirena.model.result import Result
from sirena.runs.run import Run
from sirena.writing.notation import plain_name, readable_name, wolfram_name


@dataclass(frozen=True)
class MasterRow:
    """Only the first two fields are known while the run goes on."""

    integral: Integral
    family: Family
    pin: int | None = None
    """Its place in `priority`, from 1."""
    pole: int | None = None
    uses: int | None = None
    """By rules, or by sums if there are none. It is 0 only for a pin that is no master."""
    sums: tuple[str, ...] | None = None
    """The names of the sums in which it survives, if the input has any."""

    @property
    def name(self) -> str:
        return readable_name(self.integral)

    @cached_property
    def topology(self) -> str:
        return topology_name(self.integral, self.family)

    @cached_property
    def is_product(self) -> bool:
        return self.family.is_product(self.integral)

    @property
    def costly(self) -> bool:
        """A pole costs nothing in front of a product, which is known to all orders."""
        return bool(self.pole) and not self.is_product


@dataclass(frozen=True, eq=False)
class Overview:
    result: Result

    @cached_property
    def rows(self) -> tuple[MasterRow, ...]:
        """Slow at first: it looks at every coefficient."""
        from sirena.bases.epsilon_orders import worst_poles

        result, pins = self.result, self.result.problem.priority
        sums = result.sums.items()
        poles = worst_poles(result)
        uses = Counter(chain.from_iterable((result.rules or result.sums).values()))
        return tuple(
            MasterRow(
                integral,
                result.problem.family_at(integral.loops),
                pins.index(integral) + 1 if integral in pins else None,
                poles.get(integral),
                uses[integral],
                tuple(name for name, terms in sums if integral in terms) if sums else None,
            )
            for integral in dict.fromkeys((*pins, *_hard_first(result.masters, result.problem)))
        )

    def with_values(self, result: Result) -> Overview:
        """For a result that differs only in its numbers, and so has the same rows."""
        overview = Overview(result)
        if self.has_rows:
            vars(overview)["rows"] = self.rows
        return overview

    @cached_property
    def integrals(self) -> list[Integral]:
        """Those that have a rule. A term with no integral has one only as a formality."""
        return [integral for integral in self.result.rules if integral != NO_INTEGRAL]

    @property
    def has_rows(self) -> bool:
        return "rows" in vars(self)


def _hard_first(masters: Iterable[Integral], problem: Problem) -> list[Integral]:
    return sorted((each for each in masters if each != NO_INTEGRAL), key=problem.is_product)


def matches(query: str, texts: Iterable[str]) -> bool:
    """Each word must occur in some text, so that `spectacles 2110` narrows twice."""
    text = " ".join(texts).casefold()
    return all(word in text for word in query_words(query))


def query_words(query: str) -> list[str]:
    return query.replace(", ", ",").casefold().split()


def spellings(integral: Integral) -> tuple[str, ...]:
    """So that a search finds an integral as the screen, an input or an export writes it."""
    alpha, beta, sigma = (",".join(map(str, indices)) for indices in integral)
    return (
        readable_name(integral),
        plain_name(integral),
        f"(({alpha}),({beta}),({sigma}))",
        wolfram_name(integral),
    )


_problem_of = lru_cache(maxsize=1)(Run.problem)


def early_rows(found: tuple[Run, tuple[Integral, ...]]) -> tuple[MasterRow, ...]:
    """For the masters that a run's eliminations have named so far."""
    run, masters = found
    problem = _problem_of(run)
    return tuple(
        MasterRow(each, problem.family_at(each.loops)) for each in _hard_first(masters, problem)
    )
