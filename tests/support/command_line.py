"""Ways to run the command in tests: in this process, as a process, and on a terminal."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from sirena.examples import EXAMPLES

SIRENA = Path(sys.executable).with_name("sirena")
TEXTS = {example.name: example.text for example in EXAMPLES}
PATIENCE = 120


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def run_process(*words, **arguments):
    done = subprocess.run(
        [SIRENA, *words], capture_output=True, text=True, timeout=PATIENCE, **arguments
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def started(*words, **arguments):
    with subprocess.Popen([SIRENA, *words], start_new_session=True, **arguments) as process:
        try:
            yield process
        finally:
            process.kill()


class Terminal:
    def __init__(self, descriptor, process):
        self.descriptor = descriptor
        self.process = process
        self.shown = b""

    def read_until(self, text=None):
        """Without a text, until the command closes the terminal."""
        while text is None or text.encode() not in self.shown:
            assert select.select([self.descriptor], [], [], PATIENCE)[0]
            try:
                self.shown += os.read(self.descriptor, 1 << 16)
            except OSError:
                assert text is None, self.shown
                break
        return self.shown.decode(errors="replace")


@contextmanager
def on_terminal(*words):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with started(
        *words,
        env={**os.environ, "TERM": "xterm"},
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        **streams,
    ) as process:
        os.close(theirs)
        terminal = Terminal(ours, process)
        try:
            yield terminal
        finally:
            if terminal.descriptor is not None:
                with suppress(OSError):
                    os.close(terminal.descriptor)
