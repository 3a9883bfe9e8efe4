"""All that speaks to numba: the types of a kernel's arguments, compiling it, and calling it."""

import dataclasses
import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba.extending import register_jitable

#: Division does not raise. A kernel allocates nothing, so it does without numba's runtime, which
#: would count the references to every array of a state in every call of a helper. `_nrt` is in the
#: docstring of `register_jitable`, but not in numba's manual: docs/search.md says what rests on it.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def cache_folder(advance: Callable[..., Any]) -> Path:
    """Where numba keeps this function's machine code."""
    return Path(_jit(cache=True)(advance).stats.cache_path).absolute()


def target() -> str:
    """What machine code must have been made for. For any other, numba would compile anew."""
    processor = numba.config.CPU_NAME or binding.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    with suppress(RuntimeError):  # LLVM cannot tell the features of every processor.
        features = binding.get_host_cpu_features().flatten() if features is None else features
    return f"{numba.__version__} {processor} {features} {numba.config.ENABLE_AVX}"


def compile_or_load(
    advance: Callable[..., Any], helpers: Iterable[Callable[..., Any]], *, cached: bool
) -> Callable[..., Any]:
    """`advance` as machine code. It takes the same arguments, and changes them in the same way."""
    for helper in helpers:
        _register(helper)
    parameters = inspect.signature(advance).parameters.values()
    examples = tuple(_example(parameter.annotation) for parameter in parameters)
    signature = tuple(map(numba.typeof, _to_numpy(examples, [])))
    compiled = _jit(signature, cache=cached)(advance)

    def call(*arguments: Any) -> Any:
        records: list[tuple[Any, np.void]] = []
        result = compiled(*_to_numpy(arguments, records))
        for original, record in records:
            for name, value in zip(record.dtype.names or (), record.item(), strict=True):
                setattr(original, name, value)
        return result

    return call


def _jit(*signature: Any, cache: bool) -> Any:
    if numba.config.DISABLE_JIT:
        raise RuntimeError("numba's configuration sets disable_jit")
    return numba.njit(*signature, cache=cache, nogil=True, **_OPTIONS)


@cache
def _register(helper: Callable[..., Any]) -> None:
    """Helpers are inlined, so that the state is not copied for each call."""
    register_jitable(forceinline=True, **_OPTIONS)(helper)


def _example(kind: Any) -> Any:
    """Any value of an annotated type."""
    if hasattr(kind, "__metadata__"):
        code, dimensions = kind.__metadata__
        return np.zeros((1,) * dimensions, code).data
    return kind(*map(_example, inspect.get_annotations(kind).values()))


def _to_numpy(value: Any, records: list[tuple[Any, np.void]]) -> Any:
    """Arrays share their memory. Dataclasses are copied into records, which `records` lists."""
    if isinstance(value, memoryview):
        return np.asarray(value)
    if isinstance(value, tuple):
        items = [_to_numpy(item, records) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    if not dataclasses.is_dataclass(value):
        return value
    dtype = _record_type(value.__class__)
    record = np.array([tuple(getattr(value, name) for name in dtype.names)], dtype)[0]
    records.append((value, record))
    return record


@cache
def _record_type(dataclass: Any) -> Any:
    return np.dtype([(field.name, field.type) for field in dataclasses.fields(dataclass)])
