"""Run a kernel: interpreted at first, and compiled by numba once the work turns out to be long.

A kernel is plain Python in a module named `*_kernel.py`:

    def advance(state: State, count: int) -> bool: ...  # Take `count` steps. True when finished.
    KERNEL = Kernel(advance)
    KERNEL.run(state, budget, "what the progress line says")

`advance` may take further arguments, and may call plain functions of any module by their bare
names. Its annotations give numba the types, which are: `int`, `float` and `bool`; the arrays of
`arrays.py`; dataclasses of numbers, for what changes; and NamedTuples of all these. A kernel
allocates nothing and keeps its random generator in its state, so it takes the same steps either
way, and can change over between any two calls. To add a field to a state, annotate it in the
NamedTuple and give it a value where the state is made.

numba cannot be interrupted and takes many seconds, so it compiles in a child process, which is
left to finish. This process goes on interpreting, and then loads from numba's cache. Only where no
cache can be written does it compile, in a thread.
"""

import math
import os
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .budget import Budget
from .forks import after_fork, lock_against_forks
from .interruptible import in_background

if TYPE_CHECKING:
    from .compiling import Cache, Compiler

#: Seconds of interpreting after which a kernel is worth the half second that numba takes to load.
_INTERPRET_SECONDS = 0.3
#: The same where numba is loaded already, or the whole run has at most `_SHORT_RUN` seconds.
_INTERPRET_SECONDS_IN_HASTE = 0.08
_SHORT_RUN = 3.0
#: Seconds between two looks at the clock and at Ctrl-C, and between two looks at the cache.
_SLICE_SECONDS = 0.03
_POLL_SECONDS = 0.2
#: Each slice ends with a point of the trace, so a traced run has shorter ones.
_TRACED_SLICE_SECONDS = 0.0005
#: The steps of the first slice, and of the longest: cheap steps may be followed by dear ones.
_INTERPRETED_STEPS, _COMPILED_STEPS = (1, 256), (8, 32_768)

_COMPILING = (
    "the search was slow while its kernel was being compiled, which is done once, in the "
    "background: later runs are faster"
)
_NO_CACHE = (
    "the search was slow, since no cache can be written and so each run compiles its kernel anew: "
    "set NUMBA_CACHE_DIR to a folder that can be written"
)
_FAILED = "the search was slow, since its kernel could not be compiled: {}"

_lock = lock_against_forks()
_loading = lock_against_forks()


class Kernel:
    """Runs `advance(state, count, *arguments)`. Safe to share between threads.

    A kernel that `is_rare` is compiled only when it is used, and not along with the others.
    """

    _any_is_compiled = False

    def __init__(self, advance: Callable[..., Any], *, is_rare: bool = False) -> None:
        self.advance, self.is_rare = advance, is_rare
        #: Why the kernel cannot be compiled, once that is known.
        self.failure: str | None = None
        #: The time that the interpreter has spent in the kernel, in this process.
        self.interpreted_seconds = 0.0
        self._compiled: Callable[..., Any] | None = None
        self._next_poll = 0.0
        self._cache: Cache | None = None
        self._tried_version: int | None = None
        self._loader: threading.Thread | None = None
        self._compiler: Compiler | None = None
        after_fork(lambda: setattr(self, "_compiler", None))

    @property
    def compiled(self) -> bool:
        return self._compiled is not None

    def __call__(self, *arguments: Any) -> Any:
        """One call of `advance`, compiled if that has been loaded."""
        if self._compiled:
            return self._compiled(*arguments)
        started = time.thread_time()
        result = self.advance(*arguments)
        self.interpreted_seconds += time.thread_time() - started
        return result

    def run(
        self, state: Any, budget: Budget, activity: str, *arguments: Any, large: bool = False
    ) -> float:
        """Call `advance` in short slices, until it returns True or the budget is over.

        A `large` problem is never easy, so it asks for the compiled kernel at once. Returns the
        seconds spent waiting for numba to load.
        """
        waited, count = 0.0, 1 if budget.is_traced else 0
        slice_seconds = _TRACED_SLICE_SECONDS if budget.is_traced else _SLICE_SECONDS
        while not budget.over():
            if not self.compiled and (large or self._is_worth_compiling(budget)):
                waited += self._seek_compiled(budget)
                budget.report(activity)
                if budget.over():
                    break
            first, most = _COMPILED_STEPS if self.compiled else _INTERPRETED_STEPS
            started, count = time.perf_counter(), min(count or first, most)
            if self(state, count, *arguments):
                return waited
            took = time.perf_counter() - started
            if took < slice_seconds / 2:
                count *= 8 if took < slice_seconds / 64 else 2  # Each call has its own cost.
            else:
                count = max(1, int(count * slice_seconds / took))
            budget.report(activity)
        if not self.compiled and budget.elapsed >= budget.limit:
            self._next_poll = 0.0  # However short this run was, the next one should be fast.
            self._seek_compiled(budget)
        return waited

    def load(self) -> float:
        """Wait until the kernel is compiled and loaded, or has failed. Returns the seconds."""
        started = time.monotonic()
        while not (self.compiled or self.failure or _is_switched_off()):
            self._seek_compiled(Budget(math.inf))
            time.sleep(0.01)
        return time.monotonic() - started

    def compile_in_background(self) -> bool:
        """Have the cache filled, without loading numba. Returns whether a compiler is at work."""
        with _lock:
            return not _is_switched_off() and self._poll(may_load=False, may_compile=True)

    def _is_worth_compiling(self, budget: Budget) -> bool:
        if Kernel._any_is_compiled or budget.limit <= _SHORT_RUN:
            return self.interpreted_seconds > _INTERPRET_SECONDS_IN_HASTE
        return self.interpreted_seconds > _INTERPRET_SECONDS

    def _seek_compiled(self, budget: Budget) -> float:
        """Load the kernel, or have it compiled and say so. Returns the seconds spent loading."""
        if _is_switched_off():
            return 0.0
        with _lock:
            if time.monotonic() >= self._next_poll:
                self._next_poll = time.monotonic() + _POLL_SECONDS
                if self._poll(may_load=not budget.over(), may_compile=budget.may_compile):
                    budget.note(_COMPILING if self._cache else _NO_CACHE, "kernel")
        started = time.monotonic()
        while self._cache and self._loader and self._loader.is_alive() and not budget.over():
            budget.report("loading the search kernel")
            self._loader.join(0.01)
        if self.failure:
            budget.note(_FAILED.format(self.failure), "kernel")
        return time.monotonic() - started

    def _poll(self, *, may_load: bool, may_compile: bool) -> bool:
        """Start to load or to compile, whichever is due. Returns whether a compiler is at work."""
        from .compiling import Cache, Compiler

        if self.compiled or self.failure:
            return False
        if self._loader and self._loader.is_alive():
            return self._cache is None
        try:
            self._cache = cache = self._cache or Cache.of(self.advance)
            if cache is None:
                if may_load and may_compile:
                    self._loader = in_background(self._load)
                return self._loader is not None
            # This comes first: a compiler that ends after it has filled the cache by then.
            ours_is_running = self._compiler is not None and self._compiler.is_running()
            if self._is_cached(cache):
                if may_load:
                    self._loader = in_background(self._load)
                return False
            if not may_compile:
                return False
            if ours_is_running or cache.is_locked() or self._is_cached(cache):
                return True
            if self._compiler:
                self.failure = self._compiler.error
                return False
            self._compiler = Compiler(self.advance, cache)
        except OSError as error:
            self.failure = str(error)
            return False
        return True

    def _is_cached(self, cache: "Cache") -> bool:
        """A version that has been tried in vain was made by another numba, or another processor."""
        return cache.version() not in (None, self._tried_version)

    def _load(self) -> None:
        from .compiling import describe, jit

        with _loading:
            try:
                if self._cache:
                    self._tried_version = self._cache.version()
                    self._compiled = self._cache.load()
                else:
                    self._compiled = jit(self.advance, cached=False)
            except Exception as error:  # A numba that cannot load may raise anything.
                self.failure = describe(error)
        Kernel._any_is_compiled |= self.compiled


def all_kernels(package: str = "cpsat_ppp", *, with_rare: bool = True) -> list[Kernel]:
    """The `KERNEL` of each of a package's modules that are named `*_kernel.py`, largest first."""
    kernels: list[Kernel] = []
    for folder in getattr(import_module(package), "__path__", ()):
        for path in sorted(Path(folder).rglob("*_kernel.py"), key=os.path.getsize, reverse=True):
            parts = path.relative_to(folder).with_suffix("").parts
            kernels.append(import_module(".".join((package, *parts))).KERNEL)
    return [kernel for kernel in kernels if with_rare or not kernel.is_rare]


def start_compiling() -> None:
    """Have one child process fill the cache, for a program that will soon need the kernels."""
    for kernel in all_kernels(with_rare=False):
        if kernel.compile_in_background():
            return


def load_all_kernels(
    while_compiling: Callable[[], object] = lambda: None, *, with_rare: bool = True
) -> float:
    """For benchmarks, which must time neither the interpreter nor a compiler beside them.

    Those that are not in the cache are compiled side by side. Returns the seconds.
    """
    started, kernels = time.monotonic(), all_kernels(with_rare=with_rare)
    while [kernel for kernel in kernels if kernel.compile_in_background()]:
        while_compiling()
        time.sleep(_POLL_SECONDS)
    return time.monotonic() - started + sum(kernel.load() for kernel in kernels)


def _is_switched_off() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("0", "")
