import pytest

import cpsat_ppp as ppp

from support import fleet
from support.brute import schedule_for

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture
def stepper():
    """Three hosts with four seats, and four crews of two."""
    return ppp.Stepper(fleet("5,1;5,1;5,1;0,2;0,2;0,2;0,2", 3), host_set="1-3")


def test_next_solves_one_period_at_a_time():
    stepper = ppp.Stepper(ppp.read("pp1"))
    assert [stepper.next().period for _ in range(2)] == [1, 2]
    assert stepper.open_periods == [3, 4, 5, 6]
    assert ppp.check(ppp.read("pp1", 2), [row[:2] for row in stepper.schedule]) == []


def test_why_and_domains_follow_the_pins(stepper):
    assert stepper.pin(4, 1, 1) == stepper.pin(5, 1, 1) == stepper.pin(4, 2, 2) == []
    assert stepper.why(5, 2, 1) == ["been there in period 1"]
    assert stepper.why(5, 2, 2) == ["met crew 4 in period 1"]
    assert stepper.why(6, 1, 1) == ["no room: 0 seats left for a crew of 2"]
    domains = stepper.domains(2)
    assert list(domains.hosts.items())[:2] == [(4, [2]), (5, [3])]
    assert domains.room == {1: 4, 2: 2, 3: 4}


def test_a_pin_that_breaks_a_rule_changes_nothing(stepper):
    stepper.pin(4, 1, 1)
    assert stepper.pin(4, 2, 1) == ["been there in period 1"]
    assert stepper.pin(4, 2, 5) == ["5 is not a host"]
    assert stepper.problem.pins == ((4, 1, 1),)


def test_undo_reopen_ban_and_unpin(stepper):
    stepper.pin(4, 1, 1)
    stepper.next()
    solved = stepper.schedule
    assert stepper.reopen(1) and [row[0] for row in stepper.schedule[3:]] == [1, None, None, None]
    assert stepper.undo() and stepper.schedule == solved
    assert stepper.ban(5, 1, solved[4][0]) == [] and stepper.open_periods == [1, 2, 3]
    assert stepper.unpin(4, 1) and stepper.problem.pins == ()
    assert [stepper.undo() for _ in range(5)] == [True] * 4 + [False]


def test_an_impossible_period_names_the_crews_at_fault(stepper):
    for crew in (4, 5, 6):
        stepper.ban(crew, 1, 2)
        stepper.ban(crew, 1, 3)
    step = stepper.next()
    assert (step.status, step.period, step.crews) == ("impossible", 1, {4: [1], 5: [1], 6: [1]})
    assert stepper.finish().status == "infeasible"


def test_a_host_that_cannot_be_filled_is_named():
    stepper = ppp.Stepper(fleet("4,1;5,1;0,1;0,2;0,2;0,2", 1), host_set="1-2")
    stepper.ban(3, 1, 1)
    step = stepper.next()
    assert (step.status, step.empty_seats) == ("impossible", {1: 1})


def test_finish_keeps_pins_and_says_what_it_reopened():
    for seed in range(20):
        stepper = ppp.Stepper(ppp.read("pp6", 7), seed=seed)
        stepper.pin(39, 1, 3)
        if [stepper.next().status for _ in range(7)] == ["solved"] * 6 + ["impossible"]:
            break
    before = list(zip(*stepper.schedule, strict=True))
    result = stepper.finish()
    after = list(zip(*result.schedule, strict=True))
    assert result.schedule[38][0] == 3 and stepper.schedule == result.schedule
    assert result.details["reopened"] == [t + 1 for t in range(6) if before[t] != after[t]] != []


def test_finish_agrees_with_brute_force_on_a_pinned_party(stepper):
    stepper.pin(4, 1, 3)
    stepper.ban(5, 2, 1)
    assert bool(stepper.finish().schedule) == bool(schedule_for(stepper.problem, {1, 2, 3}))


def test_a_partial_schedule_is_resumed_with_its_pins(stepper, tmp_path):
    stepper.pin(4, 3, 2)
    stepper.ban(5, 2, 1)
    stepper.next()
    assert stepper.unsaved
    stepper.save(tmp_path / "part.json")
    assert not stepper.unsaved
    other = ppp.Stepper(ppp.read("pp1"))
    other.load(tmp_path / "part.json")
    assert (other.schedule, other.problem) == (stepper.schedule, stepper.problem)
    with pytest.raises(ppp.InputError, match=r"as \.json"):
        stepper.save(tmp_path / "part.csv")


def test_next_follows_a_warm_start():
    plan = ppp.solve(ppp.read("pp1"))
    stepper = ppp.Stepper(ppp.read("classic"), warm_start=plan)
    assert [stepper.next().status for _ in range(7)] == ["solved"] * 6 + ["complete"]
    assert stepper.schedule == plan.schedule
