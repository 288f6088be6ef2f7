"""The real `sirena-tui` process on a real pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time

from sirena.runs.store import list_runs

_ESCAPES = re.compile(rb"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\a]*\a)")


def stop_all_runs():
    """Waits, since an engine cannot see the request once its folder has been removed."""
    for run in list_runs():
        run.cancel()
        deadline = time.monotonic() + 10
        while run.status().state == "running" and time.monotonic() < deadline:
            time.sleep(0.05)


class Terminal:
    def __init__(self, *arguments, size=(80, 24), controlling=True, cwd=None, **environment):
        self.near, far = pty.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("HHHH", size[1], size[0], 0, 0))
        unset = ("COLUMNS", "LINES", "NO_COLOR", "COLORTERM", "VISUAL")
        inherited = {name: value for name, value in os.environ.items() if name not in unset}
        self.output = b""
        self._seen = 0
        self.process = subprocess.Popen(
            [sys.executable, "-m", "sirena_tui", *map(str, arguments)],
            stdin=far,
            stdout=far,
            stderr=far,
            cwd=cwd,
            env={**inherited, "TERM": "xterm-256color", **environment},
            start_new_session=True,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controlling else None,
        )
        os.close(far)

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.hang_up()
        self.process.kill()
        self.process.wait()

    def read(self, seconds):
        if select.select([self.near], [], [], seconds)[0]:
            try:
                self.output += os.read(self.near, 1 << 16)
            except OSError:  # The app has ended.
                time.sleep(seconds)

    def drain(self, seconds):
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self.read(left)

    def send(self, keys):
        """After this, only newer output counts as seen."""
        self._seen = len(self.output)
        os.write(self.near, keys.encode())

    def see(self, *texts, patience=90):
        deadline = time.monotonic() + patience
        while True:
            shown = _ESCAPES.sub(b"", self.output[self._seen :]).decode(errors="replace")
            if all(text in shown for text in texts):
                return
            assert time.monotonic() < deadline, f"{texts} never came:\n{shown[-3000:]}"
            self.read(0.05)

    def ended(self):
        while self.process.poll() is None:
            self.read(0.05)
        self.drain(0.05)
        return self.process.returncode

    def hang_up(self):
        if self.near is not None:
            os.close(self.near)
            self.near = None
