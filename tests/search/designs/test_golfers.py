"""Designs as a stage of the search, through `solve`."""

import subprocess
import sys
from itertools import combinations
from random import Random

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.lowered.constraints import Constraints
from cpsat_ppp.lowered.fixed_hosts import FixedHosts
from cpsat_ppp.search.designs.search import DesignSearch
from cpsat_ppp.search.designs.seating import seat, shape_for
from cpsat_ppp.search.designs.shape import Shape
from cpsat_ppp.solve import new_context

from support import tables

pytestmark = pytest.mark.usefixtures("compiled")


def groups(people, size, periods, **rules):
    return ppp.Problem(boats=[ppp.Boat(0, 1)] * people, periods=periods, group_size=size, **rules)


def at_tables(seats, people, periods):
    boats = [ppp.Boat(each, 0) for each in seats] + [ppp.Boat(0, 1)] * people
    return ppp.Problem(boats=boats, periods=periods, allow_revisits=True)


def test_kirkmans_schoolgirls():
    result = ppp.solve(groups(15, 3, 7), workers=1)
    assert (result.status, result.found_by) == ("feasible", "symmetry")
    assert result.schedule == ppp.solve(groups(15, 3, 7), workers=1).schedule
    assert result.schedule != ppp.solve(groups(15, 3, 7), workers=1, seed=1).schedule


@pytest.mark.parametrize(
    "problem",
    [
        pytest.param(groups(21, 3, 10), id="equal groups"),
        pytest.param(at_tables([4] * 7, 28, 9), id="equal tables"),
        pytest.param(tables(10, 3, 10), id="no revisits"),
        pytest.param(groups(27, 4, 9), id="one fewer"),
        pytest.param(groups(26, 4, 8), id="two fewer"),
        pytest.param(groups(33, 4, 11), id="three fewer"),
        pytest.param(at_tables([3] + [4] * 6, 27, 9), id="one smaller table"),
        pytest.param(groups(24, 4, 7, apart=[(1, 2), (3, 4)], pins=[(5, 2, 25)]), id="side rules"),
    ],
)
@pytest.mark.slow
def test_a_design_serves_its_neighbours(problem):
    result = ppp.solve(problem, workers=1)
    assert result.found_by == "symmetry"
    assert ppp.check(problem, result.schedule) == []


@pytest.mark.parametrize("periods", [6, 7, 8])
def test_an_earlier_round_takes_the_place_of_one_that_is_dropped(periods):
    design = DesignSearch(Shape(blocks=7, size=4, rounds=9), 0).run(new_context(60, 0, 1), 60)
    earlier = [range(first, first + 4) for first in range(1, 29, 4)]
    problem = groups(28, 4, periods, apart=[p for each in earlier for p in combinations(each, 2)])
    party = FixedHosts(Constraints(problem), problem.host_set)
    for seed in range(3):
        assert ppp.check(problem, party.to_schedule(seat(party, design, Random(seed)))) == []


def test_the_most_periods_reach_the_bound():
    result = ppp.solve(groups(28, 4, 1), max_periods=True, workers=1)
    assert (result.status, result.periods) == ("optimal", 9)


def test_an_easy_event_seeks_no_design():
    result = ppp.solve(groups(24, 4, 4), workers=1)
    assert result.schedule
    assert "symmetry" not in [stage.name for stage in result.stages]


def test_there_is_no_shape_for_unequal_crews_or_too_many_periods():
    for problem in ppp.read("pp1"), groups(15, 3, 8):
        assert shape_for(FixedHosts(Constraints(problem), problem.host_set)) is None


def test_kirkmans_schoolgirls_need_no_numba():
    program = (
        "import sys, cpsat_ppp as ppp;"
        "ppp.solve(ppp.Problem(boats=[ppp.Boat(0, 1)] * 15, periods=7, group_size=3), workers=1);"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_tabu_search_mends_a_design_that_breaks_a_rule():
    problem = groups(40, 4, 11, pins=[(1, 1, 41), (2, 1, 41)])
    result = ppp.solve(problem, workers=1)
    assert ppp.check(problem, result.schedule) == []
    assert result.found_by == "tabu"
    assert "symmetry" in [stage.name for stage in result.stages]
