"""The deadline, Ctrl-C and progress reports of one run."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from .signals import listening
from .trace import Point

_REPORT_EVERY = 0.1
#: The activity of the last report.
DONE = "done"


@dataclass(frozen=True)
class Progress:
    """What a progress callback is told: ten times a second, when the bounds move, and at the end.

    `broken_rules` counts those of the schedule that local search is working on, and at the end
    those of the result. It is None while there is no such schedule.
    """

    seconds: float = 0.0
    activity: str = ""
    lower_bound: int | None = None
    upper_bound: int | None = None
    broken_rules: int | None = None


class OutOfTime(Exception):
    """Raised by `Budget.check` to abandon work that has no result yet, such as a model."""


class _Shared:
    """What a budget shares with its parts."""

    def __init__(
        self,
        limit: float,
        callback: Callable[[Progress], object] | None,
        stop: threading.Event | None,
    ) -> None:
        self.stop = stop
        self.started = time.monotonic()
        self.limit = limit
        self.notes: dict[str, str] = {}
        self.interrupted = False
        self.callback = callback
        self.progress = Progress()
        self.points: list[Point] = []
        self.lock = threading.Lock()


class Budget:
    """Time to spend. Long work polls `over`; nothing is stopped by force."""

    def __init__(
        self,
        seconds: float,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
        *,
        cp_sat: Mapping[str, Any] | None = None,
        is_traced: bool = False,
    ):
        self._shared = _Shared(seconds, progress, stop)
        self._deadline = self._shared.started + seconds
        self._stops: tuple[Callable[[], bool], ...] = ()
        self._muted = False
        #: Whether this work is worth compiling a kernel for; a cached one is used anyway.
        self.may_compile = True
        #: The user's parameters, for every CP-SAT solve within this budget.
        self.cp_sat = cp_sat or {}
        self.is_traced = is_traced
        self._watched: tuple[str, Callable[[], int | None]] | None = None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._shared.started

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    @property
    def limit(self) -> float:
        """The seconds that the whole run was given."""
        return self._shared.limit

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._shared.notes.values())

    def note(self, trouble: str, topic: str | None = None) -> None:
        """Have the result say, once, what the machine or the cluster cost this run.

        A later note on the same `topic` replaces this one.
        """
        self._shared.notes[topic or trouble] = trouble

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C was pressed, or the caller's `stop` is set."""
        stop = self._shared.stop
        return self._shared.interrupted or (stop is not None and stop.is_set())

    def over(self) -> bool:
        return self.interrupted or not self.remaining or any(stop() for stop in self._stops)

    def check(self) -> None:
        if self.over():
            raise OutOfTime

    def part(
        self,
        seconds: float = float("inf"),
        *,
        until: Callable[[], bool] | None = None,
        aside: bool = False,
    ) -> "Budget":
        """A budget that also ends after `seconds`, or once `until()` is true.

        The bounds of work done `aside` belong to another question, and are not reported.
        """
        part = copy(self)
        part._deadline = min(self._deadline, time.monotonic() + seconds)
        part._stops += (until,) if until else ()
        part._muted |= aside
        return part

    def watching(self, stage: str, broken_rules: Callable[[], int | None]) -> "Budget":
        """The same budget, whose reports say how many rules this stage has left broken."""
        part = copy(self)
        part._watched = None if self._muted else (stage, broken_rules)
        return part

    def report(self, activity: str = "", **bounds: Any) -> None:
        """Tell the progress callback the current activity, `lower_bound` or `upper_bound`."""
        shared = self._shared
        if shared.callback is None and not self.is_traced:
            return
        stage, count = self._watched or ("bounds", lambda: None)
        broken = count()
        with shared.lock:
            old = shared.progress
            new = old if self._muted else replace(old, **bounds)
            has_moved = new != old
            due = has_moved or not old.activity or self.elapsed - old.seconds >= _REPORT_EVERY
            shared.progress = replace(
                new,
                seconds=self.elapsed if due else old.seconds,
                activity=activity or old.activity,
                broken_rules=broken,
            )
            if due and shared.callback:
                shared.callback(shared.progress)
        if has_moved or broken is not None:
            self.trace(stage, broken)

    def report_end(self, broken_rules: int | None, **bounds: Any) -> None:
        """The last report, and the last point of the trace, describe the result."""
        shared = self._shared
        with shared.lock:
            shared.progress = Progress(self.elapsed, DONE, **bounds, broken_rules=broken_rules)
            if shared.callback:
                shared.callback(shared.progress)
        self.trace("result", broken_rules)

    @property
    def points(self) -> list[Point]:
        return self._shared.points

    def trace(self, stage: str, broken_rules: int | None = None) -> None:
        """Add a point to the trace, if there is one."""
        if self.is_traced:
            with self._shared.lock:
                now = self._shared.progress
                bounds = now.lower_bound, now.upper_bound
                self.points.append(Point(self.elapsed, stage, broken_rules, *bounds))

    def catching_ctrl_c(self) -> AbstractContextManager[None]:
        """Let Ctrl-C end this budget instead of raising, unless the program has its own handler."""
        return listening(lambda: setattr(self._shared, "interrupted", True))
