"""Import paths that have no file of their own in this folder."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = "cpsat_ppp"

#: Programs and pickles name things by where a release defined them. Each of those modules is
#: listed with the one that has its names now. A folder comes before the modules in it.
_MOVED = {
    "amend": "request.resolve",
    "budget": "runtime.budget",
    "check": "checker",
    "errors": "model.errors",
    "request.amend": "request.resolve",
    "rules.kinds": "problem",
    "plans": None,
    "plans.saved": "request.saved_plans",
    "data": None,
    "data.boats": "problem",
    "data.check": "checker",
    "data.errors": "model.errors",
    "data.history": "model.history",
    "data.presentation": "model.presentation",
    "data.problem": "problem",
    "data.result": "result",
    "data.violation": "checker",
    "formats": "files",
    "formats.reading": "files.reading",
    "formats.writing": "files.writing",
    "tasks": None,
    "tasks.amend": "request.resolve",
    "tasks.review": "request.saved_plans",
}
_RENAMED = {("model.history", "Event"): "EarlierEvent"}
#: Pickles name these classes by a module that is still there, though another defines them now.
_MOVED_CLASSES = {
    ("rules.match", "Need"): "model.event",
    ("rules.even_by", "Numbers"): "model.event",
    ("rules.wish_by", "Wishes"): "model.event",
    ("rules.distances", "Venue"): "model.places",
}
#: These are installed inside the package, and stand beside it in a clone.
_BESIDE = ("cli", "examples", "instances")


class _OldModule(ModuleType):
    """Re-exports the names of the module that replaced it, which is imported on first use."""

    def __getattr__(self, name: str) -> Any:
        home = _MOVED[self.__name__.removeprefix(f"{_PACKAGE}.")]
        if home is None or (name.startswith("__") and name != "__all__"):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{_PACKAGE}.{home}"), _RENAMED.get((home, name), name))


class _BesideThePackage:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in (f"{_PACKAGE}.{folder}" for folder in _BESIDE):
            return None
        here = Path(__file__).parent
        return PathFinder.find_spec(name, [str(here), str(here.parent)])


def register() -> None:
    """Call this last in the package's `__init__`: `check` and `amend` must stay functions."""
    if not all(Path(__file__).with_name(folder).is_dir() for folder in _BESIDE):
        sys.meta_path.insert(0, _BesideThePackage)
    for old in _MOVED:
        module = sys.modules.setdefault(f"{_PACKAGE}.{old}", _OldModule(f"{_PACKAGE}.{old}"))
        parent, _, name = module.__name__.rpartition(".")
        vars(sys.modules[parent]).setdefault(name, module)
    for (old, name), home in _MOVED_CLASSES.items():
        moved = getattr(import_module(f"{_PACKAGE}.{home}"), name)
        vars(import_module(f"{_PACKAGE}.{old}")).setdefault(name, moved)
