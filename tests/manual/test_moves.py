"""Moves that may break rules, their reasons against the checker, and repair."""

import threading
from dataclasses import replace
from itertools import product

import pytest

import cpsat_ppp as ppp

from support import fleet

pytestmark = pytest.mark.usefixtures("compiled")


def people(sizes, periods, capacity=0):
    boats = [ppp.Boat(capacity, size, f"P{number}") for number, size in enumerate(sizes, 1)]
    teams = tuple("abc"[number % 3] for number in range(len(boats)))
    return ppp.Problem(boats=boats, periods=periods, columns={"team": teams})


RALLY = fleet("6,1;6,1;5,1;5,1;0,2;0,2;0,2;0,1;0,1;0,1", 3)
STREET = {"x": "0123" + "0" * 6, "y": "0" * 10, "need": " " * 9 + "a", "offer": "aaa" + " " * 7}
ON_A_STREET = replace(RALLY, columns={name: tuple(cells) for name, cells in STREET.items()})
EVENTS = {
    "rally": ppp.amend(RALLY, host_set="1-4", apart=["5,6", "7,1"], bans="8:2:3"),
    "revisits": ppp.amend(RALLY, host_set="1-4", allow_revisits=True, max_meetings=2),
    "groups": ppp.amend(people([1] * 11, 2), groups=4, mix_by="team"),
    "couples": ppp.amend(people([2, 2, 2, 1, 1, 1, 1, 1], 2), groups=4),
    "breaks": ppp.amend(people([1] * 10, 2), group_size=3, sit_out=True),
    "turns": ppp.amend(people([2] * 9, 3, capacity=8), take_turns=True, max_meetings=2),
    "together": ppp.amend(RALLY, host_set="1-4", together=["8,9"], meet=["5,10"], stay=[7]),
    "absent": ppp.amend(people([1] * 10, 2), groups=4, absent=["1:2", "2:2"]),
    "fewest guests": ppp.amend(RALLY, host_set="1-4", min_guests=1),
    "walks": ppp.amend(ON_A_STREET, host_set="1-4", max_walk=2, match=["need=offer"]),
}


def solved(problem):
    stepper = ppp.Stepper(problem)
    assert stepper.finish().schedule
    return stepper


def is_valid(problem, schedule, period, moves):
    rows = [list(row) for row in schedule]
    for crew, host in moves.items():
        rows[crew - 1][period - 1] = host
    return not ppp.check(problem, rows)


def traded(schedule, a, b):
    """The schedule in which the two have each other's roles."""
    other = {a: b, b: a}
    rows = (schedule[other.get(crew, crew) - 1] for crew in range(1, len(schedule) + 1))
    return [[other.get(host, host) for host in row] for row in rows]


def assert_agrees_with_the_checker(problem):
    stepper = solved(problem)
    schedule, crews = stepper.schedule, sorted(stepper.domains(1).hosts)
    for crew, period in product(crews, range(1, problem.periods + 1)):
        for host, reasons in stepper.places(crew, period).items():
            assert (not reasons) == is_valid(problem, schedule, period, {crew: host}), reasons
        at = {other: schedule[other - 1][period - 1] for other in crews}
        others = [other for other in crews if at[other] != at[crew]]
        if at[crew] == crew:
            able = [o for o in others if not ppp.check(problem, traded(schedule, crew, o))]
        else:
            moves = {other: {crew: at[other], other: at[crew]} for other in others}
            able = [other for other in others if is_valid(problem, schedule, period, moves[other])]
        assert stepper.swaps(crew, period) == able


@pytest.mark.parametrize("name", EVENTS)
def test_places_and_swaps_agree_with_the_checker(name):
    assert_agrees_with_the_checker(EVENTS[name])


@pytest.mark.parametrize("name", EVENTS)
def test_open_periods_break_no_rule(name):
    stepper = solved(EVENTS[name])
    for period in range(EVENTS[name].periods, 0, -1):
        assert stepper.reopen(period) and stepper.violations == []


def test_a_rule_with_no_wording_of_its_own_gives_its_violation():
    stepper = ppp.Stepper(EVENTS["together"])
    assert stepper.places(8, 1)[2] == []
    stepper.pin(8, 1, 2)
    assert stepper.places(9, 1)[3] == ["8 and 9 must stay together but are parted in period 1"]
    assert stepper.places(9, 1)[2] == []


def test_someone_who_is_away_cannot_be_moved():
    stepper = solved(EVENTS["absent"])
    assert stepper.move(1, 2, 11) == stepper.swap(3, 2, 1) == ["P1 is away in period 2"]


def test_an_aim_does_not_change_the_solved_periods():
    stepper = ppp.Stepper(ON_A_STREET, host_set="1-4", short_walks=True)
    stepper.next()
    stepper.next()
    result = stepper.finish()
    assert result.details["reopened"] == [] and result.problem.pins == ()


def test_a_move_may_break_a_rule_and_repair_changes_little():
    problem = ppp.amend(RALLY, host_set="1-4")
    stepper = solved(problem)
    revisited = stepper.schedule[9][0]
    assert stepper.pin(10, 2, revisited) != [] and stepper.violations == []
    assert stepper.move(10, 2, revisited) == []
    assert "revisit" in {violation.rule for violation in stepper.violations}
    broken, result = stepper.schedule, stepper.repair()
    assert stepper.violations == [] and stepper.schedule == result.schedule
    assert stepper.schedule[9][1] == revisited and ppp.check(problem, stepper.schedule) == []
    assert result.details["replan"]["fewest"]
    assert stepper.undo() and stepper.schedule == broken


@pytest.mark.parametrize("name", ["groups", "breaks", "turns"])
def test_a_swap_is_pinned_and_repaired(name):
    stepper = solved(EVENTS[name])
    at = {crew: row[0] for crew, row in enumerate(stepper.schedule[:9], 1)}
    guests = [crew for crew, host in at.items() if host not in (crew, None)]
    crew, other = guests[0], next(each for each in guests if at[each] != at[guests[0]])
    assert stepper.swap(crew, 1, other) == []
    assert set(stepper.problem.pins) == {(crew, 1, at[other]), (other, 1, at[crew])}
    assert stepper.repair().schedule and ppp.check(stepper.problem, stepper.schedule) == []


def test_repair_leaves_open_periods_open():
    stepper = ppp.Stepper(RALLY, host_set="1-4")
    stepper.next()
    stepper.next()
    assert stepper.violations == []
    stepper.move(10, 2, stepper.schedule[9][0])
    assert stepper.violations and stepper.repair().schedule
    assert (stepper.violations, stepper.open_periods) == ([], [3])


def test_a_move_that_no_repair_could_help_is_refused():
    stepper = ppp.Stepper(RALLY, host_set="1-4")
    stepper.pin(5, 1, 1)
    assert stepper.move(5, 2, 1) != [] and stepper.problem.pins == ((5, 1, 1),)


def test_stop_ends_a_solve_with_what_it_has():
    stop = threading.Event()
    hard = ppp.read("pp2", 10)
    result = ppp.solve(hard, stop=stop, progress=lambda _: stop.set(), time_limit=600)
    assert result.interrupted and result.status == "unknown"


def test_a_host_that_is_swapped_trades_its_whole_role():
    stepper = solved(EVENTS["turns"])
    before = stepper.schedule
    host = before[0][0]
    other = next(crew for crew, row in enumerate(before, 1) if row[0] not in (host, crew))
    assert stepper.swap(host, 1, other) == []
    assert stepper.schedule == traded(before, host, other) and stepper.violations == []
    assert stepper.problem.pins == ((other, 1, other),)


def test_two_who_stay_together_need_two_seats():
    stepper = ppp.Stepper(people([1] * 9, 2), group_size=3, together=["1,2"])
    assert stepper.move(3, 1, 10) == stepper.move(4, 1, 10) == []
    places = stepper.places(1, 1)
    assert places[10] == ["no room: 1 seat left for 2 who stay together"] and places[11] == []


def test_a_schedule_is_adopted_with_a_visit_that_is_banned():
    before = solved(EVENTS["rally"]).schedule
    stepper = ppp.Stepper(EVENTS["rally"], bans=[(9, 1, before[8][0])])
    stepper.adopt(before)
    assert stepper.schedule == before and [v.rule for v in stepper.violations] == ["ban"]
