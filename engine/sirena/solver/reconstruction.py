"""From the first elimination to exact rules: trim, replay, reconstruct and verify."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from math import ceil

from sirena import _core
from sirena.errors import SirenaError
from sirena.execution.meter import together
from sirena.execution.task import Summary, Task
from sirena.model.result import Rule
from sirena.solver import costs
from sirena.solver.elimination import SERIAL, Selection
from sirena.solver.replay import Sampler, Source, UnluckyElimination, trimmed

FIRST_BATCHES = 3
MOST_PRIMES = 200
MOST_BATCHES = 256
COEFFICIENTS_IN_A_SHARE = 1000
DETOUR_FROM = 120_000
"""The nodes of a trace whose replays are worth saving by a detour through other masters."""


def first_batches(cores: int) -> list[int]:
    """Batches of points for the check and for each prime. Spare cores sample ahead."""
    first = min(max(FIRST_BATCHES, cores - 1), 2 * FIRST_BATCHES)
    further = min(max(cores - 1 - first, 0) // FIRST_BATCHES, 3)
    return [1, first, *[FIRST_BATCHES] * further]


def more_batches(batches: list[int], shortfalls: Sequence[Summary], cores: int) -> list[int]:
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
    grown = [check, first, *further]
    # Cores that would be idle in this round sample more points, which often saves a further round.
    grown[-1] += min((sum(batches) - sum(grown)) % cores, FIRST_BATCHES)
    return grown


def _reconstruct(
    sampler: Sampler, selection: Task, share: int, shares: int, earlier: Task | None
) -> Task:
    samples = sampler.samples()
    return Task(
        "reconstruct",
        {"share": share, "shares": shares, "continues": earlier is not None},
        (selection, earlier, *samples) if earlier else (selection, *samples),
        f"reconstruct {share + 1} of {shares}",
        phase=1,
        urgency=SERIAL,
        memory=costs.reconstruction_memory(sampler.coefficients, len(samples)),
    )


async def solve_exactly(selection: Selection) -> list[Rule]:
    """The rules of the selection's targets, in their order."""
    source = await trimmed(selection)
    is_dear = source.size >= DETOUR_FROM and not source.is_series
    if is_dear and selection.order.basis != "powers" and selection.summary["in_targets"]:
        source = await _detour(selection, source)
    shares, _ = await _fit(selection, source)
    payloads = map(selection.subsystem.executor.payload, shares)
    parts = [_core.read_rules(payload, selection.masters) for payload in payloads]
    count = len(parts)
    return [parts[target % count][target // count] for target in range(sum(map(len, parts)))]


async def _detour(selection: Selection, trace: Source) -> Source:
    """Exact rules of the targets and of their masters in the `powers` basis. Its coefficients have
    far lower degrees, so few replays give them, and all further points need no trace."""
    numbers = selection.summary["in_targets"]
    request = selection.request.with_rules_of([selection.masters[x] for x in numbers])
    by_powers = await selection.subsystem.select_masters(
        request, replace(selection.order, basis="powers"), follows=trace.inputs
    )
    source = await trimmed(by_powers)
    shares, size = await _fit(by_powers, source, costs.DETOUR_REPLAYS * source.batch_work)
    work = costs.modular_rules_work(size), costs.exchange_work(size, len(numbers))
    return Source(tuple(shares), size, "a change of masters", *work, "reduce_rules", numbers)


async def _fit(
    selection: Selection, source: Source, afterwards: float = 0
) -> tuple[list[Task], int]:
    """Returns the tasks that hold the shares of the verified rules, and the number of terms."""
    subsystem = selection.subsystem
    executor = subsystem.executor
    sampler = Sampler(selection, source, afterwards)
    batches = await sampler.extend(first_batches(executor.cores))
    sampler.unknown = sampler.coefficients
    shares = min(sampler.unknown // COEFFICIENTS_IN_A_SHARE + 1, executor.cores)
    texts: dict[int, Task] = {}
    open_shares = list(range(shares))
    while True:
        for share in open_shares:
            texts[share] = _reconstruct(sampler, selection.task, share, shares, texts.get(share))
        work = costs.reconstruction_work(sampler.unknown)
        detail = f"{sampler.unknown:,} coefficients"
        meter = subsystem.meter("reconstruction", detail, work, sampler.later_work())
        summaries = await together(
            meter.run(texts[x], work / len(open_shares)) for x in open_shares
        )
        if any(summary["contradicted"] for summary in summaries):
            raise UnluckyElimination("its rules contradict the first elimination")
        counts = [summary["open"] for summary in summaries]
        open_shares, sampler.unknown = list(compress(open_shares, counts)), sum(counts)
        if not sampler.unknown:
            return list(texts.values()), sampler.coefficients
        batches = more_batches(batches, summaries, executor.cores)
        sampler.fits = tuple(texts.values())
        batches = await sampler.extend(batches)
