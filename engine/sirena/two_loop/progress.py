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
    for done, integral in enumerate(integrals):
        if time.monotonic() - reported > _REPORT_SECONDS:
            detail = f"{done} of {len(integrals)} integrals"
            emit(SubsystemProgress(name, "reconstruction", done / len(integrals), detail))
            await asyncio.sleep(0)  # A cancellation can arrive only here.
            reported = time.monotonic()
        rules[integral] = factorise(integral, order.sig_order)
    masters = tuple(sorted(set().union(*rules.values()), key=order.key))
    emit(MastersFound(*group, round=1, masters=masters, independent_equations=0, final=True))
    emit(SubsystemProgress(name, "done", 1.0, f"{len(integrals)} integrals"))
    return rules
