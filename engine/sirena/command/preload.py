"""The modules of a run's last steps load while the solver, which needs no GIL, is at work."""

from __future__ import annotations

import threading
from contextlib import suppress
from importlib import import_module

from sirena.events import Emit, Event, SubsystemFound
from sirena.runs.job import Job


def preloading(job: Job, emit: Emit) -> Emit:
    """Waits for the first subsystem: any earlier, it would only delay the solver's start."""
    modules = ["sirena.writing.stored.writer", "sirena.writing.common.listing"]
    loader = threading.Thread(target=_load, args=(modules,), daemon=True)

    def listen(event: Event) -> None:
        if isinstance(event, SubsystemFound) and loader.ident is None:
            loader.start()
        emit(event)

    return listen


def _load(modules: list[str]) -> None:
    with suppress(Exception):  # The step that needs the module meets the fault, and reports it.
        for name in modules:
            import_module(name)
