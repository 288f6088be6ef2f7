"""All of the user's runs."""

import os
import time
from contextlib import suppress
from pathlib import Path

from sirena.errors import SirenaError
from sirena.execution.folders import chosen_work_dir, remove_folder
from sirena.files import write_private
from sirena.runs import event_log, lease, status
from sirena.runs.cache import making_room
from sirena.runs.job import Job
from sirena.runs.manifest import Manifest, manifest_of, manifest_text
from sirena.runs.places import make_spare_folder, run_roots, spare_folders, state_folder
from sirena.runs.run import INPUT, MANIFEST, Run, input_bytes, list_runs
from sirena.runs.status import EVENTS, STATUS

__all__ = ["create_run", "latest_run_of", "list_runs", "open_run"]


def create_run(job: Job) -> Run:
    """A new run, not yet started. If the state folder fails, it is kept in a temporary one."""
    state, work_dir = state_folder(), chosen_work_dir(job.options)
    manifest = making_room(work_dir or state, lambda: manifest_of(job, time.time()))
    try:
        making_room(state, lambda: state.mkdir(0o700, parents=True, exist_ok=True))
        return Run(making_room(state, lambda: _write_folder(state / "runs", job, manifest)), job)
    except OSError as error:
        fault = f"The state folder {state} cannot be used ({error.strerror})"
    for spare in spare_folders():
        with suppress(OSError):
            make_spare_folder(spare)
            notice = f"{fault}, so this run is kept in {spare}, which a restart may clear."
            return Run(_write_folder(spare / "runs", job, manifest), job, notice)
    raise SirenaError(f"{fault}, nor can a temporary one. Set XDG_STATE_HOME to a writable folder.")


def _write_folder(root: Path, job: Job, manifest: Manifest) -> Path:
    created = manifest.created
    name = f"{time.strftime('%Y%m%d-%H%M%S', time.localtime(created))}-{os.urandom(3).hex()}"
    root.mkdir(0o700, exist_ok=True)
    draft = root / f".new-{name}"
    draft.mkdir(0o700)
    try:
        write_private(draft / MANIFEST, manifest_text(manifest).encode())
        write_private(draft / INPUT, input_bytes(job))
        write_private(draft / EVENTS, event_log.HEADER)
        write_private(draft / STATUS, status.BLANK)
        lease.create(draft)
        return draft.rename(root / name)
    except BaseException:
        remove_folder(draft)
        raise


def open_run(id: str) -> Run:
    if id and id[0] != "." and os.sep not in id:
        for root in run_roots():
            if os.path.isdir(root / id):
                return Run(root / id)
    raise SirenaError(f"There is no run {id!r} in {state_folder() / 'runs'}.")


def latest_run_of(job: Job) -> Run | None:
    """Of the same reduction. One that was interrupted goes before one that runs or finished."""
    by_state: dict[str, Run] = {}
    for run in list_runs():
        if run.is_readable and run.options.same_reduction(job.options):
            with suppress(SirenaError):
                if run.input_text() == job.input_text:
                    state = run.status().state
                    by_state.setdefault(state if state in ("running", "finished") else "", run)
    return by_state.get("") or by_state.get("running") or by_state.get("finished")
