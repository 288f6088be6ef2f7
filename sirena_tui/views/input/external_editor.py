"""Handing the input to the user's own editor."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from textual.app import SuspendNotSupported

from sirena.errors import InputError, SirenaError
from sirena.reading.files import read_text
from sirena_tui.background import explain
from sirena_tui.host import Host


def _command() -> list[str]:
    named = os.environ.get("VISUAL", "").strip() or os.environ.get("EDITOR", "").strip()
    for command in [shlex.split(named)] if named else [["nano"], ["vi"]]:
        if shutil.which(command[0]):
            return command
    raise SirenaError(f"The editor {named or 'nano or vi'} was not found. Set EDITOR to yours.")


def edit_externally(app: Host, suffix: str) -> None:
    """The editor works on a copy, so the input's own file changes only when it is saved."""
    next_run = app.workspace.next_run
    try:
        command = _command()
        suffix = suffix if suffix[1:].isalnum() else ".txt"
        descriptor, name = tempfile.mkstemp(suffix, "sirena-input-")
        with open(descriptor, "wb") as file:
            file.write(next_run.document.text.encode(errors="replace"))
    except (SirenaError, OSError, ValueError) as error:
        app.notify(explain(error), severity="error")
        return
    copy = next_run.external_copy = Path(name)
    try:
        with app.suspend():
            failure = _run([*command, name])
        next_run.edit(read_text(copy))
    except SuspendNotSupported:
        failure = "This terminal cannot be handed to another program."
    except InputError as error:
        app.notify(f"{error}\nThat file is kept.", severity="error")
        return
    finally:
        next_run.external_copy = None
    copy.unlink(missing_ok=True)
    if failure:
        app.notify(failure, severity="warning")


def _run(command: list[str]) -> str:
    """Raises nothing, since `suspend` would then leave the app without its terminal."""
    try:
        status = subprocess.call(command)
    except OSError as error:
        return explain(error)
    return f"{command[0]} ended with status {status}." if status else ""
