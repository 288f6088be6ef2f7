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
from sirena.events import Ended
from sirena.model.options import JobStage
from sirena.runs.engine import Engine
from sirena.runs.lease import Lease
from sirena.runs.run import Run
from sirena.runs.status import Claim


def main(folder: Path, lock: int, until: JobStage) -> None:
    faulthandler.enable()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.set_inheritable(lock, False)
    claim = Claim(lock, Lease(folder, sys.stdin.read() or "never handed over"))
    with closing(Engine(Run(folder), claim)) as engine:

        def cancel(number: int, frame: object) -> None:
            engine.cancel_reason = f"Its engine received {signal.Signals(number).name}."

        def give_up() -> None:
            """Workers end with this process, and every file is written whole or not at all."""
            engine.end(Ended("cancelled", engine.cancel_reason or ""))
            engine.close()
            os._exit(0)

        signal.signal(signal.SIGTERM, cancel)
        signal.signal(signal.SIGINT, cancel)
        with suppress(SirenaError):  # The status and the log have it.
            asyncio.run(engine.work(in_process=False, on_stall=give_up, until=until))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), cast(JobStage, sys.argv[3]))
