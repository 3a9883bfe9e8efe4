import pytest

import cpsat_ppp as ppp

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


def test_the_most_periods_for_the_files_hosts(valid):
    result = ppp.solve(ppp.read("classic"), warm_start=valid, max_periods=True)
    assert (result.status, result.hosts, result.periods) == ("optimal", valid.hosts, 10)
