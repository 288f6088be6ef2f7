"""The process that `start_detached` makes: `python -m sirena.runs.detached FOLDER LOCK UNTIL`."""

from __future__ import annotations

import asyncio
import faulthandler
import os
import signal
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import cast

from sirena.errors import SirenaError
from sirena.execution.watchdog import watchdog
from sirena.model.options import JobStage
from sirena.runs.engine import Engine
from sirena.runs.lease import Lease
from sirena.runs.run import Run
from sirena.runs.status import Claim
from sirena.runs.successor import ending, record


def main(folder: Path, lock: int, until: JobStage) -> None:
    faulthandler.enable()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    claim = Claim(lock, Lease(folder, sys.stdin.read() or "never handed over"))
    with closing(Engine(Run(folder), claim)) as engine:

        def cancel(number: int, frame: object) -> None:
            engine.cancel_reason = f"Its engine received {signal.Signals(number).name}."

        signal.signal(signal.SIGTERM, cancel)
        signal.signal(signal.SIGINT, cancel)
        watchdog.start("sirena.runs.detached")
        with suppress(SirenaError):  # The status and the log have it.
            asyncio.run(engine.work(in_process=False, has_caller=False, until=until))
    os._exit(0)  # A computation that was cancelled may still run on another thread.


def succeed(cause: str, folder: str, lock: int, excess: str) -> None:
    """What follows if the watchdog has to replace this process."""
    if folder:
        record(ending(cause, excess), Path(folder), lock)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), cast(JobStage, sys.argv[3]))
