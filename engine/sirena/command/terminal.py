"""Lines for the user. A terminal or a pipe that has gone never stops the work."""

import os
import sys
from contextlib import suppress

STDOUT, STDERR = 1, 2
STANDARD_OUTPUT = "/dev/stdout"


def escaped(text: str) -> str:
    """One line, with anything that a terminal would act on spelled out, as in `\\x1b`."""
    return text if text.isprintable() else "".join(map(_escape, text))


def _escape(character: str) -> str:
    if "\udc80" <= character <= "\udcff":  # A byte of a file name that is not UTF-8.
        return f"\\x{ord(character) - 0xDC00:02x}"
    return character if character.isprintable() else ascii(character)[1:-1]


def encoding() -> str:
    return getattr(sys.stderr, "encoding", None) or "utf-8"


def write(descriptor: int, text: str) -> None:
    """Unbuffered, so that nothing is left to fail at exit."""
    rest = text.encode(encoding(), "backslashreplace")
    with suppress(OSError):
        while rest:
            rest = rest[os.write(descriptor, rest) :]


def complaint(kind: str, text: str) -> str:
    return f"sirena: {kind}: {escaped(text)}"


def complain(kind: str, text: str) -> None:
    write(STDERR, complaint(kind, text) + "\n")


def is_in_foreground(descriptor: int) -> bool:
    """Whether it is a terminal, and the shell has not sent this process to the background."""
    try:
        return os.tcgetpgrp(descriptor) == os.getpgrp()
    except OSError:
        return os.isatty(descriptor)


def fill_closed_descriptors() -> None:
    """After `2>&-`, the next file to be opened would get that number, and every message."""
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= STDERR:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
