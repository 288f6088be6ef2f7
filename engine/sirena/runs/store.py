"""All of the user's runs."""

import os
import time
import zlib
from contextlib import suppress
from pathlib import Path

from sirena.errors import SirenaError
from sirena.execution.folders import is_own_folder, remove_folder, temporary_places, try_lock
from sirena.files import write_private
from sirena.runs import event_log, status
from sirena.runs.job import Job, same_reduction
from sirena.runs.manifest import manifest_of, manifest_text
from sirena.runs.run import EVENTS, INPUT, MANIFEST, STATUS, Run, input_bytes


def state_folder() -> Path:
    home = os.environ.get("XDG_STATE_HOME", "")
    if not os.path.isabs(home):
        home = os.path.expanduser("~/.local/state")
    return Path(home, "sirena-tui").absolute()


def spare_folders() -> list[Path]:
    """Stand-ins for a state folder that cannot be written. Every terminal finds the same ones."""
    name = f"sirena-{os.getuid()}-{zlib.crc32(os.fsencode(state_folder())):08x}"
    return [place / name for place in temporary_places()]


def make_spare_folder(folder: Path) -> None:
    folder.mkdir(0o700, exist_ok=True)
    if not is_own_folder(folder):
        raise PermissionError(0, f"{folder} belongs to someone else")


def _roots() -> list[Path]:
    return [folder / "runs" for folder in (state_folder(), *filter(is_own_folder, spare_folders()))]


def create_run(job: Job) -> Run:
    """A new run, not yet started. If the state folder fails, it is kept in a temporary one."""
    state = state_folder()
    try:
        state.mkdir(0o700, parents=True, exist_ok=True)
        return Run(_write_folder(state / "runs", job), job)
    except OSError as error:
        fault = f"The state folder {state} cannot be used ({error.strerror})"
    for spare in spare_folders():
        with suppress(OSError):
            make_spare_folder(spare)
            notice = f"{fault}, so this run is kept in {spare}, which a restart may clear."
            return Run(_write_folder(spare / "runs", job), job, notice)
    raise SirenaError(f"{fault}, nor can a temporary one. Set XDG_STATE_HOME to a writable folder.")


def _write_folder(root: Path, job: Job) -> Path:
    created = time.time()
    name = f"{time.strftime('%Y%m%d-%H%M%S', time.localtime(created))}-{os.urandom(3).hex()}"
    root.mkdir(0o700, exist_ok=True)
    draft = root / f".new-{name}"
    draft.mkdir(0o700)
    try:
        write_private(draft / MANIFEST, manifest_text(manifest_of(job, created)).encode())
        write_private(draft / INPUT, input_bytes(job))
        write_private(draft / EVENTS, event_log.HEADER)
        write_private(draft / STATUS, status.BLANK)
        with open(draft / STATUS, "r+b") as lock:
            try_lock(lock.fileno())  # Some cluster file systems have no locks.
        return draft.rename(root / name)
    except BaseException:
        remove_folder(draft)
        raise


def list_runs() -> list[Run]:
    """The newest first."""
    runs: list[Run] = []
    for root in _roots():
        with suppress(OSError), os.scandir(root) as entries:
            runs += [Run(root / e.name) for e in entries if e.is_dir() and e.name[0] != "."]
    return sorted(runs, key=lambda run: (run.created, run.id), reverse=True)


def open_run(id: str) -> Run:
    if id and id[0] != "." and os.sep not in id:
        for root in _roots():
            if os.path.isdir(root / id):
                return Run(root / id)
    raise SirenaError(f"There is no run {id!r} in {state_folder() / 'runs'}.")


def resumable_run(job: Job) -> Run | None:
    """The latest run of the same reduction, given this job's resources and output.

    One that was interrupted goes before one that finished. Raises if the only one is running.
    """
    by_state: dict[str, Run] = {}
    for run in list_runs():
        if run.is_readable and same_reduction(run.options, job.options):
            with suppress(SirenaError):
                if run.input_text() == job.input_text:
                    state = run.status().state
                    by_state.setdefault(state if state in ("running", "finished") else "", run)
    found = by_state.get("") or by_state.get("running") or by_state.get("finished")
    if found:
        found.replace_job(job)
    return found
