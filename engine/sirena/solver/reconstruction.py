"""From the first elimination to exact rules: trim, replay, reconstruct and verify."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

from sirena import _core
from sirena.errors import SirenaError
from sirena.execution.task import Summary, Task
from sirena.model.integral import Integral
from sirena.model.ordering import Ordering
from sirena.model.result import Rule
from sirena.solver import costs
from sirena.solver.elimination import SERIAL, Selection, Subsystem
from sirena.solver.meter import together
from sirena.solver.replay import Sampler

FIRST_BATCHES = 3
MOST_PRIMES = 200
MOST_BATCHES = 256
COEFFICIENTS_IN_A_SHARE = 1000
_NOT_WANTED = Integral((), (), ())


def first_batches(cores: int) -> list[int]:
    """Batches of points for the check and for each prime. Spare cores sample ahead."""
    first = min(max(FIRST_BATCHES, cores - 1), 2 * FIRST_BATCHES)
    further = min(max(cores - 1 - first, 0) // FIRST_BATCHES, 3)
    return [1, first, *[FIRST_BATCHES] * further]


def more_batches(batches: list[int], shortfalls: Sequence[Summary]) -> list[int]:
    check, first, *further = batches
    if any(shortfall["first_prime_points"] for shortfall in shortfalls):
        first += max(1, first // 3)
    needed = ceil(max(shortfall["further_prime_points"] for shortfall in shortfalls) / _core.LANES)
    if further and min(further) < needed:
        further = [max(count, needed) for count in further]
    elif needed:
        further += [needed] * max(1, len(further) // 2)
    if max(first, needed) > MOST_BATCHES or len(further) > MOST_PRIMES:
        raise SirenaError("a coefficient is too large to reconstruct: try another basis")
    return [check, first, *further]


def _reconstruct(sampler: Sampler, share: int, shares: int, earlier: Task | None) -> Task:
    samples = sampler.samples()
    return Task(
        "reconstruct",
        {"share": share, "shares": shares, "continues": earlier is not None},
        (earlier, *samples) if earlier else samples,
        f"reconstruct {share + 1} of {shares}",
        phase=1,
        urgency=SERIAL,
        memory=costs.reconstruction_memory(sampler.coefficients, len(samples)),
    )


async def solve_exactly(
    subsystem: Subsystem, targets: Sequence[Integral], ordering: Ordering, selection: Selection
) -> list[Rule]:
    """The targets' rules, in their order. Each round samples only the targets still open."""
    executor = subsystem.executor
    sampler = Sampler(subsystem)
    batches = first_batches(executor.cores)
    await sampler.extend(selection, batches)
    unknown = sampler.coefficients
    shares = min(unknown // COEFFICIENTS_IN_A_SHARE + 1, executor.cores)
    texts: dict[int, Task] = {}
    open_targets = set(range(len(targets)))
    while True:
        open_shares = sorted({target % shares for target in open_targets})
        for share in open_shares:
            texts[share] = _reconstruct(sampler, share, shares, texts.get(share))
        meter = subsystem.meter("reconstruction", len(open_shares), f"{unknown:,} coefficients")
        summaries = await together(meter.run(texts[share]) for share in open_shares)
        open_targets = {target for summary in summaries for target in summary["open_targets"]}
        if not open_targets:
            break
        unknown = sum(summary["open"] for summary in summaries)
        batches = more_batches(batches, summaries)
        wanted = [
            integral if index in open_targets else _NOT_WANTED
            for index, integral in enumerate(targets)
        ]
        await sampler.extend(await subsystem.select_masters(wanted, ordering), batches)

    parts = {
        share: _core.read_rules(executor.payload(task), selection.masters)
        for share, task in texts.items()
    }
    return [parts[target % shares][target // shares] for target in range(len(targets))]
