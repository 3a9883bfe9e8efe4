"""Whether numba's cache has a kernel, and the process that puts it there."""

import hashlib
import inspect
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

_HERE = Path(__file__).parent
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}"


class Cache:
    """One kernel in numba's cache, and a receipt that says what its files were made from.

    numba notices changes only in the file of the cached function, and runs damaged machine code
    without a check. So the receipt has a checksum of those files and of all the source that the
    kernel uses. It can be read without importing numba.
    """

    def __init__(self, root: Path, advance: Callable[..., Any]) -> None:
        self.root, self._advance = root, advance
        self._source_digest = _source_digest(advance)
        source = Path(inspect.getfile(advance))
        self._pattern = f"{source.stem}.{advance.__name__}-*.{_PYTHON}*.nb[ic]"
        # Several installations may share a root.
        installation = hashlib.sha256(os.fsencode(source.absolute())).hexdigest()[:8]
        self._receipt = root / f"{source.stem}-{installation}-{_PYTHON}.json"

    @classmethod
    def of(cls, advance: Callable[..., Any]) -> Self | None:
        """With its receipt in the first folder that can be written, if there is one."""
        for root in _cache_roots():
            with suppress(OSError):
                root.mkdir(parents=True, exist_ok=True)
                probe = root / f"probe-{os.urandom(4).hex()}"
                probe.touch()
                probe.unlink()
                return cls(root, advance)
        return None

    def version(self) -> int | None:
        """A number that changes whenever the cache is filled. None unless it is full and intact."""
        return self._receipt.stat().st_mtime_ns if self._targets() else None

    def load(self) -> Callable[..., Any] | None:
        """The compiled kernel. None if the cache was filled for another numba or processor."""
        return jit(self._advance, cached=True) if self._target() in self._targets() else None

    def fill(self) -> None:
        from .numba_calls import cache_folder

        folder, targets = cache_folder(self._advance), self._targets()
        if not targets:
            for path in folder.glob(self._pattern):
                path.unlink()
        jit(self._advance, cached=True)
        targets = sorted({*targets, self._target()})
        receipt = {"folder": str(folder), "checksum": self._checksum(folder), "targets": targets}
        self._receipt.write_text(json.dumps(receipt), encoding="ascii")

    @contextmanager
    def lock(self, wait: float) -> Iterator[None]:
        """Held while the kernel is compiled. Raises TimeoutError after `wait` seconds."""
        from filelock import FileLock

        with ExitStack() as stack:
            # On a file system without locks, two processes may compile one kernel.
            with suppress(NotImplementedError):
                stack.enter_context(FileLock(self._receipt.with_suffix(".lock"), timeout=wait))
            yield

    def is_locked(self) -> bool:
        try:
            with self.lock(wait=0):
                return False
        except TimeoutError:
            return True

    def _target(self) -> str:
        from .numba_calls import cache_folder, target

        return f"{target()} {cache_folder(self._advance)}"

    def _targets(self) -> list[str]:
        """What the kernel has been compiled for, unless its source or its files have changed."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            receipt = json.loads(self._receipt.read_bytes())
            if receipt["checksum"] == self._checksum(Path(receipt["folder"])):
                return list(receipt["targets"])
        return []

    def _checksum(self, folder: Path) -> str:
        contents = b"".join(path.read_bytes() for path in sorted(folder.glob(self._pattern)))
        return hashlib.sha256(self._source_digest.encode() + contents).hexdigest()


class Compiler:
    """A child process that fills the cache. It outlives this one, and shares none of its pipes."""

    def __init__(self, advance: Callable[..., Any], cache: Cache) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("this program has no Python interpreter that it could start")
        #: The reason to give if the process ends and the cache is not filled.
        self.error = "the compiler was stopped"
        command = [sys.executable, "-P", "-m", f"{__package__}.fill_cache", str(cache.root)]
        search_path = os.pathsep.join(map(os.path.abspath, sys.path))
        # It starts in this process's folder, where numba reads `.numba_config.yaml`.
        self._process = subprocess.Popen(
            [*command, advance.__module__],
            env={**os.environ, "PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            # Ctrl-C at the terminal is not for the compiler.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._watcher = threading.Thread(target=self._watch, name="ppp-cp compiler", daemon=True)
        self._watcher.start()

    def is_running(self) -> bool:
        return self._watcher.is_alive()

    def _watch(self) -> None:
        _, errors = self._process.communicate()
        lines = errors.decode(errors="replace").strip().splitlines()
        if lines:
            self.error = lines[-1]


def jit(advance: Callable[..., Any], *, cached: bool) -> Callable[..., Any]:
    """The compiled kernel. Unless it is in numba's cache, this takes many seconds."""
    from .numba_calls import compile_or_load

    return compile_or_load(advance, _functions_used(advance)[1:], cached=cached)


def describe(error: Exception) -> str:
    """An error in one line."""
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line}"


def _cache_roots() -> list[Path]:
    """The folder that NUMBA_CACHE_DIR names; else the package's own, then the user's."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return [Path(chosen).absolute() / "ppp-cp"]
    roots = [_HERE / "__pycache__"]
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    users = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual))
    # numba first tests the package's folder through `tempfile`. On Windows that goes on trying
    # other names where it is denied access (CPython's issue 66305), so numba must not be asked.
    if users.is_absolute() and sys.platform != "win32":
        roots.append(users / "ppp-cp")
    return roots


def _globals_used(function: Callable[..., Any]) -> dict[str, Any]:
    known = function.__globals__
    return {name: known[name] for name in function.__code__.co_names if name in known}


def _functions_used(advance: Callable[..., Any]) -> list[Callable[..., Any]]:
    """`advance`, and every Python function that it calls, directly or not."""
    functions = [advance]
    for function in functions:
        for value in _globals_used(function).values():
            if inspect.isfunction(value) and value not in functions:
                functions.append(value)
    return functions


def _source_digest(advance: Callable[..., Any]) -> str:
    """Changes with the kernel's source files, its constants and the fields of its arguments."""
    functions = _functions_used(advance)
    files = {Path(inspect.getfile(function)) for function in functions}
    # Some releases of numba take a file whose time has changed to be another.
    facts = [_fields(advance), str(os.path.getmtime(inspect.getfile(advance)))]
    for function in functions:
        used = _globals_used(function).items()
        facts += [
            f"{name}={value}" for name, value in used if isinstance(value, int | float | tuple)
        ]
    sources = [path.read_bytes() for path in (_HERE / "numba_calls.py", *sorted(files))]
    return hashlib.sha256(repr(facts).encode() + b"".join(sources)).hexdigest()


def _fields(annotated: Any) -> str:
    """The names and types of a function's arguments or a record's fields, to any depth."""
    fields = inspect.get_annotations(annotated).items()
    return repr([(name, kind, inspect.isclass(kind) and _fields(kind)) for name, kind in fields])
