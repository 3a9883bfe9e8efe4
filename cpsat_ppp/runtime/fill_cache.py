"""The child process that compiles kernels: `fill_cache.py FOLDER MODULE`."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from .compiling import Cache, describe
from .kernels import all_kernels

#: Another process holds a lock for an instant just to test it.
_SECONDS_FOR_A_LOCK = 0.5


def main(folder: str, module: str) -> None:
    """Compile the kernel that is needed now, and then those of its package that soon will be."""
    try:
        cache = Cache(Path(folder), import_module(module).KERNEL.advance)
        with cache.lock(_SECONDS_FOR_A_LOCK):
            cache.fill()
    except TimeoutError:  # Another process is compiling it.
        return
    except Exception as error:
        sys.exit(describe(error))
    if hasattr(os, "nice"):
        os.nice(5)
    for kernel in all_kernels(module.partition(".")[0], with_rare=False):
        with suppress(Exception):  # The run that needs this kernel will report the fault.
            cache = Cache(Path(folder), kernel.advance)
            with cache.lock(_SECONDS_FOR_A_LOCK):
                if not cache.version():
                    cache.fill()


if __name__ == "__main__":
    main(*sys.argv[1:])
