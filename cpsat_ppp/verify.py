"""Check a certificate that a progressive party cannot work, or the schedule in a JSON result.

    python verify.py FILE        exit status: 0 verified, 1 not verified, 2 malformed

This file is all that has to be trusted. It uses the standard library and integers, and nothing
else. It has five parts: reading, the schedule check, the rows of a proof, the exhaustive search,
and the proof as a whole.

The party: host crews stay aboard, and every other crew visits a host in each period. No boat holds
more than its capacity, no guest visits a host twice, and no two guests meet twice. A boat with no
crew is a place, such as a table. A problem may loosen these rules, and add others.

A proof is a tree of case splits. A leaf closes its case in one of two ways. Either it names rows,
which are linear inequalities that are built here, and multipliers under which they add up to a
contradiction. Or it names some guests and periods, for which every placement is tried here.
"""

import json
import os
import re
import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, chain, combinations, product
from math import comb
from typing import Any, NamedTuple, TextIO

FORMAT = "ppp-cp-proof/1"
RESULT_FORMAT = "ppp-cp/1"

# Limits, so that no file can take much time or memory.
MOST_BYTES = 8 * 2**20
MOST_MARKS = 800_000  # quotes, commas, colons and opening brackets
MOST_DEPTH = 8
MOST_BOATS = 2_000
MOST_PERIODS = 100
MOST_PEOPLE = 1_000_000
MOST_STEPS = 12_000_000  # of work, each about a tenth of a microsecond
MOST_HELD = 300_000  # numbers in memory at one leaf
MOST_SEARCHED = 40  # crews in one search


class Malformed(Exception):
    """The file is not what the format says."""


class UnknownRule(Malformed):
    """The problem has a rule that this file does not know. It might loosen those that it does."""

    def __init__(self, key: str) -> None:
        super().__init__(f"problem has the unknown key {key!a:.40}")
        self.key = key


class Rejected(Exception):
    """The file does not prove its claim."""


class Meter:
    """Counts the work of a check, and ends one that takes too long."""

    def __init__(self) -> None:
        self.steps = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MOST_STEPS:
            raise Rejected(f"checking it takes more than the limit of {MOST_STEPS:,} steps")


def divide_up(dividend: int, divisor: int) -> int:
    return (dividend + divisor - 1) // divisor


# --------------------------------------------------------------------------------------------------
# 1. Reading. Boats and periods count from 1, and a crew has the number of its boat.
# --------------------------------------------------------------------------------------------------

#: The keys of a problem that set the shape of the event. Each other known key is an aim, or only
#: forbids schedules and is declared by its function in part 2. Any further key is refused.
SHAPE_KEYS = (
    "periods",
    "boats",
    "allow_revisits",
    "max_meetings",
    "groups",
    "group_size",
    "sit_out",
    "has_fixed_groups",
    "versus",
    "courts",
    "earlier_breaks",
    "take_turns",
    "past",
)

#: These keys only say which valid schedules are preferred. `distances` also serves `max_walk`.
AIM_KEYS = ("wish_by", "even_by", "short_walks", "finish", "distances", "faced")

#: For each crew, where it is in each period: on a boat, or nowhere.
Table = dict[int, list[int | None]]


class Visit(NamedTuple):
    crew: int
    period: int
    host: int


def load(data: bytes) -> Any:
    """The JSON in a file, once its size and depth are known to be harmless."""
    marks = sum(data.count(mark) for mark in b'",:[{')
    if len(data) > MOST_BYTES or marks > MOST_MARKS:
        raise Malformed(f"it passes the limit of {MOST_BYTES:,} bytes or {MOST_MARKS:,} marks")
    unescaped = data.replace(b"\\\\", b"").replace(b'\\"', b"").decode("latin-1")
    strings_and_other_text = r'"[^"]*"?|[^][{}"]+'
    brackets = re.sub(strings_and_other_text, "", unescaped)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in brackets)
    if max(depths, default=0) > MOST_DEPTH:
        raise Malformed(f"it is nested deeper than the limit of {MOST_DEPTH}")
    if FORMAT.encode() in data and brackets.count("{") > brackets.count("}"):
        raise Rejected("the file is cut short")
    try:
        return json.loads(data.decode("utf-8-sig"), object_pairs_hook=without_repeated_keys)
    except ValueError as error:
        raise Malformed(f"it is not JSON in UTF-8: {error}") from None


def without_repeated_keys(members: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(members)
    if len(found) < len(members):
        raise Malformed("an object has the same key twice")
    return found


def read_whole(value: Any, what: str, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Malformed(f"{what} must be a whole number from {least} to {most}, not {value!a:.40}")
    return value


def read_number(value: Any, what: str) -> Fraction:
    """A number with decimals, as the ratio of two integers."""
    if type(value) not in (int, float) or not abs(value) <= 10**100:
        raise Malformed(f"{what} must be a number, not {value!a:.40}")
    return Fraction(str(value))


def read_list(value: Any, what: str, length: int | None = None) -> list[Any]:
    if type(value) is not list or length not in (None, len(value)):
        expected = "a list" if length is None else f"a list of {length}"
        raise Malformed(f"{what} must be {expected}, not {value!a:.40}")
    return value


def read_flag(given: dict[str, Any], key: str) -> bool:
    value = given.get(key, False)
    if type(value) is not bool:
        raise Malformed(f"{key} must be true or false, not {value!a:.40}")
    return value


def read_object(value: Any, what: str, *keys: str) -> dict[str, Any]:
    """An object with no keys but these. A null stands for an absent key."""
    if type(value) is not dict:
        raise Malformed(f"{what} must be an object, not {value!a:.40}")
    unknown = value.keys() - keys
    if unknown:
        raise Malformed(f"{what} has the unknown key {min(unknown)!a:.40}")
    return {key: item for key, item in value.items() if item is not None}


def known_keys() -> set[str]:
    return {*SHAPE_KEYS, *AIM_KEYS, *chain.from_iterable(RESTRICTIONS.values())}


class Problem:
    """The `problem` object of a file, as it stands there."""

    def __init__(self, value: Any) -> None:
        known = known_keys()
        if type(value) is dict and not known.issuperset(value):
            raise UnknownRule(min(value.keys() - known))
        self.given = given = read_object(value, "problem", *known)
        self.periods = read_whole(given.get("periods"), "the problem's periods", 1, MOST_PERIODS)

        self.crew: dict[int, int] = {}
        self.capacity: dict[int, int] = {}
        for b, entry in enumerate(read_list(given.get("boats"), "boats"), 1):
            boat = read_object(entry, f"boat {b}", "name", "capacity", "crew")
            self.crew[b] = read_whole(boat.get("crew"), f"crew {b}", 0, MOST_PEOPLE)
            self.capacity[b] = read_whole(boat.get("capacity"), f"capacity {b}", 0, MOST_PEOPLE)
        read_whole(len(self.crew), "the number of boats", 1, MOST_BOATS)
        self.spare = {b: self.capacity[b] - self.crew[b] for b in self.crew}
        self.crews = [b for b in self.crew if self.crew[b] > 0]  # The other boats are places.
        self.people = sum(self.crew.values())

        past = read_object(given.get("past", {}), "past", "rows", "away")
        self.past = self.read_table(past.get("rows", [[] for _ in self.crew]), "the past")
        self.first_open_period = len(self.past[1]) + 1

        self.host_set = set(self.read_boats(given.get("host_set", []), "host_set"))
        self.required = set(self.read_boats(given.get("required", []), "required"))
        excluded = set(self.read_boats(given.get("excluded", []), "excluded"))
        offered = self.host_set if "host_set" in given else self.crew
        self.may_host = {b for b in offered if self.spare[b] >= 0} - excluded

        self.pins = self.read_visits("pins")
        self.bans = self.read_visits("bans")
        self.apart = self.read_pairs("apart")
        self.apart_by = self.read_sets("apart_by")
        self.mix_by = self.read_sets("mix_by")
        # One entry for each meeting at an earlier event. `met` is a set, and `met_again` is not.
        self.met = [*set(self.read_pairs("met")), *self.read_pairs("met_again")]
        self.max_meetings = read_whole(given.get("max_meetings", 1), "max_meetings", 1, 10**6)

        self.sit_out = read_flag(given, "sit_out")
        # One entry for each break by which a crew is ahead, from earlier events.
        ahead = self.read_boats(given.get("earlier_breaks", []), "earlier_breaks")
        self.earlier_breaks = Counter(ahead if self.sit_out else [])
        self.take_turns = read_flag(given, "take_turns")
        self.groups = 0  # the hosts in each period, where that is laid down
        self.smallest_group, self.largest_group = 0, self.people
        self.resting = 0  # the people on a break in each period
        if self.sit_out or given.keys() & {"groups", "group_size"}:
            self.read_groups()
        self.revisits = read_flag(given, "allow_revisits") or self.groups > 0 or self.take_turns
        if given.get("stay") and (not self.revisits or self.first_open_period > 1):
            # It would allow a revisit. And once periods are past, the rule has exceptions.
            raise UnknownRule("stay")

        if self.take_turns:
            if self.sit_out or "host_set" not in given:
                raise Malformed("take_turns needs a host_set, and does not go with sit_out")
            homes = {b for b in self.crews if self.spare[b] >= 0} - excluded
            if self.host_set != homes or not self.required <= homes:
                raise Rejected("the host set is not the homes that can take a turn")

    def read_groups(self) -> None:
        """Groups are equal places, or else homes that take turns."""
        given = self.given
        self.groups = read_whole(given.get("groups"), "groups", 1, MOST_BOATS)
        if self.sit_out or "group_size" in given:
            size = read_whole(given.get("group_size"), "group_size", 1, MOST_PEOPLE)
            needed = self.people // size if self.sit_out else divide_up(self.people, size)
            # The problem may lay down fewer full groups. Those of `versus` are the sides.
            is_fixed = read_flag(given, "has_fixed_groups") or read_flag(given, "versus")
            if self.groups != needed and not (self.sit_out and is_fixed and self.groups < needed):
                raise Rejected("the number of groups is not the one that their size needs")
        if self.sit_out:
            self.smallest_group = self.largest_group = size
            self.resting = self.people - self.groups * size
        elif "group_size" in given or not self.take_turns:
            self.smallest_group = self.people // self.groups
            self.largest_group = divide_up(self.people, self.groups)
        if not self.take_turns:
            places = [(self.crew[j], self.capacity[j]) for j in self.host_set]
            if places != [(0, self.largest_group)] * self.groups:
                raise Rejected("the host set is not the places that these groups need")

    def read_boats(self, value: Any, what: str, length: int | None = None) -> list[int]:
        listed = read_list(value, what, length)
        return [read_whole(b, f"a boat in {what}", 1, len(self.crew)) for b in listed]

    def read_entries(self, key: str) -> list[Any]:
        return read_list(self.given.get(key, []), key)

    def read_pairs(self, key: str) -> list[tuple[int, int]]:
        pairs = [sorted(self.read_boats(entry, key, 2)) for entry in self.read_entries(key)]
        return [(a, b) for a, b in pairs if a != b]

    def read_sets(self, key: str) -> list[set[int]]:
        """The sets of crews that share a value, through all columns of a sheet."""
        found = []
        for entry in self.read_entries(key):
            column = read_object(entry, key, "column", "sets")
            for alike in read_list(column.get("sets"), key):
                found.append(set(self.read_boats(alike, key)))
        return found

    def read_visits(self, key: str) -> list[Visit]:
        found = []
        for entry in self.read_entries(key):
            visit = read_object(entry, f"each of the {key}", "crew", "period", "host")
            crew, host = self.read_boats([visit.get("crew"), visit.get("host")], key)
            period = read_whole(visit.get("period"), f"a period in {key}", 1, MOST_PERIODS)
            found.append(Visit(crew, period, host))
        return found

    def read_table(self, value: Any, what: str) -> Table:
        rows = read_list(value, what, len(self.crew))
        periods = len(read_list(rows[0], f"a row of {what}"))
        read_whole(periods, f"the periods of {what}", 0, MOST_PERIODS)
        for row in rows:
            cells = read_list(row, f"a row of {what}", periods)
            self.read_boats([cell for cell in cells if cell is not None], what)
        return dict(enumerate(rows, 1))

    def open_periods(self, last: int) -> range:
        """The periods up to `last` that are not over."""
        if last < self.first_open_period:
            raise Rejected(f"all {last} periods are past")
        return range(self.first_open_period, last + 1)

    def meetings_in(self, table: Table, meter: Meter) -> Iterator[tuple[int, Counter[int]]]:
        """Each crew, with how often it meets each other one. Hosts meet only if they take turns."""

        def company_kept(crew: int) -> list[tuple[int, int]]:
            present = [(t, host) for t, host in enumerate(table[crew]) if host is not None]
            return [(t, host) for t, host in present if host != crew or self.take_turns]

        together = defaultdict(list)
        for crew in table:
            for period_and_host in company_kept(crew):
                together[period_and_host].append(crew)
        for crew in table:
            companies = [together[period_and_host] for period_and_host in company_kept(crew)]
            meter.spend(sum(map(len, companies)))
            others = Counter(chain.from_iterable(companies))
            del others[crew]
            yield crew, others

    def earlier_meetings(self, meter: Meter) -> dict[int, Counter[int]]:
        """How often each crew has met each other one, at earlier events and in past periods."""
        met = {}
        for crew, others in self.meetings_in(self.past, meter):
            meter.spend(40 * len(others))
            met[crew] = others
        for a, b in self.met:
            met[a][b] += 1
            met[b][a] += 1
        return met


# --------------------------------------------------------------------------------------------------
# 2. The schedule check. Each rule is a function that yields its faults.
# --------------------------------------------------------------------------------------------------


class Schedule:
    """A table, with what the rules ask of it. Only its open periods are judged."""

    def __init__(self, problem: Problem, table: Table) -> None:
        self.table = table
        self.periods = problem.open_periods(len(table[1]))
        self.meter = Meter()
        self.hosts = {t: {b for b in table if self.at(b, t) == b} for t in self.periods}
        self.all_hosts = set(chain.from_iterable(self.hosts.values()))

    def at(self, crew: int, period: int) -> int | None:
        return self.table[crew][period - 1]

    def route(self, crew: int) -> list[int | None]:
        """Where a crew is in the open periods."""
        return self.table[crew][self.periods[0] - 1 :]

    def most_together(self, crews: Iterable[int], period: int) -> int:
        """The most of these crews that share one boat. A host's own crew counts."""
        aboard = Counter(self.at(crew, period) for crew in crews)
        self.meter.spend(30 + 2 * aboard.total())
        del aboard[None]
        return max(aboard.values(), default=0)


Faults = Iterator[str]
Restriction = Callable[[Problem, Schedule], Faults]
RESTRICTIONS: dict[Restriction, tuple[str, ...]] = {}


def restriction(*keys: str) -> Callable[[Restriction], Restriction]:
    """Add a function to the schedule check, and make these keys of the problem known.

    The keys may only forbid schedules. Then a proof that leaves them out still holds, since it
    refutes more schedules than it needs to. A key that allows any needs new proofs too.
    """

    def register(function: Restriction) -> Restriction:
        RESTRICTIONS[function] = keys
        return function

    return register


@restriction()
def the_past_stands(problem: Problem, schedule: Schedule) -> Faults:
    for crew, was in problem.past.items():
        if schedule.table[crew][: len(was)] != was:
            yield f"crew {crew} is moved in a period that is past"


@restriction("host_set", "required", "excluded", "host_count", "hosts_at_most")
def the_hosts_are_allowed(problem: Problem, schedule: Schedule) -> Faults:
    hosts = schedule.all_hosts
    most = read_whole(problem.given.get("host_count", len(hosts)), "host_count", 0, MOST_BOATS)
    fewest = 0 if read_flag(problem.given, "hosts_at_most") else most
    must_host = set() if problem.take_turns else problem.required | problem.host_set
    if not (must_host <= hosts <= problem.may_host and fewest <= len(hosts) <= most):
        yield "the hosts are not as the problem demands"


@restriction()
def everyone_is_placed(problem: Problem, schedule: Schedule) -> Faults:
    for crew, period in product(problem.crew, schedule.periods):
        host = schedule.at(crew, period)
        if crew in schedule.all_hosts and not problem.take_turns:
            is_placed = host == crew
        elif problem.crew[crew] == 0:
            is_placed = host is None
        elif host is None:
            is_placed = problem.sit_out
        else:
            is_placed = host in schedule.hosts[period]
        if not is_placed:
            yield f"crew {crew} is misplaced in period {period}"


@restriction()
def no_host_is_revisited(problem: Problem, schedule: Schedule) -> Faults:
    if problem.revisits:
        return
    for crew, row in schedule.table.items():
        visits = Counter(host for host in row if host not in (None, crew))
        revisited = {host for host, times in visits.items() if times > 1}
        if not revisited.isdisjoint(schedule.route(crew)):
            yield f"crew {crew} visits a host twice"


@restriction()
def capacities_and_group_sizes_hold(problem: Problem, schedule: Schedule) -> Faults:
    for period in schedule.periods:
        people: Counter[int | None] = Counter()
        for crew in problem.crews:
            people[schedule.at(crew, period)] += problem.crew[crew]
        for host in schedule.hosts[period]:
            most = min(problem.capacity[host], problem.largest_group)
            if not problem.smallest_group <= people[host] <= most:
                yield f"host {host} holds {people[host]} people in period {period}"


@restriction("met", "met_again")
def no_pair_meets_too_often(problem: Problem, schedule: Schedule) -> Faults:
    earlier = problem.earlier_meetings(schedule.meter)
    routes = {crew: schedule.route(crew) for crew in problem.crew}
    for crew, meetings in problem.meetings_in(routes, schedule.meter):
        for other, times in meetings.items():
            if times + earlier[crew].get(other, 0) > problem.max_meetings:
                yield f"crews {crew} and {other} meet too often"


@restriction("pins")
def pins_hold(problem: Problem, schedule: Schedule) -> Faults:
    for crew, period, host in problem.pins:
        if period in schedule.periods and schedule.at(crew, period) != host:
            yield f"crew {crew} is not where it is pinned in period {period}"


@restriction("bans")
def bans_hold(problem: Problem, schedule: Schedule) -> Faults:
    for crew, period, host in problem.bans:
        if period in schedule.periods and schedule.at(crew, period) == host:
            yield f"crew {crew} is where it is banned in period {period}"


@restriction("apart")
def pairs_are_kept_apart(problem: Problem, schedule: Schedule) -> Faults:
    for a, b in problem.apart:
        schedule.meter.spend(len(schedule.periods))
        for here, there in zip(schedule.route(a), schedule.route(b), strict=True):
            if here is not None and here == there:
                yield f"crews {a} and {b} are not kept apart"


@restriction("apart_by")
def crews_alike_are_kept_apart(problem: Problem, schedule: Schedule) -> Faults:
    for alike, period in product(problem.apart_by, schedule.periods):
        if schedule.most_together(alike, period) > 1:
            yield f"crews that are alike share a host in period {period}"


@restriction("mix_by")
def crews_alike_are_mixed(problem: Problem, schedule: Schedule) -> Faults:
    for alike, period in product(problem.mix_by, schedule.periods):
        if schedule.most_together(alike, period) > share_of(alike, len(schedule.hosts[period])):
            yield f"a host has more than its share of crews that are alike in period {period}"


@restriction("stay")
def those_who_stay_do(problem: Problem, schedule: Schedule) -> Faults:
    for entry in problem.read_entries("stay"):
        (crew,) = problem.read_boats(entry, "stay", 1)
        schedule.meter.spend(len(schedule.table[crew]))
        if len(set(schedule.table[crew]) - {None}) > 1:
            yield f"crew {crew} does not stay in one place"


@restriction("meet")
def pairs_that_must_meet_do(problem: Problem, schedule: Schedule) -> Faults:
    for a, b in problem.read_pairs("meet"):
        schedule.meter.spend(len(schedule.table[a]))
        cells = zip(schedule.table[a], schedule.table[b], strict=True)
        if not any(here is not None and here == there for here, there in cells):
            yield f"crews {a} and {b} never meet"


@restriction("meet_all")
def all_guests_meet(problem: Problem, schedule: Schedule) -> Faults:
    if not read_flag(problem.given, "meet_all"):
        return
    guests = set(problem.crews) - (set() if problem.take_turns else schedule.all_hosts)
    for crew, meetings in problem.meetings_in(schedule.table, schedule.meter):
        strangers = guests - {crew} - meetings.keys()
        if crew in guests and strangers:
            yield f"crews {crew} and {min(strangers)} never meet"


@restriction("min_guests")
def hosts_have_enough_guests(problem: Problem, schedule: Schedule) -> Faults:
    least = read_whole(problem.given.get("min_guests", 0), "min_guests", 0, MOST_PEOPLE)
    for period in schedule.periods if least else ():
        people: Counter[int | None] = Counter()
        for crew in problem.crews:
            people[schedule.at(crew, period)] += problem.crew[crew]
        for host in schedule.hosts[period]:
            if people[host] - problem.crew[host] < least:
                yield f"host {host} has too few guests in period {period}"


@restriction("match")
def needs_are_met(problem: Problem, schedule: Schedule) -> Faults:
    for entry in problem.read_entries("match"):
        need = read_object(entry, "match", "needs", "offers", "value", "guests", "hosts")
        hosts = set(problem.read_boats(need.get("hosts"), "match"))
        for crew in problem.read_boats(need.get("guests"), "match"):
            schedule.meter.spend(len(schedule.periods))
            if set(schedule.route(crew)) - hosts - {crew, None}:
                yield f"crew {crew} visits a host that does not offer what it needs"


@restriction("max_walk")
def no_walk_is_too_long(problem: Problem, schedule: Schedule) -> Faults:
    if "max_walk" not in problem.given:
        return
    longest = read_number(problem.given["max_walk"], "max_walk")
    for crew, period in product(problem.crews, schedule.periods):
        start = schedule.at(crew, period - 1) if period > 1 else None
        end = schedule.at(crew, period)
        if start and end and start != end:
            schedule.meter.spend(300)
            if squared_distance(problem, start, end) > longest * abs(longest):
                yield f"crew {crew} walks too far for period {period}"


def squared_distance(problem: Problem, start: int, end: int) -> Fraction:
    places = read_object(problem.given.get("distances"), "distances", "kind", "rows")
    rows = read_list(places.get("rows"), "the rows of distances", len(problem.crew))
    if rows[start - 1] is None and start not in problem.may_host:
        return Fraction(0)  # It hosted in a period that is past, and it is no longer known where.
    if places.get("kind") == "table":
        ways = read_list(rows[start - 1], "a row of distances", len(rows))
        return read_number(ways[end - 1], "a distance") ** 2
    if places.get("kind") != "x-y":
        raise Rejected("walks can be checked exactly by a table or by x and y, not by lat and lon")
    total = Fraction(0)
    positions = (read_list(rows[boat - 1], "a position", 2) for boat in (start, end))
    for here, there in zip(*positions, strict=True):
        total += (read_number(here, "a coordinate") - read_number(there, "a coordinate")) ** 2
    return total


@restriction()
def breaks_are_fair(problem: Problem, schedule: Schedule) -> Faults:
    if problem.sit_out and not is_fair(problem, schedule, dict.fromkeys(problem.crews)):
        yield "the breaks are not shared fairly"


@restriction()
def turns_are_fair(problem: Problem, schedule: Schedule) -> Faults:
    if not problem.take_turns:
        return
    hosts_by_period = [len(hosts) for hosts in schedule.hosts.values()]
    for home in problem.required if problem.groups else problem.host_set:
        if home not in schedule.table[home]:
            yield f"crew {home} never hosts"
    if problem.groups:
        if set(hosts_by_period) != {problem.groups}:
            yield f"a period does not have {problem.groups} hosts"
        if not is_fair(problem, schedule, {home: home for home in problem.host_set}):
            yield "the turns are not shared fairly"
    else:
        if max(hosts_by_period) > min(hosts_by_period) + 1:
            yield "the hosts are not spread evenly over the periods"
        for home in schedule.all_hosts:
            if schedule.table[home].count(home) > 1:
                yield f"crew {home} hosts more than once"


def share_of(alike: set[int], hosts: int) -> int:
    """The most crews of a `mix_by` set that one host may have. It shrinks as hosts are added."""
    return divide_up(len(alike), max(1, hosts))


def is_fair(problem: Problem, schedule: Schedule, duty: dict[int, int | None]) -> bool:
    """Whether nobody is given a duty that somebody with two fewer could have had.

    A duty is a break, or a turn at hosting. `duty` has the cell that stands for one in each
    crew's row. Past duties and earlier breaks count towards the totals.
    """
    given_one, could_take_more = [], []
    for crew, cell in duty.items():
        total = problem.earlier_breaks[crew] + schedule.table[crew].count(cell)
        in_open_periods = schedule.route(crew).count(cell)
        if in_open_periods > 0:
            given_one.append(total)
        if in_open_periods < len(schedule.periods):
            could_take_more.append(total)
    return not given_one or not could_take_more or max(given_one) <= min(could_take_more) + 1


def check_schedule(problem: Problem, rows: Any) -> Schedule:
    """Reject a schedule that breaks a rule. It may have more periods than the problem."""
    table = problem.read_table(rows, "the schedule")
    if len(table[1]) < problem.periods:
        raise Rejected(f"the schedule has {len(table[1])} of {problem.periods} periods")
    schedule = Schedule(problem, table)
    for faults in RESTRICTIONS:
        for fault in faults(problem, schedule):
            raise Rejected(f"in the schedule, {fault}")
    return schedule


# --------------------------------------------------------------------------------------------------
# 3. The rows of a proof.
# --------------------------------------------------------------------------------------------------

#: The rows that hold with equality, and so also when a "-" before the name negates both sides.
EQUATIONS = ("hosts", "crews", "placed", "filled", "seen")


class Row(NamedTuple):
    """The sum of coefficient × variable is at most `most`. With no terms, it says 0 ≤ `most`."""

    terms: dict[str, int]
    most: int


class Split(NamedTuple):
    """One side of a case split: `variable` ≤ `at`, or if `above`, `variable` ≥ `at` + 1."""

    variable: str
    at: int
    above: bool


class Span(NamedTuple):
    least: int
    most: int


class Pattern(NamedTuple):
    """The guests that a host has in one period, as the number of crews of each size."""

    name: str
    crews: dict[int, int]
    people: int


class Scope(NamedTuple):
    """The schedules that one tree refutes: those of so many periods, with hosts in this range.

    `side_rules` are pins, bans, pairs kept apart, and earlier meetings and visits. They and
    `mix_by` only forbid schedules, so a tree may leave them out.
    """

    periods: int
    most_hosts: int
    fewest_hosts: int = 0
    side_rules: bool = True
    mix_by: bool = False


class Party:
    """What every schedule within a scope keeps to."""

    def __init__(self, problem: Problem, scope: Scope, meter: Meter) -> None:
        meter.spend(20 * len(problem.crew))
        self.problem, self.scope, self.meter = problem, scope, meter
        self.periods = problem.open_periods(scope.periods)
        self.crew, self.spare = problem.crew, problem.spare
        self.sizes: dict[int, set[int]] = {}  # the crews of each size
        for b in problem.crews:
            self.sizes.setdefault(self.crew[b], set()).add(b)

        self.must_host = set() if problem.take_turns else problem.required | problem.host_set
        self.may_host = set(problem.may_host)
        self.pins: dict[tuple[int, int], set[int]] = {}  # hosts, by crew and period
        self.bans: set[Visit] = set()
        self.closed: dict[int, set[int]] = {b: set() for b in self.crew}  # hosts, by crew
        self.met: dict[int, Counter[int]] = {b: Counter() for b in self.crew}  # meetings used up
        if scope.side_rules:
            self.add_pins_and_bans()
            self.add_the_past()

        self.apart_sets = list(problem.apart_by)  # No two crews of such a set share a host.
        self.shares: list[tuple[set[int], int]] = []  # A host has at most so many of each set.
        if scope.mix_by:
            self.add_shares()
        if scope.side_rules:
            self.add_pairs_kept_apart()

        # The rules treat any two boats that are not named here alike, except for their sizes.
        self.named = {b for b in self.crew if self.closed[b] or self.met[b]}
        self.named.update(*self.closed.values())
        self.named.update(*(alike for alike, _ in self.shares))
        for (crew, _), hosts in self.pins.items():
            self.named.update({crew, *hosts})
        for ban in self.bans:
            self.named.update({ban.crew, ban.host})
        if problem.take_turns:
            self.named.update(self.crew)
        self.free = self.may_host - self.must_host - self.named

    def add_pins_and_bans(self) -> None:
        problem = self.problem
        self.meter.spend(5 * (len(problem.pins) + len(problem.bans)))
        self.bans = {ban for ban in problem.bans if ban.period in self.periods}
        away_from_home = {ban.crew for ban in self.bans if ban.crew == ban.host}
        for crew, period, host in problem.pins:
            if period in self.periods:
                self.pins.setdefault((crew, period), set()).add(host)
                self.must_host.add(host)
                if host != crew:
                    away_from_home.add(crew)
        if not problem.take_turns:
            self.may_host -= away_from_home

    def add_the_past(self) -> None:
        problem = self.problem
        self.meter.spend(2 * len(problem.met) + len(self.crew) * len(problem.past[1]))
        self.met = problem.earlier_meetings(self.meter)
        if not problem.revisits:
            for crew, row in problem.past.items():
                self.closed[crew].update(host for host in row if host is not None)

    def add_shares(self) -> None:
        """The share for the fewest hosts in the scope is the largest, so it holds for them all."""
        if self.problem.take_turns:
            hosts = self.hosts_by_period[0]
        else:
            hosts = max(self.scope.fewest_hosts, len(self.must_host))
        for alike in self.problem.mix_by:
            self.meter.spend(3 + len(alike))
            share = share_of(alike, hosts)
            if share == 1:
                self.apart_sets.append(alike)
            elif share < len(alike):
                self.shares.append((alike, share))

    def add_pairs_kept_apart(self) -> None:
        """Such a pair has no meeting left, and neither can visit the other."""
        self.meter.spend(len(self.apart_sets))
        small_sets = [alike for alike in self.apart_sets if len(alike) <= MOST_SEARCHED]
        pairs_in_sets = chain.from_iterable(combinations(alike, 2) for alike in small_sets)
        for a, b in chain(self.problem.apart, pairs_in_sets):
            self.meter.spend(60)
            self.met[a][b] = self.met[b][a] = self.problem.max_meetings
            self.closed[a].add(b)
            self.closed[b].add(a)

    @cached_property
    def hosts_by_period(self) -> list[int]:
        """With breaks or turns, the numbers of hosts in the open periods, smallest first."""
        periods = len(self.periods)
        if self.problem.groups:
            return [self.problem.groups] * periods
        turns = sum(span.least for span in self.duties.values())
        each, fuller = divmod(turns, periods)
        return [each] * (periods - fuller) + [each + 1] * fuller

    @cached_property
    def duties(self) -> dict[int, Span]:
        """How many breaks each crew has in the open periods, or how many turns each home has."""
        problem = self.problem
        if problem.sit_out:
            ahead = problem.earlier_breaks
            breaks = {b: ahead[b] + problem.past[b].count(None) for b in problem.crews}
            return self.fair_spans(problem.resting, breaks, self.crew)
        turns = {b: problem.past[b].count(b) for b in problem.host_set}
        if not problem.groups:
            return {b: Span(0, 0) if turns[b] else Span(1, 1) for b in turns}
        spans = self.fair_spans(problem.groups, turns, dict.fromkeys(turns, 1))
        for b in problem.required:
            if turns[b] == 0:
                spans[b] = Span(max(1, spans[b].least), spans[b].most)
        return spans

    def fair_spans(self, due: int, had: dict[int, int], weight: dict[int, int]) -> dict[int, Span]:
        """Bounds on each crew's duties, where each period's weigh `due` and `is_fair` holds.

        To fill up to a level is to give each crew the duties that bring its total to that level,
        or as near as the open periods allow.

        Suppose that a crew has fewer than filling gives it. It is below the level and could take
        more, so by fairness nobody was given a duty beyond the level. Then all duties together
        weigh less than filling does. So if filling weighs no more than is due, it is a lower bound.

        Suppose that a crew has more than filling gives it. It was given a duty beyond the level, so
        by fairness all who could take more have reached the level. Then all duties together weigh
        more than filling does. So if filling weighs no less than is due, it is an upper bound.
        """
        periods = len(self.periods)
        least, most = dict.fromkeys(had, 0), dict.fromkeys(had, periods)
        for level in range(max(had.values(), default=0) + periods + 1):
            self.meter.spend(4 * len(had))
            filling = {b: max(0, min(level - had[b], periods)) for b in had}
            weighs = sum(weight[b] * filling[b] for b in had)
            if weighs <= due * periods:
                least = filling
            if weighs >= due * periods:
                most = filling
                break
        return {b: Span(least[b], most[b]) for b in had}

    def permits(self, crew: int, period: int, host: int) -> bool:
        """Whether the pins and bans let a crew be there."""
        pinned_to = self.pins.get((crew, period), {host})
        return pinned_to == {host} and (crew, period, host) not in self.bans

    def takes(self, host: int, crew: int, period: int) -> bool:
        """Whether a crew may be a guest there, were it the only guest."""
        return (
            0 < self.crew[crew] <= self.spare[host]
            and host != crew
            and host not in self.closed[crew]
            and self.permits(crew, period, host)
        )

    def meetings_left(self, a: int, b: int) -> int:
        return max(0, self.problem.max_meetings - self.met[a][b])

    def meetings_left_between(self, these: set[int], those: set[int]) -> int:
        """Summed over the pairs from two sets of crews, which are equal or disjoint."""
        allowed = self.problem.max_meetings
        self.meter.spend(sum(3 + 5 * len(self.met[a]) for a in these))
        used = 0
        for a in these:
            used += sum(min(allowed, times) for b, times in self.met[a].items() if b in those)
        if these == those:
            return allowed * comb(len(these), 2) - used // 2  # Each pair was counted twice.
        return allowed * len(these) * len(those) - used

    def company_row(self, b: int, periods: int) -> Row:
        """In so many periods, others must make up the smallest group with crew b."""
        self.meter.spend(6 * len(self.crew))
        available = sum(self.crew[c] * self.meetings_left(b, c) for c in self.crew if c != b)
        needed = periods * (self.problem.smallest_group - self.crew[b])
        return Row({}, available - needed)


def fewest_meetings(crews: int, hosts: int) -> int:
    """The pairs that meet in one period are fewest when the crews are spread evenly."""
    each, fuller = divmod(crews, max(1, hosts))
    return hosts * comb(each, 2) + fuller * each


def measure(kind: str, k: int, people: int) -> int:
    """People, counted in whole blocks of k, or counted only if they are k or more.

    Either way, crews that fit into a room together never measure more than the room does.
    """
    if kind == "blocks":
        return people // k
    return people if people >= k else 0


class Case:
    """The schedules of a party that lie within some splits."""

    may_host: set[int]  # No other boat hosts in any of them.
    guests: set[int]  # The crews that have to be placed in all of them.

    def __init__(self, party: Party) -> None:
        self.party = party
        self.periods = len(party.periods)
        self.bounds: dict[str, Span] = {}
        self.widest = Span(0, self.periods * len(party.crew))  # No variable counts further.
        self.held = 0

    def bounds_of(self, variable: str) -> Span:
        return self.bounds.get(variable, self.widest)

    def row(self, name: str) -> Row:
        words = name.split(" ", 4)
        row = self.build_row([int(w) if w.isdecimal() and len(w) < 9 else w for w in words])
        if row is None:
            raise Rejected(f"there is no row {name!a:.60} for this claim")
        return row

    def build_row(self, words: list[Any]) -> Row | None:
        """The row of this name, or None if its condition does not hold."""
        raise NotImplementedError

    def is_absurd(self, multipliers: dict[str, int]) -> bool:
        """Whether the rows add up to one that no values within the bounds satisfy."""
        terms: dict[str, int] = defaultdict(int)
        most = 0
        for name, times in multipliers.items():
            if name.startswith("-") and name[1:].partition(" ")[0] in EQUATIONS:
                name, times = name[1:], -times
            row = self.row(name)
            self.party.meter.spend(40 + 5 * len(row.terms))
            most += times * row.most
            for variable, coefficient in row.terms.items():
                terms[variable] += times * coefficient
            self.hold(0, briefly=len(terms))
        least = 0
        for variable, coefficient in terms.items():
            bounds = self.bounds_of(variable)
            least += coefficient * (bounds.most if coefficient < 0 else bounds.least)
        return least > most

    def hold(self, numbers: int, briefly: int = 0) -> None:
        """Count numbers that are kept in memory."""
        self.party.meter.spend(3 * numbers)
        self.held += numbers
        if self.held + briefly > MOST_HELD:
            raise Rejected(f"checking it holds more than the limit of {MOST_HELD:,} numbers")


class SteadyCase(Case):
    """The same boats host throughout. The variables count things over all open periods:

    host j      1 if boat j hosts, else 0
    guests s    the guest crews of size s
    visits s j  the visits of such crews to boat j
    uses j P    the periods in which the guests of host j form the pattern P

    Without loss of generality, exactly `self.hosts` boats host: the most in the scope, or all that
    may. Take a schedule with fewer, and let one more boat that may host do so, with no guests.
    Its crew leaves its route, which only frees seats and undoes meetings. No pin or ban keeps
    it from home, since it may host. Groups have a fixed host set, so no boat is added to them.
    The true share under `mix_by` could shrink, but `Party.shares` stays what it was, and a crew
    that is alone on its boat keeps to it. So all that `Party` says still holds.

    Every row but `better` holds for every such schedule. `better` holds without loss of generality.
    """

    def __init__(self, party: Party, splits: list[Split]) -> None:
        super().__init__(party)
        party.meter.spend(50 + 10 * len(party.crew) + 8 * len(splits))
        self.hosts = min(party.scope.most_hosts, len(party.may_host))
        for b in party.crew:
            self.bounds[f"host {b}"] = Span(int(b in party.must_host), int(b in party.may_host))
        for variable, at, above in splits:
            least, most = self.bounds_of(variable)
            narrowed = Span(max(least, at + 1), most) if above else Span(least, min(most, at))
            self.bounds[variable] = narrowed

        self.must_host = {b for b in party.crew if self.bounds[f"host {b}"].least > 0}
        self.may_host = {b for b in party.crew if self.bounds[f"host {b}"].most > 0}
        self.decided = len(self.must_host) == self.hosts
        if self.decided:
            self.may_host = self.must_host
        self.guests = set(party.problem.crews) - self.may_host

        revisits = party.problem.revisits
        self.visits_to_one_host = self.periods if revisits else 1
        self.most_together = len(party.crew)  # guest crews on one host
        if self.periods > 1 and party.problem.max_meetings == 1:
            # In another period they need a host each, and without revisits not the same one again.
            self.most_together = max(0, self.hosts if revisits else self.hosts - 1)
        self.patterns_by_host: dict[int, dict[str, Pattern]] = {}

    def build_row(self, words: list[Any]) -> Row | None:
        return self.row_on_hosts(words) or self.row_on_visits(words) or self.row_on_patterns(words)

    def row_on_hosts(self, words: list[Any]) -> Row | None:
        party, crew, sizes = self.party, self.party.crew, self.party.sizes
        match words:
            case ["hosts"]:
                return Row({f"host {b}": 1 for b in crew}, self.hosts)
            case ["enough"]:
                # At least as many boats host as the scope says.
                return Row({}, self.hosts - party.scope.fewest_hosts)
            case ["required", b] if b in party.must_host:
                return Row({f"host {b}": -1}, -1)
            case ["crews", s] if s in sizes:
                # Each crew of size s is a host or a guest.
                hosting = {f"host {b}": 1 for b in sizes[s]}
                return Row({**hosting, f"guests {s}": 1}, len(sizes[s]))
            case ["apart", int(index)] if index < len(party.apart_sets):
                # Crews that are kept apart need a host each.
                party.meter.spend(len(crew))
                return Row({}, self.hosts - sum(crew[b] > 0 for b in party.apart_sets[index]))
            case ["company", b] if crew.get(b):
                return party.company_row(b, self.periods)
            case ["seats", "blocks" | "large" as kind, int(k)] if k > 0:
                # In any period, each crew is at home as a host, or is in a host's spare room.
                party.meter.spend(8 * len(crew))
                own = {b: measure(kind, k, crew[b]) for b in crew}
                spare = {b: measure(kind, k, max(0, party.spare[b])) for b in crew}
                return Row({f"host {b}": -own[b] - spare[b] for b in crew}, -sum(own.values()))
            case ["reach", b] if crew.get(b):
                # Either b hosts, or enough different boats that take it do.
                needed = self.periods // self.visits_to_one_host
                periods = party.periods if b in party.named else party.periods[:1]
                party.meter.spend(8 * len(crew) * len(periods))
                takers = [j for j in party.may_host if any(party.takes(j, b, t) for t in periods)]
                return Row({**{f"host {j}": -1 for j in takers}, f"host {b}": -needed}, -needed)
            case ["crowd", int(n)] if self.are_too_many(n):
                return Row({f"guests {s}": 1 for s in sizes}, n - 1)
            case ["better", a, b] if self.is_better(a, b):
                return Row({f"host {b}": 1, f"host {a}": -1}, 0)
        return None

    def row_on_visits(self, words: list[Any]) -> Row | None:
        party, sizes = self.party, self.party.sizes
        match words:
            case ["placed", s] if s in sizes:
                # Each guest makes one visit in each period.
                visits = {f"visits {s} {j}": 1 for j in self.may_host}
                return Row({**visits, f"guests {s}": -self.periods}, 0)
            case ["once", s, j] if s in sizes and j in party.may_host:
                return Row({f"visits {s} {j}": 1, f"guests {s}": -self.visits_to_one_host}, 0)
            case ["open", s, j] if s in sizes and j in party.may_host:
                # Only a host has visits, and no more than there are crews or room for.
                by_crews = self.visits_to_one_host * len(sizes[s])
                by_room = self.periods * (party.spare[j] // s)
                return Row({f"visits {s} {j}": 1, f"host {j}": -min(by_crews, by_room)}, 0)
            case ["load", j, "blocks" | "large" as kind, int(k)] if j in party.may_host and k > 0:
                # A host's visits fit into its spare room, over all periods.
                load = {f"visits {s} {j}": measure(kind, k, s) for s in sizes}
                room = self.periods * measure(kind, k, party.spare[j])
                return Row({**load, f"host {j}": -room}, 0)
        return None

    def row_on_patterns(self, words: list[Any]) -> Row | None:
        if not self.decided:
            return None
        sizes = self.party.sizes
        match words:
            case ["filled", j] if j in self.must_host:
                # A host has one pattern in each period.
                return Row(dict.fromkeys(self.patterns_of(j), 1), self.periods)
            case ["seen", s, j] if s in sizes and j in self.must_host:
                # Its patterns make up its visits.
                seen = {uses: p.crews.get(s, 0) for uses, p in self.patterns_of(j).items()}
                return Row({**seen, f"visits {s} {j}": -1}, 0)
            case ["pairs", s, r] if s in sizes and r in sizes:
                # The patterns hold no more meetings of sizes s and r than those guests have left.
                meetings = {}
                for j in self.must_host:
                    for uses, pattern in self.patterns_of(j).items():
                        of_s, of_r = pattern.crews.get(s, 0), pattern.crews.get(r, 0)
                        meetings[uses] = comb(of_s, 2) if s == r else of_s * of_r
                these, those = sizes[s] & self.guests, sizes[r] & self.guests
                return Row(meetings, self.party.meetings_left_between(these, those))
        return None

    def is_better(self, a: int, b: int) -> bool:
        """Whether we may assume that b hosts only if a does.

        Let both be free to host or not, with no rule naming them, and let a have as much spare
        room as b and as large a crew. In a schedule where b hosts and a does not, they can trade
        places: a hosts b's guests, who fit, and b's crew takes the route of a's, where it fits.
        Where that route led to b, it now leads to a. The visits and meetings are the old ones under
        new names, so the schedule is still valid, with as many hosts.

        Rank all boats by spare room, then by crew, then by the lower number. Each trade replaces a
        host by one of higher rank, so the trades come to an end. The schedule that is left keeps
        all `better` rows at once, and only such schedules need refuting.
        """
        crew, spare, free = self.party.crew, self.party.spare, self.party.free
        if a not in free or b not in free:
            return False
        return crew[a] >= crew[b] and (spare[a], crew[a], -a) > (spare[b], crew[b], -b)

    def are_too_many(self, n: int) -> bool:
        """Whether n guests cannot part, or must meet too often. If so, more cannot work either."""
        left = self.party.problem.max_meetings * comb(n, 2)
        if n == len(self.guests):  # Then take the known guests, with their side rules.
            left = self.party.meetings_left_between(self.guests, self.guests)
        cannot_part = n > self.hosts * self.most_together
        return cannot_part or self.periods * fewest_meetings(n, self.hosts) > left

    @cached_property
    def patterns(self) -> list[Pattern]:
        """Every pattern of these guests that the roomiest host can take."""
        room = max(self.party.spare[j] for j in self.must_host)
        available = Counter(self.party.crew[b] for b in self.guests)
        found = [Pattern("", {}, 0)]
        for size in sorted(available):
            self.party.meter.spend(8 * len(found))
            for name, crews, people in found.copy():
                by_room = (room - people) // size
                by_parting = self.most_together - sum(crews.values())
                for n in range(1, min(available[size], by_room, by_parting) + 1):
                    self.hold(3 + len(crews))
                    more = Pattern(f"{name} {n}x{size}", {**crews, size: n}, people + n * size)
                    found.append(more)
        return found

    def patterns_of(self, j: int) -> dict[str, Pattern]:
        """Those that host j can have, by variable. It cannot leave more seats empty than all do."""
        if j not in self.patterns_by_host:
            party = self.party
            party.meter.spend(2 * len(party.crew) + len(self.patterns))
            seats = sum(party.spare[b] for b in self.must_host)
            empty_seats = seats - sum(party.crew[b] for b in self.guests)
            least = max(party.problem.smallest_group, party.spare[j] - empty_seats)
            fitting = [p for p in self.patterns if least <= p.people <= party.spare[j]]
            self.hold(2 * len(fitting))
            self.patterns_by_host[j] = {f"uses {j}{p.name}": p for p in fitting}
        return self.patterns_by_host[j]


class RotaCase(Case):
    """Crews take breaks, or take turns at hosting. Hosts who take turns meet their guests.

    These rows are plain counts, with no variables. Each holds for every schedule of this many
    periods, whatever its hosts. None says anything about another number of periods.
    """

    def __init__(self, party: Party) -> None:
        super().__init__(party)
        self.may_host = party.may_host
        self.guests = set(party.problem.crews)

    def build_row(self, words: list[Any]) -> Row | None:
        party, problem, hosts = self.party, self.party.problem, self.party.hosts_by_period
        party.meter.spend(10 * len(party.crew) + self.periods)
        seated = len(self.guests) - self.most_resting(self.guests)  # crews, at least
        match words:
            case ["required", b] if b in party.must_host:
                return Row({}, 0 if b in party.may_host else -1)
            case ["apart", int(index)] if index < len(party.apart_sets):
                # Crews that are kept apart need a host each, or a break.
                alike = party.apart_sets[index] & self.guests
                return Row({}, hosts[0] + self.most_resting(alike) - len(alike))
            case ["company", b] if b in self.guests:
                breaks = party.duties[b].most if problem.sit_out else 0
                return party.company_row(b, self.periods - breaks)
            case ["meetings"]:
                needed = sum(fewest_meetings(seated, count) for count in hosts)
                return Row({}, party.meetings_left_between(self.guests, self.guests) - needed)
            case ["part"] if self.must_part:
                # Those on the fullest host of one period need a host each, or a break, in another.
                together = divide_up(seated, max(1, hosts[0]))
                return Row({}, hosts[1] + self.most_resting(self.guests) - together)
            case ["turns"] if problem.take_turns:
                # The homes can take all the turns that there are.
                return Row({}, sum(span.most for span in party.duties.values()) - sum(hosts))
            case ["due"] if problem.take_turns:
                # There are as many turns as the homes must take.
                return Row({}, sum(hosts) - sum(span.least for span in party.duties.values()))
            case ["lean", int(n)] if problem.take_turns and 0 < n <= self.periods:
                return Row({}, self.seats_in_leanest_periods(n) - n * problem.people)
            case ["small", int(limit)] if problem.take_turns:
                return Row({}, self.seats_with_small_homes(limit) - problem.people)
        return None

    @property
    def must_part(self) -> bool:
        return self.periods > 1 and self.party.problem.max_meetings == 1

    def most_resting(self, crews: set[int]) -> int:
        """The most of these crews that can be on a break at once: the smallest."""
        people = accumulate(sorted(self.party.crew[b] for b in crews))
        return sum(total <= self.party.problem.resting for total in people)

    @cached_property
    def seats(self) -> dict[int, int]:
        """The most people that each home can have, for those that can still take a turn."""
        party, problem = self.party, self.party.problem
        table = problem.largest_group
        if self.must_part:
            # For every period, another has no more hosts than the second fewest. There, the crews
            # of one table need a host each.
            largest_crews = sorted(party.crew.values(), reverse=True)
            table = min(table, sum(largest_crews[: party.hosts_by_period[1]]))
        homes = [b for b, span in party.duties.items() if span.most > 0]
        return {b: min(problem.capacity[b], table) for b in homes}

    def seats_in_leanest_periods(self, n: int) -> int:
        """The most seats in the n periods with the fewest hosts, were the best turns all theirs."""
        offers = []
        for home, seats in self.seats.items():
            offers += [seats] * min(n, self.party.duties[home].most)
        self.party.meter.spend(len(offers))
        turns = sum(self.party.hosts_by_period[:n])
        return sum(sorted(offers, reverse=True)[:turns])

    def seats_with_small_homes(self, limit: int) -> int:
        """The most seats in the period that has the most homes with `limit` seats or fewer.

        It has at least an even share of the turns that those homes must take. At best these go to
        the largest of them, and its other hosts are the largest that remain.
        """
        homes = sorted(self.seats, key=lambda b: self.seats[b], reverse=True)
        small = [b for b in homes if self.seats[b] <= limit]
        large = [b for b in homes if self.seats[b] > limit]
        hosts = self.party.hosts_by_period[-1]
        turns = sum(self.party.duties[b].least for b in small)
        share = min(hosts, divide_up(turns, self.periods))
        best_first = small[:share] + large + small[share:]
        return sum(self.seats[b] for b in best_first[:hosts])


def case_of(party: Party, splits: list[Split]) -> Case:
    if party.problem.sit_out or party.problem.take_turns:
        return RotaCase(party)  # It has no variables for a split to narrow.
    return SteadyCase(party, splits)


# --------------------------------------------------------------------------------------------------
# 4. The exhaustive search.
# --------------------------------------------------------------------------------------------------

BREAK = 0  # where a crew is on a break, in place of a host

Cell = tuple[int, int]  # a period and a host
Route = frozenset[Cell]  # one cell for each period that is searched


class Branch(NamedTuple):
    """Some crews are placed, and each of the others has the routes that still suit it."""

    placed: dict[int, Route]
    options: dict[int, list[Route]]
    room: dict[Cell, int]


class Search:
    """Tries every way to place some guests in some periods, with nobody else there.

    Every schedule of the case contains such a placement. So if there is none, the case is closed.
    Two symmetries shorten the search, and both hold without loss of generality.

    Periods. Without pins and bans no rule tells the open periods apart, so they can be put in any
    order. Sort them by the host of the first crew: that crew needs only routes in rising order.

    Twins. Take two crews of one size that no rule names, and that have the same routes left. If a
    placement gives some route to one, then exchanging their routes gives it to the other. So once
    a route has failed for a crew, it is dropped for the crew's twins too.
    """

    def __init__(self, case: Case, crews: list[int], periods: set[int]) -> None:
        self.case, self.party, self.problem = case, case.party, case.party.problem
        if not (case.guests.issuperset(crews) and periods.issubset(self.party.periods)):
            raise Rejected("a search names a crew that may be no guest, or a period not planned")
        self.crews = list(dict.fromkeys(crews[:MOST_SEARCHED]))
        self.periods = sorted(periods)
        # The people that each place can take. Hosts who take turns are placed like anybody else.
        self.room = {j: self.party.spare[j] for j in case.may_host}
        if self.problem.take_turns:
            self.room = {j: self.problem.capacity[j] for j in case.may_host}
        if self.problem.resting:
            self.room[BREAK] = self.problem.resting

    def is_stuck(self) -> bool:
        options = {crew: self.routes_of(crew) for crew in self.crews}
        room = {(t, j): self.room[j] for t in self.periods for j in self.room}
        pending = [Branch({}, options, room)]
        while pending:
            branch = pending.pop()
            if not branch.options:
                if self.is_complete(branch):
                    return False
                continue
            crew = min(branch.options, key=lambda b: len(branch.options[b]))
            if branch.options[crew]:
                sizes = [len(routes) for routes in branch.options.values()]
                self.party.meter.spend(sum(30 + len(room) + 2 * size for size in sizes))
                pending.append(self.without_last_route(branch, crew))
                pending.append(self.with_last_route(branch, crew))
        return True

    def routes_of(self, crew: int) -> list[Route]:
        """The routes that a crew could take if it were alone."""
        party, revisits = self.party, self.problem.revisits
        routes: list[tuple[int, ...]] = [()]
        for length, period in enumerate(self.periods, 1):
            self.case.hold((len(routes) * length + 3) * len(self.room))
            hosts = [j for j in sorted(self.room) if self.can_be_at(crew, period, j)]
            routes = [(*route, j) for route in routes for j in hosts if revisits or j not in route]
        if crew == self.crews[0] and not party.pins and not party.bans:
            routes = [route for route in routes if list(route) == sorted(route)]
        if isinstance(self.case, RotaCase) and crew in party.duties:
            duty = BREAK if self.problem.sit_out else crew
            least, most = party.duties[crew]
            least -= len(party.periods) - len(self.periods)  # So many can fall in other periods.
            routes = [route for route in routes if least <= route.count(duty) <= most]
        return [frozenset(zip(self.periods, route, strict=True)) for route in routes]

    def can_be_at(self, crew: int, period: int, host: int) -> bool:
        party = self.party
        if host == BREAK:
            return party.crew[crew] <= self.room[BREAK] and party.permits(crew, period, BREAK)
        if host == crew:  # Only under turns is a crew both a guest and a possible host.
            return party.permits(crew, period, host)
        return party.takes(host, crew, period)

    def without_last_route(self, branch: Branch, crew: int) -> Branch:
        party, routes = self.party, branch.options[crew]
        twins = [crew]
        if crew not in party.named:
            for b, routes_of_b in branch.options.items():
                is_alike = b not in party.named and party.crew[b] == party.crew[crew]
                if is_alike and routes_of_b == routes:
                    twins.append(b)
        options = branch.options | dict.fromkeys(twins, routes[:-1])
        return Branch(branch.placed, options, branch.room)

    def with_last_route(self, branch: Branch, crew: int) -> Branch:
        party, route = self.party, branch.options[crew][-1]
        placed = {**branch.placed, crew: route}
        room = branch.room | {cell: branch.room[cell] - party.crew[crew] for cell in route}
        meeting_cells = {(t, j) for t, j in route if j != BREAK}  # Nobody meets on a break.
        options = {}
        for other, routes in branch.options.items():
            if other == crew:
                continue
            closed = {cell for cell in route if room[cell] < party.crew[other]}
            if party.shares:
                closed |= self.cells_with_full_share(placed, other, meeting_cells)
            if self.problem.take_turns:
                closed |= self.cells_closed_by_turns(placed, crew, other)
            left = party.meetings_left(crew, other)
            options[other] = [
                r for r in routes if closed.isdisjoint(r) and len(r & meeting_cells) <= left
            ]
        return Branch(placed, options, room)

    def cells_with_full_share(
        self, placed: dict[int, Route], crew: int, cells: set[Cell]
    ) -> set[Cell]:
        """Those of the cells that have as many of this crew's kind as `mix_by` allows."""
        full = set()
        self.party.meter.spend(len(self.party.shares))
        for alike, share in self.party.shares:
            if crew in alike:
                self.party.meter.spend(len(cells) * (5 + len(placed)))
                for period, host in cells:
                    there = {b for b in placed if (period, host) in placed[b]} | {host}
                    if len((there - {crew}) & alike) >= share:
                        full.add((period, host))
        return full

    def cells_closed_by_turns(self, placed: dict[int, Route], crew: int, other: int) -> set[Cell]:
        """Where another crew can no longer be, now that `crew` is placed."""
        closed = set()
        self.party.meter.spend(len(self.periods) * (len(self.room) + 2 * len(placed)))
        for period, host in placed[crew]:
            if host != crew:  # Nobody visits a crew that is out.
                closed.add((period, crew))
            if host == other:  # A crew that is visited is at home.
                closed.update((period, j) for j in self.room if j != other)
            in_use = {j for route in placed.values() for t, j in route if t == period}
            if len(in_use) >= self.party.hosts_by_period[-1]:
                closed.update((period, j) for j in self.room if j not in in_use)
        return closed

    def is_complete(self, branch: Branch) -> bool:
        """Whether there are enough hosts, and enough people in each group, once all are placed."""
        problem = self.problem
        if len(self.crews) < len(problem.crews) or not (problem.groups or problem.take_turns):
            return True
        for period in self.periods:
            hosts = [j for j in self.room if j != BREAK]
            people = [self.room[j] - branch.room[period, j] for j in hosts]
            if problem.take_turns:
                people = [count for count in people if count > 0]
                if len(people) < self.party.hosts_by_period[0]:
                    return False
            if not all(problem.smallest_group <= n <= problem.largest_group for n in people):
                return False
        return True


# --------------------------------------------------------------------------------------------------
# 5. The proof as a whole, and what it shows.
# --------------------------------------------------------------------------------------------------


class Claim(NamedTuple):
    """No schedule has `periods` to `most_periods` periods and `fewest_hosts` to `hosts` hosts."""

    hosts: int
    periods: int
    fewest_hosts: int
    most_periods: int


def read_claim(value: Any) -> Claim:
    given = read_object(value, "the claim", *Claim._fields)
    hosts = read_whole(given.get("hosts"), "the claim's hosts", -1, 10**6)
    periods = read_whole(given.get("periods"), "the claim's periods", 1, 10**3)
    fewest_hosts = read_whole(given.get("fewest_hosts", 0), "fewest_hosts", 0, max(0, hosts))
    most_periods = read_whole(given.get("most_periods", periods), "most_periods", periods, 10**3)
    return Claim(hosts, periods, fewest_hosts, most_periods)


def check_proof(problem: Problem, document: dict[str, Any]) -> Claim:
    """A proof is one tree for the whole claim, or else parts that cover it between them."""
    keys = ("side_rules", "tree") if document.get("parts") is None else ("parts",)
    given = read_object(
        document, "the certificate", "format", "problem", "claim", "schedule", *keys
    )
    claim = read_claim(given.get("claim"))
    if "parts" in given:
        parts = [read_part(part) for part in read_list(given["parts"], "the parts")]
    else:
        scope = Scope(claim.periods, claim.hosts, side_rules=read_flag(given, "side_rules"))
        parts = [(scope, read_list(given.get("tree"), "the tree"))]
    check_cover(claim, [scope for scope, _ in parts])
    meter = Meter()
    for scope, tree in parts:
        check_tree(Party(problem, scope, meter), tree)
    return claim


def read_part(value: Any) -> tuple[Scope, list[Any]]:
    part = read_object(value, "a part", "periods", "fewest_hosts", "hosts", "tree")
    periods = read_whole(part.get("periods"), "a part's periods", 1, MOST_PERIODS)
    fewest_hosts = read_whole(part.get("fewest_hosts"), "a part's fewest_hosts", 0, 10**6)
    most_hosts = read_whole(part.get("hosts"), "a part's hosts", -1, 10**6)
    scope = Scope(periods, most_hosts, fewest_hosts, side_rules=True, mix_by=True)
    return scope, read_list(part.get("tree"), "a part's tree")


def check_cover(claim: Claim, scopes: list[Scope]) -> None:
    """Each number of periods, with each number of hosts, must lie in some scope.

    Nothing is inferred from one number to another. Under `mix_by` fewer hosts may work where more
    do not, and with breaks or turns more periods may work where fewer do not.
    """
    first_open = dict.fromkeys(range(claim.periods, claim.most_periods + 1), claim.fewest_hosts)
    for scope in sorted(scopes, key=lambda scope: scope.fewest_hosts):
        if scope.periods in first_open and scope.fewest_hosts <= first_open[scope.periods]:
            first_open[scope.periods] = max(first_open[scope.periods], scope.most_hosts + 1)
    for periods, hosts in first_open.items():
        if hosts <= claim.hosts:
            raise Rejected(f"no tree covers {some(periods, 'period')} with {some(hosts, 'host')}")


def check_tree(party: Party, tree: list[Any]) -> None:
    """The nodes come depth first: a split, the proof of its lower side, then that of its upper."""
    splits: list[Split] = []
    for number, node in enumerate(tree, 1):
        match node:
            case {"split": str(variable), "at": at} if len(node) == 2:
                read_whole(at, f"the split at node {number}", 0, 10**6)
                splits.append(Split(variable, at, above=False))
                continue
            case {"sum": dict(multipliers)} if len(node) == 1:
                for times in multipliers.values():
                    read_whole(times, f"a multiplier at node {number}", 0, 10**18)
                is_closed = case_of(party, splits).is_absurd(multipliers)
            case {"search": crews, "periods": list(periods)} if len(node) == 2:
                for period in periods:
                    read_whole(period, f"a period at node {number}", 1, MOST_PERIODS)
                crews = party.problem.read_boats(crews, f"the search at node {number}")
                is_closed = Search(case_of(party, splits), crews, set(periods)).is_stuck()
            case _:
                raise Malformed(f"node {number} of the tree is no split, sum or search")
        if not is_closed:
            raise Rejected(f"node {number} of the tree gives no contradiction")
        # Go back to the last split whose upper side is still open.
        while splits and splits[-1].above:
            splits.pop()
        if not splits:
            if number < len(tree):
                raise Rejected(f"the tree goes on after its last case, at node {number}")
            return
        splits[-1] = splits[-1]._replace(above=True)
    raise Rejected("the tree is cut short: a case is left open")


def verify(document: Any) -> list[str]:
    """What a certificate or a result has been shown to prove, in words."""
    form = document.get("format") if type(document) is dict else None
    if form not in (FORMAT, RESULT_FORMAT):
        raise Malformed(f'expected an object whose "format" is "{FORMAT}" or "{RESULT_FORMAT}"')
    problem = Problem(document.get("problem"))
    crews_can_host = any(problem.crew[b] for b in problem.may_host)
    host, boat = ("host", "boat") if crews_can_host else ("place", "row")
    said = []
    if form == FORMAT:
        said.append(claim_in_words(problem, check_proof(problem, document), host))
    if form == RESULT_FORMAT or document.get("schedule") is not None:
        schedule = check_schedule(problem, document.get("schedule"))
        periods, hosts = some(schedule.periods[-1], "period"), some(len(schedule.all_hosts), host)
        said.append(f"Valid: a schedule of {periods} with {hosts}.")
    fleet = " ".join(f"{problem.capacity[b]},{problem.crew[b]}" for b in problem.crew)
    said.append(f"For {some(len(problem.crew), boat)}, each as capacity,people: {fleet}")
    for key, rule in problem.given.items():
        is_stated_above = key in ("periods", "boats", "host_count", "hosts_at_most")
        is_an_aim = key in AIM_KEYS and not (key == "distances" and "max_walk" in problem.given)
        if not is_stated_above and not is_an_aim and (rule or key == "host_set"):
            said.append(f"The rule {key}: {json.dumps(rule)}")
    return said


def claim_in_words(problem: Problem, claim: Claim, host: str) -> str:
    periods = some(claim.most_periods, "period")
    if claim.periods < claim.most_periods:
        periods = f"{claim.periods} to {periods}"
    hosts = some(claim.hosts, host)
    if claim.fewest_hosts == 0:
        hosts = f"{hosts} or fewer"
    elif claim.fewest_hosts == claim.hosts:
        hosts = f"exactly {hosts}"
    else:
        hosts = f"{claim.fewest_hosts} to {hosts}"
    words = f"Proved: no schedule of {periods} has {hosts}."
    covers_every_count = claim.fewest_hosts == 0 and claim.hosts >= len(problem.may_host)
    if covers_every_count and problem.take_turns:
        words += " That is all who can take a turn."
    elif covers_every_count:
        words += " That covers every choice of hosts."
    return words


def some(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count} {thing}s"


def say(text: str, stream: TextIO) -> None:
    """Print, even to a reader that has gone away: the exit status still gives the verdict."""
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Python flushes the stream once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(path: str) -> int:
    try:
        with open(path, "rb") as file:
            said = verify(load(file.read(MOST_BYTES + 1)))
    except Rejected as cause:
        say(f"Not verified: {cause}.", sys.stdout)
        return 1
    except (Malformed, OSError) as cause:
        say(f"error: {path}: {cause}", sys.stderr)
        return 2
    wrapper = textwrap.TextWrapper(
        100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    say("\n".join(map(wrapper.fill, said)), sys.stdout)
    return 0


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] in ("-h", "--help"):
        say(__doc__, sys.stderr)
        sys.exit(2)
    sys.exit(main(sys.argv[1]))
