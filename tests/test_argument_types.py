"""Every argument of every public function refuses a value of the wrong type with InputError."""

import inspect
from pathlib import Path

import numpy as np
import pytest

import cpsat_ppp as ppp
from cpsat_ppp.bench import benchmark

PROBLEM = ppp.read("ppp-m1")
#: No argument takes any of these.
NONSENSE = [object(), b"bytes", 1j, [object()], [[object()]], {"key": object()}]
#: Each suits some argument. The others must refuse it, or use it without a crash.
ODD = [None, True, 7, 2.5, "text", [], [None], [2.5], [["a"]], {1: 2}, Path("a"), print, PROBLEM]


def fleet_of_one(capacity, crew, name=None):
    return ppp.Problem(boats=[ppp.Boat(capacity, crew, name)], periods=1)


def calls():
    """Each public callable, with arguments that work."""
    result = ppp.solve(PROBLEM, method="tabu")
    stepper, visit = ppp.Stepper(PROBLEM), {"crew": 4, "period": 1, "host": 1}
    quick = {"method": "greedy", "time_limit": 1}
    return {
        "Boat": (fleet_of_one, {"capacity": 4, "crew": 2}),
        "Problem": (ppp.Problem, {"boats": PROBLEM.boats, "periods": 2}),
        "Stepper": (ppp.Stepper, {"problem": PROBLEM}),
        "amend": (ppp.amend, {"problem": PROBLEM}),
        "benchmark": (benchmark, {"sources": ["ppp-m1"], "methods": ["greedy"], "seeds": [0]}),
        "build_csp": (ppp.build_csp, {"problem": PROBLEM}),
        "Csp.hint": (ppp.build_csp(PROBLEM).hint, {}),
        "Csp.schedule": (ppp.build_csp(PROBLEM).schedule, {}),
        "check": (ppp.check, {"problem": PROBLEM, "schedule": result.schedule}),
        "check_certificate": (ppp.check_certificate, {}),
        "export": (ppp.export, {"problem": PROBLEM, "path": "model.pbtxt", "method": "cp"}),
        "prove": (ppp.prove, {"problem": PROBLEM, **quick}),
        "read": (ppp.read, {"source": "ppp-m1"}),
        "read_result": (ppp.read_result, {"source": result.schedule, "problem": PROBLEM}),
        "solve": (ppp.solve, {"problem": PROBLEM, **quick}),
        "write": (ppp.write, {"result": result, "path": "plan.html"}),
        **{f"Stepper.{n}": (getattr(stepper, n), visit) for n in ("pin", "ban", "unpin", "why")},
        **{
            f"Stepper.{n}": (getattr(stepper, n), {}) for n in ("domains", "reopen", "save", "load")
        },
    }


def arguments_of(function):
    return inspect.signature(function).parameters


def outcome(function, arguments):
    try:
        function(**arguments)
    except ppp.InputError:
        return "refused"
    except Exception as error:
        return repr(error)
    return "accepted"


def test_every_public_function_is_tried():
    records = {"InputError", "Progress", "Result", "Violation"}
    assert set(ppp.__all__) - records <= calls().keys()


def test_wrong_types_raise_input_error(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    faults = []
    for label, (function, good) in calls().items():
        for name in arguments_of(function):
            for value in NONSENSE + ODD:
                if (name, value) == ("scheduler", "text"):  # It would be taken for an address.
                    continue
                allowed = ["refused"] if value in NONSENSE else ["refused", "accepted"]
                if (got := outcome(function, {**good, name: value})) not in allowed:
                    faults.append(f"{label}({name}={value!r:.20}): {got}")
    assert faults == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"balance": "no"}, "balance must be True or False, not 'no'"),
        ({"progress": 5}, "progress must be a function or None, not 5"),
        ({"scheduler": 8786}, "scheduler must be text or None, not 8786"),
    ],
)
def test_the_error_names_the_argument(arguments, message):
    with pytest.raises(ppp.InputError, match=f"^{message}$"):
        ppp.solve(PROBLEM, **arguments)


def test_numpy_and_iterators_stand_for_numbers_and_lists():
    result = ppp.solve(
        PROBLEM,
        host_set=np.arange(1, 4),
        pins=(visit for visit in [(4, 1, np.int32(2))]),
        time_limit=np.float32(20),
        suggest=np.False_,
        method="tabu",
    )
    assert result.schedule[3][0] == 2
    assert ppp.read_result(np.array(result.schedule), PROBLEM).status == "feasible"
