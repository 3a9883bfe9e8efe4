"""The Progressive Party Problem, solved with local search and OR-Tools CP-SAT.

    import cpsat_ppp as ppp

    problem = ppp.read("classic")
    result = ppp.solve(problem, hosts=13)
    assert ppp.check(problem, result.schedule) == []

The names below are the public interface; the modules behind them may change. Nothing is printed,
and bad input raises InputError.
"""

from . import _early, _paths  # noqa: F401

# isort: split
from importlib import import_module
from typing import TYPE_CHECKING

from .checker import Violation, check
from .files import read, write
from .files.reading import check_certificate
from .model.errors import InputError
from .problem import Boat, Problem
from .request.resolve import amend
from .result import Result
from .runtime.budget import Progress
from .solve import prove, solve

#: These names are imported from their modules on first use, since most runs need none of them.
_ON_FIRST_USE = {
    "Stepper": ".manual.stepper",
    "build_csp": ".formulations.extensible",
    "export": ".formulations.export",
    "read_result": ".request.saved_plans",
}

if TYPE_CHECKING:
    from .formulations.export import export
    from .formulations.extensible import build_csp
    from .manual.stepper import Stepper
    from .request.saved_plans import read_result
else:

    def __getattr__(name):
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_ON_FIRST_USE[name], __name__), name)

    def __dir__():
        return sorted({*globals(), *_ON_FIRST_USE})


__all__ = [
    "Boat",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "Stepper",
    "Violation",
    "amend",
    "build_csp",
    "check",
    "check_certificate",
    "export",
    "prove",
    "read",
    "read_result",
    "solve",
    "write",
]

_paths.register()
