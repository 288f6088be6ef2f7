"""Series of bananas and rings with their errors, from two independent evaluations on all cores."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import ceil

from flint import arb, arb_series

from sirena.algebra.balls import precision
from sirena.events import Emit
from sirena.execution.meter import Meter, together
from sirena.execution.task import Executor, Summary, Task
from sirena.model.words import counted
from sirena.numerics.factors import Integrable, loops_of
from sirena.numerics.grid import Banana, Grid, Propagator, divergence, epsilon, two_grids
from sirena.numerics.rings import tasks as ring_tasks
from sirena.numerics.rings.ring import Ring
from sirena.numerics.tasks import METHOD, REGIONS, unpacked
from sirena.values.one_loop import Arithmetic, tadpole
from sirena.values.precision import bits_for

_MOST_IN_A_BATCH = 200
_TASK_MEMORY = 100 << 20


async def integrate(
    orders: Mapping[Integrable, int],
    digits: int,
    executor: Executor,
    emit: Emit,
    once: bool = False,
) -> dict[Integrable, list[arb]]:
    """The coefficients from ε^(-loops) through at least each one's order, at T = 1 and μ = 1.

    A midpoint is from the finer grid. Its radius is the largest difference between the grids in
    that coefficient or any before it, so that one chance agreement confirms nothing. With `once`,
    rings get only the coarser mesh and no such radius: the caller has a value to compare with.
    """
    bananas = [x for x in orders if not isinstance(x, Ring)]
    rings = [x for x in orders if isinstance(x, Ring)]
    batches: list[Sequence[Integrable]] = []
    work = []
    for batch in _batches(bananas):
        order = max(0, *(orders[x] for x in batch))
        grids = two_grids(digits, max(map(divergence, batch)))
        batches.append(batch)
        work.append([_tasks(batch, grid, order) for grid in grids])
    for alike in ring_tasks.batches(rings):
        order = max(0, *(orders[x] for x in alike))
        meshes = ring_tasks.two_meshes(alike, digits)[: 1 if once else 2]
        batches.append(alike)
        work.append([ring_tasks.tasks_for(alike, mesh, order) for mesh in meshes])
    tasks = [task for grids in work for tasks in grids for task in tasks]
    counts = (counted(len(x), name) for x, name in ((bananas, "banana"), (rings, "ring")) if x)
    detail = f"{' and '.join(counts)} to {digits} digits"
    meter = Meter(executor, emit, "numbers", "numbers", sum(x.urgency for x in tasks), detail)
    summaries = dict(
        zip(tasks, await together(meter.run(x, x.urgency) for x in tasks), strict=True)
    )
    found: dict[Integrable, list[arb]] = {}
    for factors, both in zip(batches, work, strict=True):
        with precision(bits_for(3 * digits) + 256):
            totals = [_added([summaries[task] for task in tasks], factors) for tasks in both]
            found.update(zip(factors, map(_with_errors, totals[0], totals[-1]), strict=True))
    return found


def tadpole_series(line: Propagator) -> arb_series:
    """ε times the one-loop integral, at T = 1 and μ = 1."""

    def zeta_times_epsilon(s: arb_series) -> arb_series:
        # At its pole, ζ(1 + 2ε) is 1/(2ε) plus the deflated function.
        return epsilon() * s.zeta(deflate=True) + 0.5 if s[0] == 1 else epsilon() * s.zeta()

    in_series = Arithmetic(
        d=3 - 2 * epsilon(),
        root_of_pi=arb_series([arb.const_sqrt_pi()]),
        gamma=arb_series.gamma,
        zeta=zeta_times_epsilon,
        power_of_two=lambda x: (x * arb.const_log2()).exp(),
    )
    value: arb_series = tadpole(*line, in_series)
    return value * (-epsilon() * arb.pi().log()).exp()


def _batches(wanted: Sequence[Banana]) -> Iterator[list[Banana]]:
    """A batch shares its tables of propagators, and the grid that its hardest banana needs."""
    kinds: dict[tuple[int, int], list[Banana]] = defaultdict(list)
    for banana in sorted(wanted):
        kinds[len(banana), max(divergence(banana) - 1, 0) // 8].append(banana)
    for bananas in kinds.values():
        size = ceil(len(bananas) / ceil(len(bananas) / _MOST_IN_A_BATCH))
        yield from (bananas[start : start + size] for start in range(0, len(bananas), size))


def _tasks(batch: Sequence[Banana], grid: Grid, order: int) -> list[Task]:
    """The work is shared out by its cost, not by the cores, so checkpoints serve any machine."""
    tasks = []
    for name, region in REGIONS.items():
        part = region(batch, grid, order)
        shares = min(ceil(part.cost), part.steps)
        arguments = {"bananas": batch, "grid": grid, "order": order, "region": name}
        tasks += [
            Task(
                "numerics.tasks:integrate",
                {**arguments, "share": share, "shares": shares, "method": METHOD},
                label=f"bananas: {name} {share + 1}/{shares}",
                phase=1,
                urgency=part.cost / shares,
                memory=_TASK_MEMORY,
            )
            for share in range(shares)
        ]
    return tasks


def _added(summaries: Sequence[Summary], batch: Sequence[Integrable]) -> list[list[arb]]:
    totals: list[dict[int, arb]] = [defaultdict(arb) for _ in batch]
    for summary in summaries:
        for total, series in zip(totals, summary["series"], strict=True):
            for power, words in enumerate(series, summary["lowest"]):
                total[power] += unpacked(words)
    return [
        [total[power] for power in range(-loops_of(factor), max(total) + 1)]
        for factor, total in zip(batch, totals, strict=True)
    ]


def _with_errors(coarse: Sequence[arb], fine: Sequence[arb]) -> list[arb]:
    found, error = [], arb(0)
    for x, y in zip(coarse, fine, strict=True):
        error = max(error, (x - y).abs_upper())
        found.append(y + arb(0, error))
    return found
