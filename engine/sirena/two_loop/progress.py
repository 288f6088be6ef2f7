"""Applying the formula to a whole input, with the events that a solver's run would report."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Sequence

from sirena.events import Emit, MastersFound, SubsystemFound, SubsystemProgress
from sirena.model.integral import Group, Integral
from sirena.model.ordering import Ordering
from sirena.model.result import Rules
from sirena.two_loop.formula import factorise

_REPORT_SECONDS = 0.1


async def factorise_group(
    group: Group, integrals: Sequence[Integral], order: Ordering, emit: Emit
) -> Rules:
    name = f"{group.loops}-loop formula, dimension {group.dimension}"
    sectors = len({integral.sector for integral in integrals})
    emit(SubsystemFound(name, *group, sectors=sectors, seeds=0, equations=0))
    rules: Rules = {}
    reported = float("-inf")

    async def pause(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS:
            fraction = (len(rules) + share) / len(integrals)
            detail = f"{len(rules)} of {len(integrals)} integrals"
            emit(SubsystemProgress(name, "reconstruction", fraction, detail))
            await asyncio.sleep(0)  # A cancellation can arrive only here.
            reported = time.monotonic()

    for integral in integrals:
        await pause(0.0)
        rules[integral] = await factorise(integral, order.sig_order, pause)
    masters = tuple(sorted(set().union(*rules.values()), key=order.key))
    emit(MastersFound(*group, round=1, masters=masters, independent_equations=0, final=True))
    emit(SubsystemProgress(name, "done", 1.0, f"{len(integrals)} integrals"))
    return rules
