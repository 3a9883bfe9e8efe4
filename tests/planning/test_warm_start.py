import pytest

import cpsat_ppp as ppp
from cpsat_ppp.planning.nearest import Nearest

from support import DATA, needs_data

pytestmark = pytest.mark.usefixtures("compiled")
METHODS = ["hybrid", "cp", "cp-full", "tabu"]


@pytest.fixture(scope="module")
def valid():
    return ppp.solve(ppp.read("pp1"), workers=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["plan.txt", "plan.json"])
def test_a_valid_file_comes_back_unchanged(valid, method, name, tmp_path):
    ppp.write(valid, tmp_path / name)
    result = ppp.solve(ppp.read("classic"), warm_start=tmp_path / name, method=method, seed=7)
    assert (result.schedule, result.found_by) == (valid.schedule, "warm-start")
    assert result.details["warm_start"] == {"violations": 0, "cells": 174, "cells_changed": 0}


@pytest.mark.parametrize("method", METHODS)
def test_a_broken_schedule_is_repaired_near_itself(valid, method):
    rows = [list(row) for row in valid.schedule]
    rows[19][0] = rows[19][1]
    result = ppp.solve(valid.problem, warm_start=rows, method=method, workers=1)
    report = result.details["warm_start"]
    assert report["violations"] == len(ppp.check(valid.problem, rows)) > 0
    assert 0 < report["cells_changed"] <= 10


@needs_data
@pytest.mark.parametrize("method", ["hybrid", "cp"])
def test_the_reports_overloaded_schedule(method):
    start = DATA / "schedules" / "tabu-pp2-overloaded.txt"
    report = ppp.solve(ppp.read("pp2"), warm_start=start, method=method).details["warm_start"]
    assert report["violations"] == 4 and report["cells_changed"] <= 174 // 3


def broken(name, seed):
    return ppp.solve(ppp.read(name), method="tabu-classic", seed=seed, iterations=100).attempt


@pytest.mark.parametrize("name", ["pp2", "pp4", "pp6"])
def test_a_broken_file_adds_few_solves_before_a_valid_schedule(name, monkeypatch):
    monkeypatch.setattr(Nearest, "briefly", lambda nearest: nearest.grid)

    def solves(seed, start):
        result = ppp.solve(ppp.read(name), method="cp", warm_start=start, seed=seed, workers=1)
        assert result.found_by == "cp-sat"
        return result.stages[-1].counts["solves"]

    hinted = sum(solves(seed, broken(name, seed)) for seed in range(3))
    assert hinted <= 2 * sum(solves(seed, None) for seed in range(3))


@needs_data
def test_a_file_whose_sound_part_is_a_dead_end():
    start = DATA / "edges" / "pp4-broken.txt"
    result = ppp.solve(ppp.read("pp4"), method="cp", warm_start=start, workers=1)
    assert result.status == "feasible"
    assert result.details["warm_start"]["cells_changed"] <= 174 // 3


def test_the_stage_that_came_nearest_is_credited(monkeypatch):
    def solved(seed):
        return ppp.solve(ppp.read("pp2"), warm_start=broken("pp2", seed), workers=1)

    results = [solved(seed) for seed in range(4)]
    monkeypatch.setattr(Nearest, "_period_by_period", lambda nearest: None)
    for seed, result in enumerate(results):
        stage = "tabu" if result.schedule == solved(seed).schedule else "cp-sat"
        assert result.found_by == result.details["pass"]["hint_from"] == stage
    assert "cp-sat" in [result.found_by for result in results]


def test_what_fits_is_used_and_said(valid):
    result = ppp.solve(ppp.read("pp2", 7), warm_start=valid)
    assert result.hosts == list(range(1, 14)) and result.periods == 7
    assert "6 periods, not 7" in result.notes[0] and "hosts are 1-12,16" in result.notes[1]


def test_a_start_for_another_fleet_is_refused(valid):
    with pytest.raises(ppp.InputError, match="another fleet"):
        ppp.solve(ppp.read("ian05"), warm_start=valid)


@pytest.mark.slow
def test_changes_are_counted_after_balancing(valid):
    result = ppp.solve(valid.problem, warm_start=valid, balance=True)
    cells = [[cell for row in r.schedule for cell in row] for r in (valid, result)]
    changed = sum(was != now for was, now in zip(*cells, strict=True))
    assert result.details["warm_start"]["cells_changed"] == changed > 0
    assert result.found_by in ("annealing", "cp-sat")


def test_the_most_periods_for_the_files_hosts(valid):
    result = ppp.solve(ppp.read("classic"), warm_start=valid, max_periods=True)
    assert (result.status, result.hosts, result.periods) == ("optimal", valid.hosts, 10)
