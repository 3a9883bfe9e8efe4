"""Check a schedule, or try all schedules. Both use the same statements of the rules."""

from collections import Counter
from functools import cache
from math import inf
from typing import NamedTuple

from .event import Seating, is_fair, role_choices
from .rules import in_force

#: The steps after which a search gives up. A count, so that a busy machine judges the same claims.
MOST_STEPS = 30_000


class TooLarge(Exception):
    """The search gave up."""


def faults(event, schedule):
    """The rules that the open periods break, other than by revisits and repeated meetings."""
    if len(schedule) != len(event.open_periods):
        return ["periods"]
    rota = [seating.roles for seating in schedule]
    if not any(set(rota) <= set(choices) for choices in role_choices(event)):
        return ["who hosts and who has a break"]
    if not all(_is_placed(seating) for seating in schedule):
        return ["placement"]
    broken = [] if is_fair(event, rota) else ["fair breaks and turns"]
    for period, seating in zip(event.open_periods, schedule, strict=True):
        if any(load > event.capacities[host] for host, load in event.loads(seating).items()):
            broken.append("capacity")
        for rule, value in in_force(event, "hosts"):
            if not rule.hosts(event, value, seating.hosts):
                broken.append(rule.name)
        for rule, value in in_force(event, "period"):
            if not rule.period(event, value, period, seating):
                broken.append(rule.name)
    for rule, value in in_force(event, "schedule"):
        if not rule.schedule(event, value, schedule):
            broken.append(rule.name)
    return broken


def _is_placed(seating):
    return all(
        host == crew if crew in seating.hosts else host is None or host in seating.hosts
        for crew, host in seating.at.items()
    )


def allowance(event, encounter):
    """How often a visit or a meeting may happen in the open periods."""
    times = inf if "versus" in event.rules else 1
    for rule, value in in_force(event, "allowance"):
        times = rule.allowance(event, value, encounter, times)
    return max(0, times - sum(encounter in event.encounters(then) for then in event.past))


def repeats(event, schedule):
    times = Counter(found for seating in schedule for found in event.encounters(seating))
    return sum(max(0, count - allowance(event, found)) for found, count in times.items())


def changed_crews(old, seating):
    return [crew for crew, host in seating.at.items() if old.at.get(crew) != host]


def rank(event, old, schedule):
    """What the changes from the `old` seatings cost, the worst first. Later periods only add."""
    had_a_card = {crew for seating in old.values() for crew, host in seating.at.items() if host}
    alone, turned, moved, cells = 0, set(), set(), 0
    for period, seating in zip(event.open_periods, schedule, strict=False):
        for host, load in event.loads(seating).items():
            if event.shape == "turns":
                alone += load == event.crews[host]
            elif not event.capacities.keys() & event.crews.keys():
                alone += load == 1
        then = old.get(period)
        for crew in had_a_card.intersection(changed_crews(then, seating) if then else ()):
            cells += 1
            if crew not in event.absent_in(period):
                moved.add(crew)
            if event.shape == "turns" and (crew in then.hosts) != (crew in seating.hosts):
                turned.add(crew)
    return alone, len(turned), len(moved), cells


def find(event, *, most_repeats=0, is_wanted=None):
    """A schedule for the open periods, or None if there is none.

    With `is_wanted`, that is true of the schedule, and of its first so many periods.
    """
    search = _Search(event, is_wanted)
    for choices in role_choices(event):
        schedule = search.among(choices, most_repeats)
        if schedule:
            return schedule
    return None


class _Option(NamedTuple):
    """A seating for one period. `facts` is all else about it that a later period can depend on."""

    encounters: frozenset
    facts: frozenset
    seating: Seating


class _Search:
    """Depth first, period by period. It never tries the same state twice."""

    def __init__(self, event, is_wanted):
        self.event, self.is_wanted, self.steps = event, is_wanted, 0
        self.allowance = cache(lambda encounter: allowance(event, encounter))
        self.seatings = cache(self._seatings)
        self.host_rules = in_force(event, "hosts")
        self.period_rules = in_force(event, "period")
        self.schedule_rules = in_force(event, "schedule")

    def step(self):
        self.steps += 1
        if self.steps > MOST_STEPS:
            raise TooLarge

    def among(self, choices, most_repeats):
        event, options = self.event, []
        for period in event.open_periods:
            by_roles = [(roles, self._options(period, roles)) for roles in choices]
            options.append([(roles, found) for roles, found in by_roles if found])
            if not options[-1]:
                return None
        numbers = {roles: number for number, roles in enumerate(choices)}
        tried = set()

        @cache
        def can_be_fair(rota):
            """Fairness does not depend on the order of the periods, so `rota` is sorted."""
            self.step()
            if len(rota) == len(options):
                return is_fair(event, [choices[number] for number in rota])
            return any(can_be_fair(longer(rota, roles)) for roles, _ in options[len(rota)])

        def longer(rota, roles):
            return tuple(sorted((*rota, numbers[roles])))

        def extend(schedule, rota, counts, spent, repeats_left):
            self.step()
            if self.is_wanted and not self.is_wanted(schedule):
                return None
            is_whole = len(schedule) == len(options)
            for rule, value in self.schedule_rules:
                if (is_whole or rule.fails_early) and not rule.schedule(event, value, schedule):
                    return None
            if is_whole:
                return schedule
            state = (rota, frozenset(counts.items()), repeats_left)
            if state in tried:
                return None
            tried.add(state)
            for roles, candidates in options[len(schedule)]:
                next_rota = longer(rota, roles)
                for option in candidates if can_be_fair(next_rota) else ():
                    repeated = len(option.encounters & spent)
                    if repeated > repeats_left:
                        continue
                    now = counts | dict.fromkeys(option.facts, 1)
                    for encounter in option.encounters:
                        now[encounter] = now.get(encounter, 0) + 1
                    found = extend(
                        [*schedule, option.seating],
                        next_rota,
                        now,
                        spent | {e for e in option.encounters if now[e] >= self.allowance(e)},
                        repeats_left - repeated,
                    )
                    if found:
                        return found
            return None

        every = {
            e for period in options for _, found in period for o in found for e in o.encounters
        }
        forbidden = frozenset(e for e in every if not self.allowance(e))
        return extend([], (), {}, forbidden, most_repeats)

    def _options(self, period, roles):
        """Of the seatings that no later period can tell apart, one."""
        event, best = self.event, {}
        if not all(rule.hosts(event, value, roles.hosts) for rule, value in self.host_rules):
            return []
        for seating in self.seatings(roles):
            if not all(rule.period(event, v, period, seating) for rule, v in self.period_rules):
                continue
            limited = frozenset(e for e in event.encounters(seating) if self.allowance(e) < inf)
            facts = self._facts(period, seating)
            best.setdefault((limited, facts), _Option(limited, facts, seating))
        return list(best.values())

    def _facts(self, period, seating):
        facts = {(period, *cell) for cell in seating.at.items()} if self.is_wanted else set()
        for rule, value in self.schedule_rules:
            if rule.depends_on:
                facts.update((rule.name, f) for f in rule.depends_on(self.event, value, seating))
            else:
                facts.update((period, crew, host) for crew, host in seating.at.items())
        return frozenset(facts)

    def _seatings(self, roles):
        """Every way to place the guests within the capacities."""
        event = self.event
        hosts = sorted(roles.hosts)
        at = {host: host for host in hosts if host in event.crews} | dict.fromkeys(roles.resting)
        largest = inf
        if event.shape == "groups":
            seated = event.people - sum(event.crews[crew] for crew in roles.resting)
            if "sit_out" in event.rules and seated != event.groups * event.rules["group_size"]:
                return []
            is_even = "sit_out" in event.rules or not event.is_replan
            largest = -(-seated // event.groups) if is_even else inf
        room = {h: min(event.capacities[h], largest) - event.crews.get(h, 0) for h in hosts}
        partial = [(at, room)]
        for crew, size in event.crews.items():
            if crew not in at:
                self.step()
                partial = [
                    (placed | {crew: host}, left | {host: left[host] - size})
                    for placed, left in partial
                    for host in hosts
                    if left[host] >= size
                ]
        return [Seating(roles.hosts, placed) for placed, _ in partial]
