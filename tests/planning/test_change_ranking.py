"""Once the cards are out, nobody is moved without need."""

from dataclasses import replace

import pytest

import cpsat_ppp as ppp
from cpsat_ppp.cli.main import run

from support import DATA, ROOT, needs_data


def people(*numbers, periods=2):
    return ppp.Problem(boats=[ppp.Boat(0, 1, f"P{n}") for n in numbers], periods=periods)


def told(result):
    """Those who had a card, and get another place."""
    cards = result.details["changes"]["cards"]
    moved = (card for card in cards if {"place", "turn"} & {each["what"] for each in card["news"]})
    return {result.problem.label(card["boat"]) for card in moved}


def group_sizes(result, period):
    places = [
        row[period - 1]
        for boat, row in zip(result.problem.boats, result.schedule, strict=True)
        if boat.crew
    ]
    return sorted(map(places.count, set(places)))


@needs_data
def test_a_cancelled_dessert_moves_only_its_guests():
    roles = {"lat": "Breitengrad", "lon": "Längengrad"}
    teams = ppp.read(DATA / "changes/dinner-later.csv", periods=3, columns=roles)
    result = ppp.solve(teams, keep=DATA / "changes/dinner-plan.json", from_period=1)
    assert told(result) == {"Tellerrand", "Suppenkasper"}
    assert result.details["replan"]["fewest"] and not result.details["changes"]["cautions"]


@needs_data
def test_those_who_walk_in_move_nobody_else():
    staff = ppp.read(DATA / "changes/company-at-the-door.csv", periods=4)
    result = ppp.solve(staff, keep=DATA / "changes/company-plan.json", from_period=1)
    changes = result.details["changes"]
    assert told(result) == set() and len(changes["cards"]) == 4 and len(changes["left"]) == 10
    assert changes["cautions"] == ["Group 13 has lost Iain Nash, who stayed there."]


@pytest.mark.parametrize("name", ["homes.csv", "town.csv"])
def test_a_newcomer_sits_with_someone(name):
    homes = ppp.read(ROOT / "examples" / name, periods=3)
    plan = ppp.solve(homes, take_turns=True, max_meetings=2, time_limit=5)
    newcomer = replace(homes.boats[0], name="Newcomer")
    result = ppp.solve(replace(homes, boats=(*homes.boats, newcomer)), keep=plan, from_period=1)
    row = result.schedule[-1]
    assert all(sum(other[t] == row[t] for other in result.schedule) > 1 for t in range(3))
    assert not any("no guests" in caution for caution in result.details["changes"]["cautions"])


def test_groups_keep_their_number_and_may_be_uneven(tmp_path):
    plan = ppp.solve(people(*range(16), periods=1), group_size=4)
    first_group = [n for n in range(16) if plan.schedule[n] == plan.schedule[0]]
    others = [
        n
        for n in range(16)
        if plan.schedule[n] == plan.schedule[max(set(range(16)) - {*first_group})]
    ]
    staying = sorted(set(range(16)) - {*first_group[:2], *others[:2]})
    result = ppp.solve(people(*staying, periods=1), keep=plan, from_period=1)
    assert told(result) == set() and group_sizes(result, 1) == [2, 2, 4, 4]
    ppp.write(result, tmp_path / "later.json")
    assert run(["check", str(tmp_path / "later.json")]) == 0
    assert ppp.read_result(tmp_path / "later.json", people(*staying, periods=1)).schedule

    regrouped = ppp.solve(people(*staying, periods=1), keep=plan, from_period=1, groups=3)
    assert group_sizes(regrouped, 1) == [4, 4, 4]


def test_a_group_grows_rather_than_leave_someone_alone():
    plan = ppp.solve(people(*range(8), periods=1), groups=4)
    result = ppp.solve(people(*range(7), periods=1), keep=plan, from_period=1)
    assert len(told(result)) == 1 and group_sizes(result, 1) == [2, 2, 3]


def test_someone_who_has_to_be_alone_is_named_first():
    plan = ppp.solve(people(*range(8), periods=1), group_size=2)
    result = ppp.solve(people(*range(7), periods=1), keep=plan, from_period=1)
    (partner,) = (n for n in range(7) if plan.schedule[n] == plan.schedule[7])
    assert told(result) == set()
    assert result.details["changes"]["cautions"] == [
        f"Some group has only one person (P{partner})."
    ]


def test_a_repair_on_the_board_keeps_the_groups_even():
    stepper = ppp.Stepper(people(*range(9), periods=2), groups=3)
    stepper.finish()
    elsewhere = next(group for group in (10, 11, 12) if group != stepper.schedule[0][0])
    stepper.move(1, 1, elsewhere)
    assert stepper.violations and stepper.repair().schedule and not stepper.violations


@pytest.mark.parametrize("seed", range(4))
def test_newcomers_are_still_mixed_where_that_moves_nobody(tmp_path, seed):
    def staff(teams):
        rows = "".join(f"P{n},{team}\n" for n, team in enumerate(teams))
        (tmp_path / "staff.csv").write_text("name,team\n" + rows)
        return ppp.read(tmp_path / "staff.csv", periods=1, uses=["team"])

    plan = ppp.solve(staff("AAAABBBB"), groups=4, mix_by=["team"])
    result = ppp.solve(staff("AAAABBBBCCCC"), keep=plan, from_period=1, seed=seed)
    assert told(result) == set()
    assert len({row[0] for row in result.schedule[8:12]}) == 4
    assert result.details["scorecard"][0]["text"] == "Mixed by 'team': kept; the best possible."


def test_those_kept_together_through_a_third_stay_so_when_the_third_leaves():
    chain = [("P1", "P2"), ("P2", "P3")]
    plan = ppp.solve(people(*range(1, 10)), groups=3, max_meetings=2, together=chain)
    result = ppp.solve(people(1, *range(3, 10)), keep=plan, from_period=1)
    assert [set(crews) for crews in result.problem.together] == [{1, 2}]
    assert not any("can no longer hold" in note for note in result.notes)


def test_a_tenth_home_that_cannot_be_seated_gets_a_proof_and_a_way_out():
    homes = ppp.read(ROOT / "examples" / "homes.csv", periods=3)
    plan = ppp.solve(homes, take_turns=True, time_limit=5)
    newcomer = replace(homes.boats[-1], name="Newcomer")
    result = ppp.solve(replace(homes, boats=(*homes.boats, newcomer)), keep=plan, from_period=1)
    assert result.status == "infeasible" and "in 3 homes put at least 4" in result.proof.reason
    assert result.details["suggestions"]
