"""Printing, records and data frames."""

import inspect
import pickle
import re
import subprocess
import sys

import pandas
import pytest

import cpsat_ppp as ppp
from cpsat_ppp.rules import ApartBy

NAMES = ["<b>Ann</b>", "Bo, Jr", "Cy", "Di", "Ed", "Flo"]
PEOPLE = [{"name": name, "Party": 1 + n % 3} for n, name in enumerate(NAMES)]
FLEET = [
    {"name": "Wren", "capacity": 8, "crew": 2, "host": True, "berth": 7},
    {"name": "Tern", "capacity": 8, "crew": 2, "host": None},
    {"name": "Auk", "capacity": 4, "crew": 3, "host": False, "berth": float("nan")},
]


def test_printing_is_short_and_escaped():
    people = ppp.read([{"name": name} for name in NAMES], periods=1)
    result = ppp.solve(people, groups=2)
    assert repr(people) == "<Problem the records: 6 names, 1 period>"
    assert "2 groups for 1 period" in str(result).splitlines()[0]
    assert all(aim["text"] in str(result) for aim in result.scorecard)
    for value in (people, result, ppp.Stepper(people, groups=2)):
        assert len(repr(value)) < 120 and len(str(value).splitlines()) < 6
        assert "&lt;b&gt;Ann" in value._repr_html_() and "<b>" not in value._repr_html_()


def test_records_follow_the_schedule():
    result = ppp.solve(ppp.read(FLEET, periods=2))
    hosts = [FLEET[host - 1]["name"] for host in result.schedule[2]]
    assert result.to_records()[4:] == [
        {"crew": "Auk", "period": period, "host": host} for period, host in enumerate(hosts, 1)
    ]
    assert ppp.solve(ppp.read(FLEET, periods=2), hosts=1).to_records() == []


@pytest.mark.parametrize(
    "make",
    [
        list,
        iter,
        pandas.DataFrame,
        lambda records: pandas.DataFrame(records).convert_dtypes(),
        lambda records: pandas.DataFrame(records).set_index("name"),
    ],
)
def test_records_are_read_as_a_sheet(make):
    problem = ppp.read(make(FLEET), periods=2)
    assert problem.boats == (ppp.Boat(8, 2, "Wren"), ppp.Boat(8, 2, "Tern"), ppp.Boat(4, 3, "Auk"))
    assert (problem.required, problem.excluded) == ({1}, {3})
    assert problem.columns["berth"] == ("7", "", "")


def test_bad_records_are_named():
    with pytest.raises(ppp.InputError, match="record 2, column 'crew'"):
        ppp.read([FLEET[0], {**FLEET[1], "crew": -2}], periods=2)
    with pytest.raises(ppp.InputError, match="is empty"):
        ppp.read([], periods=2)


def test_reading_records_imports_no_pandas():
    read = "import sys, cpsat_ppp; cpsat_ppp.read([{'name': 'A'}, {'name': 'B'}], 1)"
    subprocess.run(
        [sys.executable, "-c", f"{read}; assert 'pandas' not in sys.modules"], check=True
    )


@pytest.mark.parametrize(
    "rule", [{"apart_by": "Party"}, {"apart_by": "B"}, {"rules": [ApartBy("Party")]}]
)
def test_a_rule_names_any_column_without_uses(rule):
    people = pickle.loads(pickle.dumps(ppp.read(PEOPLE, periods=1)))
    problem = ppp.amend(people, groups=2, **rule)
    assert problem.people == 6
    assert set(map(frozenset, [(1, 4), (2, 5), (3, 6)])) == set(problem.apart_by[0].sets)


def test_a_kept_plans_rule_names_its_column_too():
    plan = ppp.solve(ppp.read(PEOPLE, periods=1), groups=2, apart_by="Party")
    again = ppp.solve(ppp.read(PEOPLE[::-1], periods=1), keep=plan, from_period=1)
    assert again.schedule and again.problem.people == 6 and again.problem.apart_by


def test_help_describes_every_keyword():
    described = re.findall(r"^([\w, ]+): ", ppp.solve.__doc__, re.M)
    assert set(inspect.signature(ppp.solve).parameters) <= set(", ".join(described).split(", "))
    assert "time_limit: " in ppp.prove.__doc__
