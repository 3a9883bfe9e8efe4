"""The default method is Smith's: hinted, and period by period."""

import pytest
from ortools.sat.python import cp_model

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run
from cpsat_ppp.runtime.cp_sat import SolverOutcome
from cpsat_ppp.search.cp.periods import PeriodSearch

from support import fleet, tables

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture
def solved(monkeypatch):
    """Each model that `CpSolver.solve` is given, with CP-SAT's log."""
    seen, solve = [], cp_model.CpSolver.solve

    def watch(solver, model, *more):
        log = []
        solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
        solver.log_callback = log.append
        status = solve(solver, model, *more)
        seen.append((model, "\n".join(log)))
        return status

    monkeypatch.setattr(cp_model.CpSolver, "solve", watch)
    return seen


def test_each_period_is_a_hinted_solve_of_smiths_csp(solved):
    result = ppp.solve(ppp.read("classic"), hosts=13)
    assert (result.found_by, len(solved)) == ("tabu", 6)
    assert [solve["period"] for solve in result.details["pass"]["periods"]] == [1, 2, 3, 4, 5, 6]
    for model, log in solved:
        assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
        assert "kAllDiff: 29" in log and "kLinear2" in log and "#enforced" in log


def test_cp_sat_calls_each_hint_complete_and_feasible(solved):
    ppp.solve(ppp.read("pp2"))
    assert len(solved) == 6
    assert all("solution hint is complete and is feasible" in log for _, log in solved)


def test_the_domains_are_open(solved):
    """Asked to leave the hint, each model moves guests."""
    ppp.solve(ppp.read("pp1", periods=3))
    for model, _ in list(solved):
        hint = model.proto.solution_hint
        chosen = [
            model.get_bool_var_from_proto_index(index)
            for index, value in zip(hint.vars, hint.values, strict=True)
            if value == 1 and list(model.proto.variables[index].domain) == [0, 1]
        ]
        model.add(sum(chosen) <= len(chosen) - 20)
        model.clear_objective()
        model.clear_hints()
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
        solver.parameters.linearization_level = solver.parameters.symmetry_level = 0
        assert solver.solve(model) == cp_model.OPTIMAL


def test_the_schedule_is_read_from_cp_sat(monkeypatch):
    follow, problem = PeriodSearch.follow_hint, ppp.read("pp1")
    monkeypatch.setattr(PeriodSearch, "follow_hint", lambda *given: follow(*given)[::-1])
    hint = ppp.solve(problem, method="tabu").schedule
    assert ppp.solve(problem).schedule == [row[::-1] for row in hint]


def test_the_pass_runs_once_however_many_host_sets_were_tried():
    result = ppp.solve(ppp.read("classic-free", periods=10), workers=1)
    assert (result.status, len(result.details["pass"]["periods"])) == ("optimal", 10)


def test_the_largest_fleet_that_gets_the_pass():
    sixty = ppp.solve(fleet(";".join(["12,2"] * 60), 12), hosts=24)
    assert len(sixty.details["pass"]["periods"]) == 12
    larger = ppp.solve(tables(13, 4, 2)).details["pass"]
    assert not larger["periods"] and "up to 60" in larger["left_out"]


def test_a_valid_warm_start_is_the_hint_and_comes_back_unchanged():
    problem = ppp.read("pp2")
    given = ppp.solve(problem, method="cp", seed=5).schedule
    result = ppp.solve(problem, warm_start=given)
    assert result.schedule == given and result.details["pass"]["hint_from"] == "warm-start"


def test_a_pass_that_is_cut_short_leaves_the_hint(monkeypatch):
    follow = PeriodSearch.follow_hint

    def interrupted(search, context):
        context.budget._shared.interrupted = True
        return follow(search, context)

    monkeypatch.setattr(PeriodSearch, "follow_hint", interrupted)
    result = ppp.solve(ppp.read("pp1"))
    assert result.status == "feasible" and result.details["pass"]["left_out"] == "interrupted"


def test_the_output_tells_of_the_pass(capsys):
    assert run(["solve", "ian03", "--verbose"]) == 0
    out, err = capsys.readouterr()
    assert "CP-SAT solved 6 periods in turn and kept the hint." in out
    assert all(f"CP-SAT, period {t}: " in err for t in range(1, 7))


def test_cp_sat_stopping_just_before_the_limit_is_no_rejection(monkeypatch):
    monkeypatch.setattr("cpsat_ppp.search.cp.window.run_cp_sat", lambda *_, **__: SolverOutcome())
    result = ppp.solve(ppp.read("pp1"))
    assert (result.status, result.details["pass"]["left_out"]) == ("feasible", "time ran out")


def test_a_false_rejection_by_cp_sat_keeps_the_improved_plan(monkeypatch):
    problem = fleet("6,1;6,1;6,1;0,1;0,1;0,1", 1, host_set={1, 2, 3})
    refuted = SolverOutcome(infeasible=True)
    monkeypatch.setattr("cpsat_ppp.search.cp.window.run_cp_sat", lambda *_, **__: refuted)
    result = ppp.solve(problem, warm_start=[[1], [2], [3], [1], [1], [1]], balance=True)
    assert sorted(result.schedule[3:]) == [[1], [2], [3]]
    assert "CP-SAT rejects" in result.notes[-1]
