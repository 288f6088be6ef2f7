"""How a run ends whose engine the watchdog had to replace. See `execution.watchdog`."""

import os
from contextlib import closing
from pathlib import Path

from sirena.events import Ended
from sirena.execution.memory import out_of_memory_in_engine
from sirena.runs import lease
from sirena.runs.cache import account_for
from sirena.runs.engine import Engine, remove_own_drafts
from sirena.runs.run import MANIFEST, Run
from sirena.runs.status import Claim


def ending(cause: str, excess: str) -> Ended:
    """`excess` is the message for a process above its own limit on memory."""
    if cause == "limit":
        return Ended("failed", excess)
    if cause == "refusal":
        return Ended("failed", str(out_of_memory_in_engine()))
    return Ended("cancelled", "" if cause == "cancel" else f"Its engine received {cause}.")


def record(ended: Ended, folder: Path, lock: int) -> Run | None:
    """Writes nothing if the engine had let go of the run, or lost it. None if it is deleted."""
    if not (folder / MANIFEST).exists():
        return None
    run, owner = Run(folder), lease.owner_of(folder)
    if not (owner and owner.is_local and owner.pid == os.getpid()):
        return run
    with closing(Engine(run, Claim(lock, lease.Lease(folder, owner.file_name)))) as engine:
        remove_own_drafts(run)
        if run.status().state == "running":
            engine.end(ended)
        account_for(run)
    return run
