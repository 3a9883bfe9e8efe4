"""Earlier events: the meetings that they hold, and who has come and gone since."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import product
from typing import TypeVar

from cpsat_ppp.files.earlier import GroupList
from cpsat_ppp.files.matching import by_name, match_boats
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Pair, pair
from cpsat_ppp.model.history import EarlierEvent, Group
from cpsat_ppp.model.limits import MAX_EARLIER_MEETINGS
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.schedule import Schedule, guests_aboard, hosts_of, pairs_in_groups
from cpsat_ppp.model.sides import courts_named
from cpsat_ppp.model.words import listing, plural, printable
from cpsat_ppp.problem import Problem

T = TypeVar("T")


def with_history(problem: Problem, sources: Sequence[PlanFile | GroupList]) -> Problem:
    """The problem with the meetings of these events, and of all that their plans knew of."""
    if not sources:
        uncounted = problem.history and problem.max_meetings > 1 and not problem.met_again
        return with_events(problem, known_events(problem)) if uncounted else problem
    events, notes = known_events(problem), list(problem.notes)
    for earlier in sources:
        *before, own = _events_in(earlier, problem)
        known, events = events, merged(events, [*before, own])
        remarks = [*_attendance(earlier, problem, own)]
        if before:
            remarks.append(f"passes on {plural(len(before), 'earlier event')}")
        twice = len(known) + len(before) + 1 - len(events)
        if twice:
            remarks.append(f"{plural(twice, 'event was', 'events were')} known, and counted once")
        elif problem.max_meetings > 1 and any(looks_like(own, event) for event in known):
            remarks.append(
                "is much like an event given before, and both count; "
                "if it is another version of that, give only one"
            )
        notes += [*earlier.notes, *(f"{earlier.source}: {remark}" for remark in remarks)]
    return with_events(replace(problem, notes=tuple(notes)), events)


def pairs_of(earlier: PlanFile | GroupList, problem: Problem) -> tuple[Pair, ...]:
    """A pair once for each meeting in the file, and in the events that it knew of."""
    events = _events_in(earlier, problem)
    list(_attendance(earlier, problem, events[-1]))  # This refuses a file about other people.
    return tuple(sorted(_meetings(problem, events).elements()))


def _events_in(earlier: PlanFile | GroupList, problem: Problem) -> list[EarlierEvent]:
    """The events in a file's own history, and last the event that the file records."""
    if isinstance(earlier, GroupList):
        groups = tuple(group for group in earlier.groups if len(group) > 1)
        return [EarlierEvent(groups, (fingerprint(groups),))]
    written = earlier.as_written
    before = events_before(written, problem, match_boats(written, problem))
    return [*before, _event_of(earlier, problem)]


def with_events(problem: Problem, events: Sequence[EarlierEvent]) -> Problem:
    """The problem with just these events behind it."""
    times = _meetings(problem, events)
    if problem.max_meetings > 1 and times.total() > MAX_EARLIER_MEETINGS:
        raise InputError(
            f"the history has {times.total():,} meetings, past the limit of "
            f"{MAX_EARLIER_MEETINGS:,} where two may meet more than once: give fewer earlier events"
        )
    again = (both for both, count in times.items() for _ in range(count - 1))
    versions = {version for event in events for version in event.versions}
    labels = _labels(boat.name for boat in problem.boats)
    numbers = {name_key(label): n for n, label in labels.items() if problem.boat(n).crew}
    return replace(
        problem,
        met=frozenset(times),
        met_again=tuple(again) if problem.max_meetings > 1 else (),
        faced=tuple(_opponents(events, numbers)) if problem.versus else (),
        earlier_breaks=tuple(_breaks_ahead(events, numbers)) if problem.sit_out else (),
        history=tuple(events),
        replaces=tuple(version for version in problem.replaces if version not in versions),
    )


def _opponents(events: Iterable[EarlierEvent], numbers: Mapping[str, int]) -> Iterator[Pair]:
    for home, away in (match for event in events for match in event.matches):
        for one, other in product(map(name_key, home), map(name_key, away)):
            if one != other and one in numbers and other in numbers:
                yield pair(numbers[one], numbers[other])


def _breaks_ahead(events: Iterable[EarlierEvent], numbers: Mapping[str, int]) -> Iterator[int]:
    """Each crew, once for each break that it has had beyond the fewest of those it played with.

    So a newcomer, or one who has missed some events, owes no breaks for them.
    """
    ahead = Counter[str]()
    for event in events:
        had = {name_key(name): ahead[name_key(name)] + count for name, count in event.breaks}
        fewest = min(had.values(), default=0)
        for name, count in had.items():
            ahead[name] = count - fewest
    return (numbers[name] for name in ahead.elements() if name in numbers)


def known_events(problem: Problem) -> list[EarlierEvent]:
    """The problem's events, and one more for the meetings that it gives only as pairs."""
    bare = Counter([*problem.met, *problem.met_again]) - _meetings(problem, problem.history)
    labels = _labels(boat.name for boat in problem.boats)
    pairs = tuple((labels[a], labels[b]) for a, b in sorted(bare.elements()))
    return [*problem.history, EarlierEvent(pairs)] if pairs else list(problem.history)


def events_before(
    written: PlanFile, problem: Problem, matched: Mapping[int, int]
) -> list[EarlierEvent]:
    """The events that a plan knew of, under the names that `problem` has for its boats."""
    if written.problem is None:
        return []
    events = known_events(written.problem)
    if not events:
        return []
    then = _labels(boat.name for boat in written.problem.boats)
    now = _labels_today(written, problem, matched)
    renamed = {label: now[number] for number, label in then.items()}
    return [event.renamed(renamed) for event in events]


def _event_of(plan: PlanFile, problem: Problem) -> EarlierEvent:
    """The plan itself as an event. Those who left part of the way through are in it too."""
    rows, labels = list(plan.rows), _labels_today(plan, problem, match_boats(plan, problem))
    if plan.problem and plan.problem.past:
        for name, row in plan.problem.past.away:
            rows.append([*row, *[None] * (plan.periods - len(row))])
            labels[len(rows)] = name
    groups = _renamed(_gatherings(rows, _took_turns(plan, problem)), labels)
    matches = tuple(_matches(rows, plan.names, labels))
    return EarlierEvent(groups, versions_of(plan, problem), matches, _breaks(plan, problem))


def _matches(
    rows: Schedule, names: Sequence[str | None] | None, labels: Mapping[int, str]
) -> Iterator[tuple[Group, Group]]:
    """The sides are known by their names, which a plain sheet has too."""
    courts = courts_named(names or ())
    for period in range(1, len(rows[0]) + 1) if courts else ():
        aboard = guests_aboard(rows, period)
        for sides in courts:
            one, other = (tuple(filter(None, map(labels.get, aboard.get(s, ())))) for s in sides)
            if one and other:
                yield one, other


def _breaks(plan: PlanFile, problem: Problem) -> tuple[tuple[str, int], ...]:
    """A plan without rules is taken to have breaks if today's event does."""
    if not (plan.as_written.problem or problem).sit_out:
        return ()
    labels = _labels_today(plan, problem, match_boats(plan, problem))
    places = {host for row in plan.rows for host in row}
    if plan.problem:
        places.update(b for b in plan.problem.numbers if not plan.problem.boat(b).crew)
    counts = {c: row.count(None) for c, row in enumerate(plan.rows, 1) if c not in places}
    if plan.problem and plan.problem.versus and plan.problem.past:
        # Fair shares differ by one at most. Any more are periods that a late arrival missed.
        ahead = Counter(plan.problem.earlier_breaks)
        most = min(ahead[crew] + count for crew, count in counts.items()) + 1
        counts = {crew: max(0, min(count, most - ahead[crew])) for crew, count in counts.items()}
    breaks = {labels[crew]: count for crew, count in counts.items() if labels[crew]}
    return tuple(breaks.items()) if any(breaks.values()) else ()


def versions_of(plan: PlanFile, problem: Problem) -> tuple[str, ...]:
    """The fingerprints of the plans that this one replaces, and its own."""
    written = plan.as_written.problem
    versions = [*(written.replaces if written else ())]
    for version in filter(None, (plan.original, plan)):
        labels = _labels(version.names or [None] * len(version.rows))
        if not (version.names or version.problem):
            labels = _labels_today(version, problem, match_boats(version, problem))
        groups = _renamed(_gatherings(version.rows, False), labels)
        courts = (home + away for home, away in _matches(version.rows, version.names, labels))
        versions.append(fingerprint([*groups, *courts]))
    return tuple(dict.fromkeys(versions))


def _meetings(problem: Problem, events: Iterable[EarlierEvent]) -> Counter[Pair]:
    labels = _labels(boat.name for boat in problem.boats)
    numbers = {name_key(label): number for number, label in labels.items()}
    return Counter(pairs_in_groups(_groups_in(events, numbers)))


def _labels(names: Iterable[str | None]) -> dict[int, str]:
    """Each boat's name, or `#7` where it has none of its own."""
    given = [name or "" for name in names]
    uses = Counter(map(name_key, given))
    return {
        number: name if uses[name_key(name)] == 1 and not _is_number(name) else f"#{number}"
        for number, name in enumerate(given, 1)
    }


def _is_number(label: str) -> bool:
    return not label.strip() or (label.startswith("#") and label[1:].isdigit())


def _labels_today(plan: PlanFile, problem: Problem, matched: Mapping[int, int]) -> dict[int, str]:
    """Today's label for each of the plan's boats. One that has left keeps its name, or gets ""."""
    now = _labels(boat.name for boat in problem.boats)
    labels = _labels(plan.names or [None] * len(plan.rows))
    for number, label in labels.items():
        if number in matched:
            labels[number] = now[matched[number]]
        elif _is_number(label):
            labels[number] = ""
    return labels


def _renamed(groups: Iterable[Sequence[T]], labels: Mapping[T, str]) -> tuple[Group, ...]:
    named = (tuple(filter(None, map(labels.__getitem__, group))) for group in groups)
    return tuple(group for group in named if len(group) > 1)


def _gatherings(rows: Schedule, with_hosts: bool) -> Iterator[list[int]]:
    for period in range(1, len(rows[0]) + 1):
        for host, crews in guests_aboard(rows, period).items():
            yield [host, *crews] if with_hosts else crews


def _took_turns(plan: PlanFile, problem: Problem) -> bool:
    """Whether hosts took turns. In a plan without rules, no host then stays home throughout."""
    made = plan.as_written.problem
    if made:
        return made.take_turns
    if plan.periods == 1:
        return problem.take_turns and not plan.places
    return all(len(set(plan.rows[h - 1])) > 1 for h in hosts_of(plan.rows))


def _who_took_part(plan: PlanFile, problem: Problem) -> set[str]:
    """The plan's crews, without its places, as far as the file tells them apart."""
    matched = match_boats(plan, problem)
    labels = _labels_today(plan, problem, matched)

    def is_crew(boat: int) -> bool:
        if boat in matched:
            return bool(problem.boat(matched[boat]).crew)
        if plan.problem:
            return bool(plan.problem.boat(boat).crew)
        return boat <= len(labels) - plan.places

    left = plan.problem.past.away if plan.problem and plan.problem.past else ()
    crews = {labels[boat] or f"the former #{boat}" for boat in labels if is_crew(boat)}
    return crews.union(name for name, _ in left)


def _attendance(
    earlier: PlanFile | GroupList, problem: Problem, event: EarlierEvent
) -> Iterator[str]:
    """Who was there then and is now, in the words of notes."""
    if isinstance(earlier, GroupList):
        present, how = set[str]().union(*earlier.groups), "name"
    else:
        present = _who_took_part(earlier, problem)
        how = "name" if by_name(earlier, problem) else "number"
    labels = _labels(boat.name for boat in problem.boats)
    today = {name_key(label): label for n, label in labels.items() if problem.boat(n).crew}
    then = {name_key(name): name for name in sorted(present)}
    both = today.keys() & then.keys()
    if not both:
        raise InputError(f"{earlier.source}: is for another list: none of its names is here")
    pairs = plural(len(_meetings(problem, [event])), "pair has", "pairs have")
    yield f"{len(both):,} of its {len(then):,} matched by {how}; {pairs} met"
    for kind, names, others in (("new since then", today, then), ("absent now", then, today)):
        changed = [printable(name) for key, name in names.items() if key not in others]
        if changed:
            yield f"{kind}: {listing(changed)}"


# Two records of one event count once.


def fingerprint(groups: Sequence[Group]) -> str:
    """The same for the same groups, whatever their order and the spelling of the names."""
    keys = {name: name_key(name) for name in set[str]().union(*groups)}
    content = sorted(sorted(keys[name] for name in group) for group in groups if len(group) > 1)
    return sha256(json.dumps(content).encode()).hexdigest()[:16]


def merged(known: Sequence[EarlierEvent], new: Sequence[EarlierEvent]) -> list[EarlierEvent]:
    """Each event once, in its latest version.

    The events of one side are all different, even where they are alike: a plan may repeat the very
    groups of its own history.
    """
    events = [event for event in known if not _is_told_better(event, new)]
    unpaired = list(range(len(events)))
    for event in new:
        same = [index for index in unpaired if is_same(events[index], event)]
        if same:
            unpaired.remove(same[0])
            events[same[0]] = max(event, events[same[0]], key=_extent)
        elif not _is_told_better(event, known):
            events.append(event)
    return events


def is_same(a: EarlierEvent, b: EarlierEvent) -> bool:
    return a == b or not set(a.versions).isdisjoint(b.versions)


def looks_like(a: EarlierEvent, b: EarlierEvent) -> bool:
    """Whether most of the groups of one are in the other."""
    one, other = ({frozenset(map(name_key, group)) for group in e.groups} for e in (a, b))
    return 2 * len(one & other) > len(one)


def _groups_in(events: Iterable[EarlierEvent], numbers: Mapping[str, int]) -> list[set[int]]:
    """Each group, with those of its names that are in `numbers`, which goes by `name_key`."""
    groups = []
    for event in events:
        found = {name: numbers.get(name_key(name), 0) for name in event.names}
        groups += [set(map(found.__getitem__, group)) - {0} for group in event.groups]
    return groups


def _extent(event: EarlierEvent) -> tuple[int, int]:
    return len(event.versions), sum(map(len, event.groups))


def _is_told_better(event: EarlierEvent, others: Sequence[EarlierEvent]) -> bool:
    """Whether these are bare pairs, all of which the other events account for."""
    if event.versions:
        return False
    numbers = {key: n for n, key in enumerate({name_key(name) for name in event.names}, 1)}
    told = pairs_in_groups(_groups_in((other for other in others if other.versions), numbers))
    return told.keys() >= pairs_in_groups(_groups_in([event], numbers)).keys()
