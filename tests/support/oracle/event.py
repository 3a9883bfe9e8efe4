"""An event as docs/reference.md and docs/events.md describe it. Everything goes by name."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from math import ceil, inf
from typing import NamedTuple


class Row(NamedTuple):
    """A line of the list. A place has no crew. The last four are columns that rules can use.

    Each letter of `needs` and `offers` is a value. All boats lie on a line, and `x` says where.
    """

    name: str
    capacity: int
    crew: int
    team: str = ""
    needs: str = ""
    offers: str = ""
    x: int = 0


class Roles(NamedTuple):
    """Who hosts in a period, and who has a break or is absent."""

    hosts: frozenset
    resting: frozenset = frozenset()


class Seating(NamedTuple):
    """One period. `at` gives each crew's host, or None. A schedule is a list of seatings."""

    hosts: frozenset
    at: dict

    @property
    def roles(self):
        return Roles(self.hosts, frozenset(crew for crew, host in self.at.items() if host is None))


@dataclass(frozen=True)
class Event:
    """`rules` holds values by the names in `rules.RULES`. `past` has the periods gone by.

    In a re-plan, evenness is no rule. `old_groups` is then the number that the old plan had, and
    no group is larger than `largest`.
    """

    rows: tuple
    periods: int
    rules: dict = field(default_factory=dict)
    past: tuple = ()
    is_replan: bool = False
    old_groups: int = 0
    largest: float = inf

    def with_rules(self, **rules):
        return replace(self, rules=self.rules | rules)

    def without(self, *names):
        return replace(self, rules={k: v for k, v in self.rules.items() if k not in names})

    @property
    def open_periods(self):
        return range(len(self.past) + 1, self.periods + 1)

    @cached_property
    def crews(self):
        """The size of each crew."""
        return {row.name: row.crew for row in self.rows if row.crew}

    @cached_property
    def row_named(self):
        return {row.name: row for row in self.rows}

    def absent_in(self, period):
        return frozenset(crew for crew, when in self.rules.get("absent", ()) if when == period)

    @cached_property
    def teams(self):
        """The crews that share each value of the column."""
        members = defaultdict(list)
        for row in self.rows:
            if row.crew and row.team:
                members[row.team].append(row.name)
        return list(members.values())

    @cached_property
    def people(self):
        return sum(self.crews.values())

    @cached_property
    def groups(self):
        """The number of groups in each period, where a rule gives one."""
        size = self.rules.get("group_size")
        if size is None:
            return self.rules.get("groups")
        if "versus" in self.rules:
            return 2 * self.rules.get("courts", self.people // (2 * size))
        if "sit_out" in self.rules:
            return self.rules.get("groups", self.people // size)
        return max(self.old_groups, ceil(self.people / size))

    @cached_property
    def shape(self):
        if "take_turns" in self.rules:
            return "turns"
        return "groups" if self.groups else "rally"

    @cached_property
    def capacities(self):
        """The most people at each boat or place that can host."""
        if "versus" in self.rules:
            sides = product(range(1, self.groups // 2 + 1), ("home", "away"))
            return {f"Court {court} {side}": self.people for court, side in sides}
        if self.shape == "groups":
            return {f"Group {number + 1}": self.people for number in range(self.groups)}
        if self.shape == "turns" and not any(row.capacity for row in self.rows):
            room = dict.fromkeys(self.crews, self.people)
        else:
            room = {row.name: row.capacity for row in self.rows if row.capacity >= row.crew}
        excluded = self.rules.get("exclude", ())
        return {
            name: capacity
            for name, capacity in room.items()
            if name not in excluded and (name in self.crews or self.shape == "rally")
        }

    @cached_property
    def names(self):
        """In the order of a schedule's rows, where groups follow the people."""
        listed = [row.name for row in self.rows]
        return listed + list(self.capacities) if self.shape == "groups" else listed

    def loads(self, seating):
        """The people at each host, its own crew included."""
        loads = dict.fromkeys(seating.hosts, 0)
        for crew, host in seating.at.items():
            if host is not None:
                loads[host] += self.crews[crew]
        return loads

    def gatherings(self, seating):
        """The crews that meet at each host. A host meets its guests only under turns."""
        aboard = defaultdict(list)
        for crew, host in seating.at.items():
            if host is not None and (host != crew or self.shape == "turns"):
                aboard[host].append(crew)
        return list(aboard.values())

    def encounters(self, seating):
        """The visits and the meetings of a period, which may happen only so often."""
        found = [meeting(*pair) for crews in self.gatherings(seating) for pair in pairs(crews)]
        for crew, host in seating.at.items():
            if host not in (None, crew) and self.shape == "rally":
                found.append(("visit", crew, host))
        return found


def pairs(crews):
    return combinations(crews, 2)


def meeting(one, other):
    return ("meeting", *sorted((one, other)))


def subsets(items):
    for size in range(len(items) + 1):
        yield from map(frozenset, combinations(items, size))


def role_choices(event):
    """Lists of roles. A schedule takes the roles of all its periods from one of the lists."""
    absences = dict.fromkeys(map(event.absent_in, event.open_periods))
    return [
        [
            Roles(hosts, resting | absent)
            for hosts, resting in choices
            for absent in absences
            if hosts.isdisjoint(absent)
        ]
        for choices in _role_choices_with_all_present(event)
    ]


def _role_choices_with_all_present(event):
    able = list(event.capacities)
    if event.shape == "rally":
        return [[Roles(hosts)] for hosts in subsets(able) if hosts]
    if event.shape == "groups":
        resting = subsets(list(event.crews)) if "sit_out" in event.rules else [frozenset()]
        return [[Roles(frozenset(able), crews) for crews in resting]]
    if event.groups:
        counts = range(1, event.groups + 1) if event.is_replan else [event.groups]
        return [[Roles(hosts) for hosts in subsets(able) if len(hosts) in counts]]
    waiting = [crew for crew in able if not any(crew in then.hosts for then in event.past)]
    if event.is_replan:
        return [[Roles(hosts) for hosts in subsets(waiting) if hosts]]
    share = len(waiting) / len(event.open_periods)
    return [[Roles(hosts) for hosts in subsets(waiting) if hosts and abs(len(hosts) - share) < 1]]


def is_fair(event, rota):
    """Whether the roles of the open periods share out the breaks and turns as they should."""
    past = [seating.roles for seating in event.past]
    if "sit_out" in event.rules:
        return (event.is_replan and "versus" not in event.rules) or _is_even(
            event.crews,
            _breaks_before(event) + [r.resting for r in past],
            [r.resting for r in rota],
        )
    if event.shape != "turns":
        return True
    before, ahead = [roles.hosts for roles in past], [roles.hosts for roles in rota]
    turns = Counter(crew for hosts in before + ahead for crew in hosts)
    if event.groups:
        return event.is_replan or _is_even(event.capacities, before, ahead)
    all_host = event.is_replan or all(turns[crew] for crew in event.capacities)
    return all_host and all(turns[crew] == 1 for hosts in ahead for crew in hosts)


def _breaks_before(event):
    """Those who rested in each period of the earlier events. The list has not changed since."""
    plans = [earlier.plan for earlier in event.rules.get("history", ()) if earlier.plan]
    return [seating.roles.resting for plan in plans for seating in plan.seatings]


def _is_even(crews, before, ahead):
    """Counts differ by one at most, except where the past has left no choice.

    That is, nobody is given a duty that somebody with two fewer could have had.
    """
    count = Counter(crew for on_duty in before + ahead for crew in on_duty)
    given = [count[crew] for crew in crews if any(crew in on_duty for on_duty in ahead)]
    spared = [count[crew] for crew in crews if not all(crew in on_duty for on_duty in ahead)]
    return not given or not spared or max(given) <= min(spared) + 1
