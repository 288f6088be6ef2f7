"""Failures that reach the user as a message, never as a traceback."""


class SirenaError(Exception):
    """Its text names the cause and, where there is one, the remedy."""


class InputError(SirenaError, ValueError):
    """Bad input. Lines and columns count from 1."""

    def __init__(
        self,
        cause: str,
        source: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        place = ":".join(str(part) for part in (source, line, column) if part is not None)
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.source = source
        self.line = line
        self.column = column


class ResumableError(SirenaError):
    """The job is sound, and a resume can finish it once the cause, such as a full disk, is gone."""


class OutOfMemoryError(ResumableError):
    """The work does not fit in a limit, ours or the system's. Its text names the limit."""


class InternalError(SirenaError):
    """A fault in sirena itself. Its text names the stage and the log."""


class SirenaWarning(UserWarning):
    """How the Python API reports what the command prints as a warning."""
