"""How far a schedule is from keeping the primitives of a preference, counted without any solver.

A limit on numbers counts once for each crew or person over or under it. Those who should be in one
place count once for each further place. Only the open periods count, but for a `VisitSum`.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from cpsat_ppp.model.event import Event, Pair
from cpsat_ppp.model.schedule import ScheduleView, meeting_counts, people_aboard, without_past

from . import primitives as p
from .rule import Rule


@dataclass(slots=True, eq=False)
class MeetingsLeft(p.Primitive):
    """Two guests meet `most` more times at most, unless `pairs` has another number for them."""

    most: int
    pairs: Mapping[Pair, int]


def restrictions(preference: Rule, rules: Iterable[Rule], event: Event) -> list[p.Primitive]:
    """The preference's primitives. Its caps and earlier meetings become one `MeetingsLeft`."""
    records = list(preference.primitives(event))
    caps = [record.most for record in records if isinstance(record, p.MeetingCap)]
    histories = [record.pairs for record in records if isinstance(record, p.MeetingsUsed)]
    left = [r for r in records if not isinstance(r, p.MeetingCap | p.MeetingsUsed)]
    if not (caps or histories):
        return left
    used, free = Counter[Pair](), list[Pair]()
    for pairs in histories:
        used.update(pairs)
    listed = set(used)
    for record in (record for rule in rules for record in rule.primitives(event)):
        if isinstance(record, p.MeetingsUsed) and record.level == p.HARD:
            used.update(record.pairs)
        elif isinstance(record, p.Joined):
            free += combinations(sorted(record.crews), 2)
    cap = min(caps, default=event.max_meetings)
    limits = {both: max(0, cap - used[both]) for both in (used if caps else listed)}
    limits |= dict.fromkeys(free, event.periods)
    return [*left, MeetingsLeft(cap if caps else event.periods, limits)]


def breaches(record: p.Primitive, schedule: ScheduleView) -> int:
    event, periods, at = schedule.event, schedule.periods, schedule.at
    match record:
        case p.VisitSum(weights, least, most):
            value = int(sum(w for (crew, t, host), w in weights.items() if at(crew, t) == host))
            under = 0 if least is None else max(0, least - value)
            return under + (0 if most is None else max(0, value - most))
        case p.PinnedVisit(crew, period, host):
            return int(period in periods and at(crew, period) != host)
        case p.BannedVisits(crew, period, hosts):
            return int(period in periods and at(crew, period) in hosts)
        case p.ClosedHosts(crew, hosts):
            return sum(at(crew, t) != crew and at(crew, t) in hosts for t in periods)
        case p.KeptApart(a, b):
            return sum(at(a, t) == at(b, t) is not None for t in periods)
        case p.RequiredMeeting(a, b):
            return int(not any(at(a, t) == at(b, t) is not None for t in periods))
        case p.AllMeet(but):
            guests, counts = _guests(schedule, event.numbers), _open_meetings(schedule)
            unmet = ((a, b) for a, b in combinations(guests, 2) if not counts[a - 1][b - 1])
            return sum(both not in but for both in unmet)
        case MeetingsLeft(most, pairs):
            counts = _open_meetings(schedule)
            over = sum(n - most for row in counts if max(row) > most for n in row if n > most) // 2
            for (a, b), left in pairs.items():
                over += max(0, counts[a - 1][b - 1] - left) - max(0, counts[a - 1][b - 1] - most)
            return over
        case p.SetLimit(crews):
            return sum(
                max(0, alike - record.on_one_of(len(hosts)))
                for t, hosts in schedule.hosts.items()
                for host, alike in Counter(at(crew, t) for crew in crews).items()
                if host
            )
        case p.LeastGuests(people):
            aboard = {t: people_aboard(event, schedule.rows, t) for t in periods}
            return sum(
                max(0, people + event.boat(host).crew - aboard[t].get(host, 0))
                for t, hosts in schedule.hosts.items()
                for host in hosts
            )
        case p.Joined(crews):
            guests = _guests(schedule, crews)
            places = ({at(c, t) for c in guests if (c, t) not in event.absences} for t in periods)
            return len(crews) - len(guests) + sum(max(0, len(each) - 1) for each in places)
        case p.Staying(crew):
            return max(0, len({at(crew, t) for t in periods} - {None}) - 1)
        case p.ForbiddenMoves(is_forbidden):
            moves = (move for row in without_past(event, schedule.rows) for move in pairwise(row))
            return sum(is_forbidden(a, b) for a, b in moves if a and b and a != b)
    return 0


def _guests(schedule: ScheduleView, boats: Iterable[int]) -> list[int]:
    """Crews who take turns are guests too."""
    event = schedule.event
    hosts = set() if event.take_turns else set[int]().union(*schedule.hosts.values())
    return sorted(boat for boat in boats if event.boat(boat).crew and boat not in hosts)


def _open_meetings(schedule: ScheduleView) -> Sequence[Sequence[int]]:
    return meeting_counts(without_past(schedule.event, schedule.rows), schedule.event.take_turns)
