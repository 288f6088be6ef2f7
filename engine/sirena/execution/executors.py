"""Opens an executor, on this machine or on a cluster."""

from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, closing
from pathlib import Path
from types import ModuleType

from sirena import _core
from sirena.errors import ResumableError
from sirena.events import Emit, ignore
from sirena.execution.call import core_format
from sirena.execution.checkpoints import Checkpoints, Storage
from sirena.execution.coordinator import Coordinator, Cores
from sirena.execution.local import LocalCores
from sirena.execution.memory import Budget
from sirena.execution.task import Executor
from sirena.model.options import Options


@asynccontextmanager
async def open_executor(
    options: Options,
    checkpoints: Storage | Path | None,
    emit: Emit = ignore,
    in_process: bool = False,
    core: ModuleType = _core,
    budget: Budget | None = None,
) -> AsyncIterator[Executor]:
    """Tasks run on `options.scheduler` if there is one, and otherwise on this machine.

    With `in_process` they run on threads until one proves large. Without `checkpoints`, outputs
    last until the executor closes. Closing it stops every task and every worker.
    """
    if not isinstance(checkpoints, Storage):
        checkpoints = Storage([checkpoints.absolute()] if checkpoints else [])
    with closing(Checkpoints(checkpoints, core_format(core), emit)) as store:
        cores: Cores = (
            await _connect(core, options, emit)
            if options.scheduler
            else LocalCores(core, emit, in_process, budget or Budget(options))
        )
        async with aclosing(Coordinator(core, cores, store, emit)) as coordinator:
            yield coordinator


async def _connect(core: ModuleType, options: Options, emit: Emit) -> Cores:
    try:
        from sirena.execution.cluster import connect
    except ModuleNotFoundError as error:
        raise ResumableError(
            f"--scheduler needs Dask, and the module {error.name} is missing. Install this "
            "package's 'dask' extra, or run: pip install distributed"
        ) from error
    return await connect(core, options, emit)
