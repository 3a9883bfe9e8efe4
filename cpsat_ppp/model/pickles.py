"""Open the pickles of earlier releases, whose classes had fewer fields."""

from dataclasses import MISSING, fields
from typing import Any


def set_state(instance: Any, state: dict[str, Any]) -> None:
    """A dataclass's `__setstate__`. A field with a plain default finds it on the class."""
    for field in fields(instance):
        if field.name not in state and field.default_factory is not MISSING:
            vars(instance)[field.name] = field.default_factory()
    vars(instance).update(state)


def get_state(instance: Any) -> dict[str, Any]:
    """A dataclass's `__getstate__`, which leaves out what it has only cached."""
    return {field.name: getattr(instance, field.name) for field in fields(instance)}
