"""What a half-built schedule still allows, and why it rules the rest out.

Guests, hosts and periods are the indices of `FixedHosts`. The common rules get short reasons that
are written here. Any other rule is asked which violations a move would add, so it needs no code.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from cpsat_ppp.checker import check
from cpsat_ppp.lowered.fixed_hosts import OPEN, FixedHosts, Grid
from cpsat_ppp.model import shape
from cpsat_ppp.model.event import pair
from cpsat_ppp.model.nouns import nouns
from cpsat_ppp.model.schedule import ScheduleView, Violation
from cpsat_ppp.model.words import listing, plural
from cpsat_ppp.rules import Ban
from cpsat_ppp.rules.fields import FIELDS
from cpsat_ppp.rules.primitives import (
    KeptApart,
    MeetingCap,
    MeetingsUsed,
    PinnedVisit,
    Primitive,
    RevisitsAllowed,
    SetLimit,
    VisitsMade,
)

#: `Obstacles` words these primitives itself, where they come from one of our rules.
_WORDED_HERE = (
    RevisitsAllowed | VisitsMade | MeetingCap | MeetingsUsed | KeptApart | SetLimit | PinnedVisit
)

Judge = Callable[[ScheduleView], Iterable[Violation]]


@dataclass(frozen=True)
class Domains:
    """In one period: each crew's possible hosts, tightest first, and the room left on each host."""

    period: int
    hosts: dict[int, list[int]]
    room: dict[int, int]


def broken_rules(party: FixedHosts, grid: Grid) -> list[Violation]:
    """The checker's violations, without those that only come from cells still being open."""
    violations = check(party.constraints.problem, party.to_schedule(grid))
    return [violation for violation in violations if _is_certain(violation, party, grid)]


def _is_certain(violation: Violation, party: FixedHosts, grid: Grid) -> bool:
    """Whether all its cells are filled.

    One that names no crew, or no period, is about them all. One that names neither a crew nor a
    host may compare its period with the others.
    """
    first, periods = party.period_number(0), grid
    if violation.periods and (violation.crews or violation.host):
        periods = [grid[period - first] for period in violation.periods if period >= first]
    if not violation.crews:
        return all(OPEN not in hosts for hosts in periods)
    guests = party.guests_among([*violation.crews, violation.host or 0])
    return all(hosts[guest] != OPEN for hosts in periods for guest in guests)


def traded(party: FixedHosts, grid: Grid, guest: int, other: int) -> Grid | None:
    """Two who take turns have each other's places and guests. None if either is ever away."""
    if any(each in (guest, other) for each, _ in party.absences):
        return None
    a, b = (party.host_index[party.guests[each]] for each in (guest, other))
    homes, seats = {a: b, b: a}, {guest: other, other: guest}
    places = [[hosts[seats.get(each, each)] for each in range(len(hosts))] for hosts in grid]
    return [[homes.get(host, host) for host in hosts] for hosts in places]


class Obstacles:
    """Judges changes to period t against every other cell of the grid."""

    def __init__(self, party: FixedHosts, grid: Grid, t: int) -> None:
        self.party, self.grid, self.t = party, grid, t
        self._constraints = party.constraints
        self._problem = party.constraints.problem
        self._nouns = nouns(self._problem)
        others = (each.rule for each in self._constraints.primitives if not _is_worded_here(each))
        self._other_rules: list[Judge] = list(dict.fromkeys(rule.violations for rule in others))
        self._violations_now: dict[Judge, set[tuple[object, ...]]] = {}
        self._guests_at: dict[int, list[int]] = defaultdict(list)
        for guest, host in enumerate(grid[t]):
            self._guests_at[host].append(guest)

    def against_visit(self, guest: int, host: int) -> list[str]:
        """Every reason against the visit, the guest's own pin among them."""
        pinned = self._constraints.pinned.get((self.party.guests[guest], self.t), set())
        elsewhere = sorted(pinned - {self.party.hosts[host]})
        pins = [f"pinned to {self._nouns.the_host(other)}" for other in elsewhere]
        return self.against_move(guest, host) + pins

    def against_move(self, guest: int, host: int) -> list[str]:
        """Every reason against moving the guest there, if nobody else moves."""
        others = [other for other in self._guests_at[host] if other != guest]
        reasons = [*self._against_duties(guest, host), *self._against_joining(guest, host, others)]
        reasons += self._against_leaving(guest, host)
        reasons += self._added_violations(self._other_rules, {guest: host})
        is_ruled_out = not self._constraints.allows(*self._visit(guest, host))
        is_pinned = (self.party.guests[guest], self.t) in self._constraints.pinned
        if is_ruled_out and not is_pinned and not reasons:
            return ["a rule closes that place"]
        return reasons

    def can_swap(self, guest: int, other: int) -> bool:
        """Whether two guests can take each other's place, and break no rule by it."""
        party, now = self.party, self.grid[self.t]
        moves = {guest: now[other], other: now[guest]}
        for mover, host in moves.items():
            if self.is_at_home(mover):
                return False
            if host not in (OPEN, party.rest):
                staying = [each for each in self._guests_at[host] if each not in moves]
                if any(self._against_joining(mover, host, staying)):
                    return False
        judges = self._other_rules
        if party.crew[guest] != party.crew[other] or party.rest in moves.values():
            judges = [*judges, self._shape_violations]
        return not self._added_violations(judges, moves)

    def can_trade(self, guest: int, other: int) -> bool:
        """Whether a host can trade its whole role with another crew, and break no rule by it."""
        party = self.party
        grid = party.guests[other] in party.host_index and traded(party, self.grid, guest, other)
        return bool(grid and self._broken_now.issuperset(map(_identity, broken_rules(party, grid))))

    @cached_property
    def _broken_now(self) -> set[tuple[object, ...]]:
        return set(map(_identity, broken_rules(self.party, self.grid)))

    def domains(self) -> Domains:
        party = self.party
        possible, room = {}, {}
        for guest, crew in enumerate(party.guests):
            hosts = enumerate(party.hosts)
            possible[crew] = sorted(boat for j, boat in hosts if not self.against_visit(guest, j))
        for host, boat in enumerate(party.hosts):
            room[boat] = party.spare[host] - self._people(self._guests_at[host])
        tightest_first = sorted(possible.items(), key=lambda entry: len(entry[1]))
        return Domains(
            party.period_number(self.t), dict(tightest_first), dict(sorted(room.items()))
        )

    # The common rules.

    def _against_joining(self, guest: int, host: int, others: list[int]) -> Iterator[str]:
        """What the visit breaks, given the `others` who are that host's guests."""
        party, n = self.party, self._nouns
        crew, _, boat = self._visit(guest, host)
        if self._constraints.takes_turns and boat != crew:
            # Someone who takes a turn is at home, whether or not they have been placed yet.
            others = list(dict.fromkeys([*others, party.guest_index[boat]]))

        if not party.may_revisit(guest):
            for period in self._visits(guest, host):
                yield f"been there in period {period}"
        if (guest, host) in party.visited and not party.may_revisit(guest):
            yield "been there in a past period"
        for other in others:
            yield from self._against_meeting(guest, other)
        for quota in party.quotas:
            if guest in quota.guests:
                alike = sum(other in quota.guests for other in others)
                if alike >= quota.room(host, self._hosts_in_use):
                    yield "as many of the same kind are there as mixing allows"

        _, seats = party.load_span(host, self.t)
        waiting = self._guests_at[OPEN] if party.joined else ()
        partners = [each for each in waiting if pair(guest, each) in party.joined]
        room, size = seats - self._people(others), self._people([guest, *partners])
        if size > room:
            who = f"a crew of {size}" if n.kind == "rally" and not partners else str(size)
            who += " who stay together" if partners else ""
            yield f"no room: {plural(max(room, 0), 'seat')} left for {who}"
        if pair(crew, boat) in self._constraints.apart and not self._constraints.takes_turns:
            yield f"must stay apart from {n.the_host(boat)}"
        if (crew, party.period_number(self.t), boat) in self._problem.bans:
            yield "banned"

    def _against_meeting(self, guest: int, other: int) -> Iterator[str]:
        party, both = self.party, pair(guest, other)
        if both in party.free_pairs:
            return
        met_in = [
            party.period_number(t)
            for t, hosts in enumerate(self.grid)
            if t != self.t and hosts[guest] == hosts[other] not in (OPEN, party.rest)
        ]
        if met_in and len(met_in) >= party.meetings_left(both):
            yield f"met {self._nouns.the_crew(party.guests[other])} in period {listing(met_in)}"
        if both in party.met:
            yield f"met {self._nouns.the_crew(party.guests[other])} before"
        if both in party.apart:
            yield f"must stay apart from {self._nouns.the_crew(party.guests[other])}"

    def _against_leaving(self, guest: int, host: int) -> Iterator[str]:
        party, origin = self.party, self.grid[self.t][guest]
        sizes = self._constraints.group_sizes(self.t)
        if not sizes or origin in (host, party.rest) or self._guests_at[OPEN]:
            return
        if self._people(self._guests_at[origin]) - party.crew[guest] < sizes[0]:
            yield f"that leaves {self._nouns.the_host(party.hosts[origin])} too small"

    def _against_duties(self, guest: int, host: int) -> Iterator[str]:
        """What breaks and turns have against the move."""
        party, now = self.party, self.grid[self.t]
        origin, is_solved = now[guest], not self._guests_at[OPEN]
        if origin == host:
            return
        duty = party.duties.get(guest)
        if duty and host != duty.host:
            other_periods = [hosts[guest] for t, hosts in enumerate(self.grid) if t != self.t]
            chances = other_periods.count(duty.host) + other_periods.count(OPEN)
            if chances < duty.least or origin == duty.host:
                yield (
                    "hosts in this period" if self._constraints.takes_turns else "has a break then"
                )
        if self._constraints.takes_turns:
            owner = party.guest_index[party.hosts[host]]
            home = self._nouns.the_host(party.hosts[host])
            if now[owner] not in (host, OPEN) or (is_solved and now[owner] != host):
                yield f"{home} does not host in this period"
            elif now[owner] == OPEN and len(self._visits(owner, host)) >= party.duties[owner].most:
                yield f"{home} has no turn left"

    # Any other rule.

    def _added_violations(self, judges: Sequence[Judge], moves: Mapping[int, int]) -> list[str]:
        """The messages of the violations that these moves of guests to hosts would add."""
        if not judges:
            return []
        party, before = self.party, self._view
        grid, rows = list(self.grid), list(before.rows)
        grid[self.t] = list(grid[self.t])
        for guest, host in moves.items():
            grid[self.t][guest] = host
            index = party.guests[guest] - 1
            rows[index] = list(rows[index])
            boat = None if host in (OPEN, party.rest) else party.hosts[host]
            rows[index][party.period_number(self.t) - 1] = boat
        after = before._replace(rows=rows)
        messages = []
        for judge in judges:
            if judge not in self._violations_now:
                certain = (each for each in judge(before) if _is_certain(each, party, self.grid))
                self._violations_now[judge] = set(map(_identity, certain))
            for violation in judge(after):
                is_new = _identity(violation) not in self._violations_now[judge]
                if is_new and _is_certain(violation, party, grid):
                    messages.append(violation.message)
        return messages

    @cached_property
    def _view(self) -> ScheduleView:
        rows = self.party.to_schedule(self.grid)
        return ScheduleView.of(self._problem, rows, set(self.party.hosts))

    @cached_property
    def _shape_violations(self) -> Judge:
        return partial(shape.violations, self._nouns)

    # Facts about the grid.

    @cached_property
    def _hosts_in_use(self) -> int:
        least, most = self.party.hosts_a_period
        return max(least, min(most, len(set(self.grid[self.t]) - {OPEN, self.party.rest})))

    def _visit(self, guest: int, host: int) -> tuple[int, int, int]:
        return self.party.guests[guest], self.t, self.party.hosts[host]

    def is_at_home(self, guest: int) -> bool:
        return self.grid[self.t][guest] == self.party.host_index.get(self.party.guests[guest])

    def _people(self, guests: Iterable[int]) -> int:
        return sum(self.party.crew[guest] for guest in guests)

    def _visits(self, guest: int, host: int) -> list[int]:
        """The numbers of the other periods in which the guest is at that host."""
        periods = (t for t, hosts in enumerate(self.grid) if t != self.t and hosts[guest] == host)
        return [self.party.period_number(t) for t in periods]


def _is_worded_here(primitive: Primitive) -> bool:
    is_ours = type(primitive.rule) in FIELDS
    return is_ours and (isinstance(primitive, _WORDED_HERE) or isinstance(primitive.rule, Ban))


def _identity(violation: Violation) -> tuple[object, ...]:
    """A violation is still the same one when only a figure in its message has changed."""
    return violation.rule, violation.crews, violation.host, violation.periods
