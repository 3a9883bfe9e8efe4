"""The methods by name, and which options each can honour."""

from dataclasses import dataclass
from typing import Literal

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.words import flag, listing
from cpsat_ppp.problem import Problem
from cpsat_ppp.search.strategy import HYBRID, Strategy

_SEARCH = frozenset({"max_periods", "min_periods", "keep", "warm_start"})
_ALL = _SEARCH | {"best_effort", "scheduler"}
_CP_SAT = frozenset({"cp_sat"})
_HEURISTIC = frozenset({"iterations", "grow_hosts"})


@dataclass(frozen=True)
class MethodInfo:
    """`search` is a strategy for our own search, or a 'module:function' of `formulations`."""

    about: str
    search: Strategy | str
    options: frozenset[str] = frozenset()


MethodName = Literal[
    "hybrid",
    "cp",
    "cp-full",
    "smith",
    "greedy",
    "tabu",
    "tabu-classic",
    "metropolis",
    "ilp1",
    "ilp2",
    "mllp",
]
METHODS = {
    "hybrid": MethodInfo(
        "Greedy and tabu search, then CP-SAT period by period (the default)", HYBRID, _ALL | _CP_SAT
    ),
    "cp": MethodInfo(
        "CP-SAT period by period, with no tabu search", Strategy(None, "periods"), _SEARCH | _CP_SAT
    ),
    "cp-full": MethodInfo(
        "CP-SAT on all periods at once, hinted by tabu search",
        Strategy("tabu", "whole"),
        _SEARCH | _CP_SAT,
    ),
    "smith": MethodInfo("The whole CSP under Smith's own search order", "smith:solve", _CP_SAT),
    "greedy": MethodInfo(
        "The greedy start alone", Strategy("greedy", None), frozenset({"max_periods"})
    ),
    "tabu": MethodInfo(
        "Greedy and tabu search with constraint weights, without CP-SAT",
        Strategy("tabu", None),
        _ALL,
    ),
    "tabu-classic": MethodInfo(
        "The greedy and tabu search of Chesta's report",
        "tabu_classic:solve",
        _HEURISTIC | {"tabu_length", "shrink_tabu"},
    ),
    "metropolis": MethodInfo(
        "Random single changes at a fixed temperature",
        "metropolis:solve",
        _HEURISTIC | {"temperature"},
    ),
    "ilp1": MethodInfo("The first integer program, on a MIP solver", "ilp:solve_ilp1"),
    "ilp2": MethodInfo("The second integer program, on a MIP solver", "ilp:solve_ilp2"),
    "mllp": MethodInfo("Hooker's logical formulation, in CP-SAT", "mllp:solve", _CP_SAT),
}


def require_method(name: str) -> None:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"there is no method {name!r}: choose from {listing(METHODS)}")


def require_classic_rules(name: str, problem: Problem) -> None:
    """The published systems state the classic problem, with its side rules, and no more."""
    if isinstance(METHODS[name].search, str) and problem.event_rules:
        ours = listing(other for other, info in METHODS.items() if not isinstance(info.search, str))
        # Other flags set these two as well, and the one to name is the one that was typed.
        key = min(problem.event_rules, key=lambda key: key in ("max_meetings", "distances"))
        rule = flag(key) if key.islower() else f"rule {key}"
        raise InputError(f"the method {name} is as published, and knows no {rule}; {ours} do")


def able_to_honour(option: str) -> str | None:
    """The methods that honour an option, if only some do."""
    able = [name for name, info in METHODS.items() if option in info.options]
    return listing(able) if able else None
