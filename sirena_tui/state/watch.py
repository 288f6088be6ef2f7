"""Following one run, which any process may have started."""

from sirena.events import Started
from sirena.runs.run import Run
from sirena.runs.state import RunState
from sirena.runs.wording import duration
from sirena_tui.state.run_history import RunHistory
from sirena_tui.text import Line, Role

STATE_ROLES: dict[str, Role] = {
    "running": "accent",
    "finished": "good",
    "failed": "bad",
    "cancelled": "warning",
}


class Watch:
    def __init__(self, run: Run, is_earlier: bool = False) -> None:
        self.run = run
        self.is_earlier = is_earlier
        """The app went back to it unasked, at its start."""
        self.state = RunState()
        self.history = RunHistory()
        self.cancelling = False
        self._host, self._earlier_seconds = "", 0.0
        self._tail = run.events()
        self.poll()

    def poll(self) -> bool:
        """Whether anything has happened."""
        events = self._tail.read()
        for at, event in events:
            if isinstance(event, Started):
                self.run = Run(self.run.folder)  # A resume may have changed its job.
                status = self.run.status()
                self._host, self._earlier_seconds = status.host, status.earlier
            self.state.apply(event, at)
            self.history.add(at, event, self.state)
        self.cancelling = self.cancelling and self.running
        return bool(events)

    @property
    def outcome(self) -> str:
        return self.state.ended.outcome if self.state.ended else "running"

    @property
    def running(self) -> bool:
        return self.state.ended is None

    @property
    def resumable(self) -> bool:
        return self.outcome in ("failed", "cancelled") and self.run.is_readable

    def status(self) -> Line:
        return [("cancelling" if self.cancelling else self.outcome, STATE_ROLES[self.outcome])]

    def timing(self) -> Line:
        """With the time before it was resumed, and with its host if that is another."""
        elapsed = self._earlier_seconds + self.state.elapsed()
        if not self.running:
            word = "in" if self.outcome == "finished" else "after"
            return [(f" {word} {duration(elapsed)}", "plain")] if elapsed else []
        left = self.state.seconds_left()
        estimate = "" if left is None else f", about {duration(max(1, left), whole=True)} left"
        host = f" on {self._host}" * bool(self._host)
        return [(f"{host} for {duration(elapsed, whole=True)}", "plain"), (estimate, "muted")]
