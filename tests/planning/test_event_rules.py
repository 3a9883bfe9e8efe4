"""Groups, breaks and turns, as organisers ask for them."""

import json
from collections import Counter
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

import cpsat_ppp as ppp

from support import brute_events as brute
from support import fleet

pytestmark = pytest.mark.usefixtures("compiled")


def people(count, periods, **columns):
    boats = [ppp.Boat(0, 1, f"Guest {n}") for n in range(1, count + 1)]
    columns = {heading: tuple(cells) for heading, cells in columns.items()}
    return ppp.Problem(boats=boats, periods=periods, columns=columns)


def homes(count, capacity, periods):
    return fleet(";".join([f"{capacity},2"] * count), periods)


def solved(problem, **options):
    result = ppp.solve(problem, workers=1, suggest=False, time_limit=30, **options)
    assert result.schedule, result.status
    hosts = result.problem.host_set or set(result.hosts)
    assert result.problem.past or brute.is_valid(result.problem, hosts, result.schedule)
    return result


def sizes(result, period):
    cells = [
        row[period] for row, b in zip(result.schedule, result.problem.boats, strict=True) if b.crew
    ]
    return sorted(Counter(filter(None, cells)).values())


@pytest.mark.parametrize(
    ("groups", "size", "periods"),
    [
        (4, 4, 5),
        (9, 9, 10),
        (6, 2, 11),
        (50, 2, 99),
        (6, 3, 8),
        (6, 4, 6),
        (14, 8, 6),
        (100, 5, 10),
    ],
)
def test_equal_groups(groups, size, periods):
    assert sizes(solved(people(groups * size, periods), group_size=size), -1) == [size] * groups


def test_groups_differ_by_one_at_most():
    result = solved(people(30, 7), group_size=4)
    assert all(sizes(result, t) == [3, 3, 4, 4, 4, 4, 4, 4] for t in range(7))
    assert len(result.details["pass"]["periods"]) == 7


@pytest.mark.parametrize(("count", "size", "periods"), [(30, 4, 6), (9, 2, 9), (11, 3, 4)])
def test_breaks_are_shared_out(count, size, periods):
    result = solved(people(count, periods), group_size=size, sit_out=True)
    assert sizes(result, 0) == [size] * (count // size)


@pytest.mark.parametrize(
    ("count", "capacity", "periods"), [(9, 6, 3), (11, 8, 3), (16, 8, 4), (25, 10, 5), (200, 8, 3)]
)
def test_taking_turns_fills_the_homes_evenly(count, capacity, periods):
    result = solved(homes(count, capacity, periods), take_turns=True)
    assert all(sizes(result, t)[0] > 1 for t in range(periods))


@pytest.mark.parametrize(
    ("problem", "rules", "words"),
    [
        (people(16, 6), {"group_size": 4}, "18 meetings, and there are only 15 others"),
        (people(12, 2), {"group_size": 4}, "at least 4 in one of them"),
        (homes(10, 8, 3), {"take_turns": True}, "have only 3 homes to go to"),
        (homes(2, 8, 3), {"take_turns": True}, "2 homes can host once each"),
        (homes(9, 5, 3), {"take_turns": True}, "hold 15 of the 18 people"),
        (people(6, 1, firm="aaabbc"), {"groups": 2, "apart_by": "firm"}, "2 groups cannot keep"),
    ],
)
def test_counting_gives_the_numbers(problem, rules, words):
    result = ppp.solve(problem, suggest=False, **rules)
    assert result.status == "infeasible" and words in result.proof.reason


@pytest.mark.parametrize("method", ["hybrid", "tabu", "cp"])
def test_columns_are_kept_apart_and_mixed(method):
    staff = people(
        24, 3, Firm="abcdefgh" * 3, Team="x" * 12 + "y" * 12, Boss=["yes"] * 4 + ["No"] * 20
    )
    rules = {"groups": 6, "apart_by": ["firm", "boss"], "mix_by": "team", "max_meetings": 2}
    problem = solved(staff, method=method, **rules).problem
    assert problem.apart_by[1].sets == ({1, 2, 3, 4},) and len(problem.mix_by[0].sets) == 2


def test_more_hosts_need_not_work_when_mixing():
    """Two hosts may take two of the three alike, and three hosts only one each."""
    problem = fleet("9,0;9,0;0,0;0,1;0,1;0,1", 1, mix_by=[("team", [[4, 5, 6]])])
    refuted = ppp.solve(problem, hosts=3, suggest=False)
    assert (refuted.status, refuted.lower_bound) == ("infeasible", None)
    assert ppp.solve(problem, hosts=2).schedule


EVENTS = {
    "groups": (people(14, 3), {"group_size": 3}),
    "breaks": (people(14, 3), {"group_size": 3, "sit_out": True}),
    "turns": (homes(14, 8, 3), {"take_turns": True}),
    "club": (people(12, 3), {"take_turns": True, "groups": 5}),
    "twice": (people(12, 4, team="ab" * 6), {"groups": 3, "max_meetings": 2, "mix_by": "team"}),
}


@pytest.fixture(params=EVENTS)
def event(request):
    problem, rules = EVENTS[request.param]
    return ppp.amend(problem, **rules)


def test_a_result_stands_alone(event, tmp_path):
    result = solved(event)
    ppp.write(result, tmp_path / "plan.json")
    opened = ppp.read_result(tmp_path / "plan.json")
    assert (opened.problem, opened.schedule) == (event, result.schedule)
    assert (
        event.event_rules.keys()
        <= json.loads((tmp_path / "plan.json").read_text())["problem"].keys()
    )


@pytest.mark.parametrize("method", ["hybrid", "tabu", "cp"])
def test_warm_starts_and_pins(event, method):
    given = solved(event, method=method, seed=3).schedule
    assert solved(event, method=method, warm_start=given).schedule == given
    crew = next(b for b, row in enumerate(given, 1) if row[1] not in (None, b))
    moved = solved(event, method=method, warm_start=given, bans=[(crew, 2, given[crew - 1][1])])
    assert 0 < moved.details["warm_start"]["cells_changed"] < 15
    assert solved(event, method=method, pins=[(crew, 1, given[crew - 1][1])]).schedule


def test_the_past_counts_toward_breaks_turns_and_meetings(event):
    given = solved(event).schedule
    past = ppp.problem.Past(tuple(tuple(row[:2]) for row in given))
    for method in ("tabu", "cp"):
        rows = solved(replace(event, past=past), method=method, seed=1).schedule
        assert brute.is_valid(event, event.host_set, rows)


def test_a_replan_keeps_the_breaks_that_it_can():
    """Two rest in a single period. Once a third has left, one of them takes that seat."""
    for seed in range(4):
        before = solved(people(11, 1), group_size=3, sit_out=True, seed=seed)
        leaving = next(b for b, row in enumerate(before.schedule) if row[0])
        boats = [boat for b, boat in enumerate(people(11, 1).boats) if b != leaving]
        after = ppp.solve(ppp.Problem(boats=boats, periods=1), keep=before, from_period=1)
        assert (after.details["replan"]["cells_changed"], after.details["replan"]["fewest"]) == (
            1,
            True,
        )


def test_stepping(event):
    stepper = ppp.Stepper(event)
    assert stepper.next().status == "solved"
    crew, hosts = next(iter(stepper.domains().hosts.items()))
    assert stepper.pin(crew, 2, hosts[0]) == []
    for other in sorted(event.host_set):  # No pin in a solved period may leave it broken.
        if not stepper.pin(1, 1, other):
            broken = ppp.check(stepper.problem, stepper.schedule)
            assert not [v for v in broken if v.periods == (1,) and v.rule != "turns"]
            stepper.undo()
    rows = stepper.finish().schedule
    assert rows[crew - 1][1] == hosts[0] and brute.is_valid(event, event.host_set, rows)


def test_the_model_to_extend_has_the_rules(event):
    csp, rows = ppp.build_csp(event), solved(event).schedule
    csp.hint(rows)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.solve(csp.model)
    assert csp.schedule(solver) == rows


@pytest.mark.parametrize(
    "names", [("group_size",), ("sit_out",), ("take_turns",), ("groups", "take_turns")]
)
def test_most_periods_agree_with_brute_force(names):
    def is_small(problem):
        return len(problem.host_set) * problem.people <= 25 and (problem.group_sizes or (2,))[0] > 1

    problems = [brute.random_event(seed, names) for seed in range(0, 10, 2)]
    small = list(filter(is_small, problems))
    assert len(small) >= 3
    for problem in small[:3]:
        result = ppp.solve(problem, max_periods=True, workers=1, suggest=False)
        works = [t for t in range(1, 6) if brute.fewest_hosts(replace(problem, periods=t))]
        assert result.status == ("optimal" if works else "infeasible")
        assert not works or min(result.periods, 5) == works[-1]


def test_most_periods_on_the_only_hosts_there_are():
    result = ppp.solve(
        fleet(";".join(["3,1"] * 3 + ["0,1"] * 6), 1, required={1, 2, 3}), max_periods=True
    )
    assert (result.status, result.periods) == ("optimal", 3)


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (people(6, 2), {}, "--group-size, --groups or --take-turns"),
        (people(6, 2), {"group_size": 7}, "more than the 6 people"),
        (people(6, 2), {"group_size": 0}, "--group-size must be at least 1"),
        (people(6, 2), {"groups": 7}, "more than the list's 6 names"),
        (people(6, 2), {"groups": 2, "group_size": 3}, "--groups and --group-size"),
        (people(6, 2), {"groups": 2, "sit_out": True}, "--sit-out needs --group-size"),
        (people(6, 2), {"groups": 2, "hosts": 2}, "--hosts does not go with"),
        (people(6, 2), {"take_turns": True, "host_set": [1]}, "--host-set does not go with"),
        (people(6, 2), {"groups": 2, "balance": True}, "--balance"),
        (people(6, 2), {"groups": 2, "max_meetings": 0}, "at least 1"),
        (people(6, 2, firm="aabbcc"), {"groups": 2, "mix_by": "team"}, "no column 'team'.*'firm'"),
        (people(6, 2), {"groups": 2, "method": "ilp2"}, "ilp2.*--groups"),
        (homes(6, 8, 2), {"allow_revisits": True, "method": "smith"}, "smith.*--allow-revisits"),
        (fleet("4,0;0,1;0,1", 1), {"group_size": 2}, "is a table or another place"),
        (ppp.read("pp1"), {"group_size": 8}, "fixed host set"),
    ],
)
def test_refusals(problem, options, cause):
    with pytest.raises(ppp.InputError, match=cause):
        ppp.solve(problem, **options)
