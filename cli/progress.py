"""The progress line of long runs, on standard error."""

import os
import sys
from types import TracebackType
from typing import Any

from cpsat_ppp.model.words import printable
from cpsat_ppp.runtime.budget import DONE, Progress

from .options import Verbosity
from .terminal import warn

#: A run that ends within this many seconds shows no progress.
_SILENT_FOR = 0.5
#: Away from a terminal, the seconds between lines while nothing changes.
_LOGGED_EVERY = 5.0


class StatusLine:
    """One line that is redrawn at a terminal; elsewhere a new one now and then."""

    def __init__(self, verbosity: Verbosity) -> None:
        self._quiet, self._verbose = verbosity.quiet, verbosity.verbose
        self._live: Any = None
        self._logged: tuple[float, object] = (0.0, None)

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._quiet = True
        if self._live:
            self._live.stop()

    def show(self, text: str, seconds: float, news: object = None) -> None:
        """Away from a terminal, a line is due when `news` changes."""
        if self._quiet or (seconds < _SILENT_FOR and not self._verbose):
            return
        line = f"{seconds:5.1f} s  {text}"
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" and not self._verbose:
            self._redraw(printable(line))
        elif news != self._logged[1] or seconds >= self._logged[0] + _LOGGED_EVERY:
            self._logged = seconds, news
            warn(line)

    def follow(self, progress: Progress, aim: str) -> None:
        if progress.activity == DONE:  # The result is about to be printed.
            return
        lower, upper = progress.lower_bound, progress.upper_bound
        bounds = f"{aim}: {lower} to {upper or '?'}  " if lower else ""
        news = (
            lower,
            upper,
            (self._verbose or "kernel" in progress.activity) and progress.activity,
        )
        self.show(f"{bounds}{progress.activity}", progress.seconds, news)

    def _redraw(self, line: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True)
            self._live = Live(console=console, transient=True, auto_refresh=False)
            self._live.start()
        self._live.update(Text(line, no_wrap=True, overflow="ellipsis"), refresh=True)
