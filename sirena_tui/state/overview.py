"""What the Masters and Results views list, worked out once for each result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from sirena.model.family import Family
from sirena.model.integral import Integral
from sirena.model.result import Result
from sirena.runs.run import Run
from sirena.writing.notation import plain_name, readable_name, wolfram_name
from sirena_tui.doors import epsilon_orders
from sirena_tui.topology.naming import topology_name


@dataclass(frozen=True)
class MasterRow:
    """Only the first two fields are known while the run goes on."""

    integral: Integral
    family: Family
    pin: int | None = None
    """Its place in `priority`, from 1."""
    pole: int | None = None
    uses: int | None = None
    """It is 0 only for a pin that is not among the masters."""
    in_combined: bool | None = None

    @property
    def name(self) -> str:
        return readable_name(self.integral)

    @cached_property
    def topology(self) -> str:
        return topology_name(self.integral, self.family)

    @property
    def costly(self) -> bool:
        """A pole costs nothing in front of a product, which is known to all orders."""
        return bool(self.pole) and not self.family.is_product(self.integral)


@dataclass(frozen=True, eq=False)
class Overview:
    result: Result

    @cached_property
    def rows(self) -> tuple[MasterRow, ...]:
        """Slow at first: it looks at every coefficient."""
        result, pins = self.result, self.result.problem.priority
        poles = epsilon_orders.worst_poles(result)
        uses = Counter(chain.from_iterable(result.rules.values()))
        return tuple(
            MasterRow(
                integral,
                result.problem.family_at(integral.loops),
                pins.index(integral) + 1 if integral in pins else None,
                poles.get(integral),
                uses[integral],
                None if result.combined is None else integral in result.combined,
            )
            for integral in dict.fromkeys((*pins, *result.masters))
        )

    @property
    def has_rows(self) -> bool:
        return "rows" in vars(self)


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


def early_rows(found: tuple[Run, tuple[Integral, ...]]) -> tuple[MasterRow, ...]:
    """For the masters that a run's eliminations have named so far."""
    run, masters = found
    family_at = run.job().problem.family_at
    return tuple(MasterRow(master, family_at(master.loops)) for master in masters)
