"""One entry for each rule. A rule that changes who takes part also needs `event.py`."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product
from math import ceil, inf
from typing import NamedTuple

from .event import meeting, pairs

COLUMN, NEEDS, OFFERS = "Team", "Needs", "Offers"


@dataclass(frozen=True)
class Rule:
    """`name` is the argument of `solve`. Each function but `draw` starts with (event, value).

    chance      how often it is drawn, by shape. Zero for the shapes that refuse it
    draw        (random, event): a value for the argument, or None if there is none that suits
    hosts       (…, hosts): whether these may be the hosts of a period
    period      (…, period, seating): whether one period keeps the rule
    schedule    (…, seatings): whether the open periods together keep it
    depends_on  (…, seating): the facts that decide `schedule`. It only speeds up the search
    fails_early no later period can mend what breaks `schedule`. This too only speeds it up
    allowance   (…, encounter, times): how often a visit or a meeting may happen under the rule
    passed_on   (…): what is left of a saved plan's value in the event that is re-planned
    repeatable  the value is a list of uses, and further uses add to it
    """

    name: str
    chance: dict
    draw: Callable
    hosts: Callable | None = None
    period: Callable | None = None
    schedule: Callable | None = None
    depends_on: Callable | None = None
    fails_early: bool = False
    allowance: Callable | None = None
    passed_on: Callable | None = None
    repeatable: bool = False


class Earlier(NamedTuple):
    """An earlier event: who was together, and the form in which the product is told."""

    form: str
    groups: tuple
    plan: object = None


def everywhere(chance):
    return {"rally": chance, "groups": chance, "turns": chance}


def unchanged(event, value):
    return value


def some(random, items, most):
    items = list(items)
    return random.sample(items, random.randint(1, min(most, len(items)))) if items else None


# The shape of the event


def draw_groups(random, event):
    if event.groups:
        return draw_full_groups(random, event)
    return min(random.choice((1, 2, 2, 2, 3, 3)), len(event.crews))


def draw_full_groups(random, event):
    """Beside a size and breaks, `groups` is the number of full groups."""
    if "sit_out" not in event.rules or "versus" in event.rules:
        return None
    return random.randint(1, event.groups)


def draw_versus(random, event):
    can_play = "sit_out" in event.rules and event.people >= 2 * event.rules["group_size"]
    return True if can_play else None


def draw_group_size(random, event):
    return min(random.choice((2, 2, 3, 3, 4)), event.people)


def has_even_groups(event, value, period, seating):
    loads = event.loads(seating).values()
    if "sit_out" in event.rules:
        return all(load == event.rules["group_size"] for load in loads)
    if event.shape == "turns" and "group_size" not in event.rules:
        return True
    if event.is_replan:
        return max(loads) <= min(event.largest, event.rules.get("group_size", inf))
    return max(loads) - min(loads) <= 1


# Who hosts


def has_free_hosts(event):
    return not event.rules.keys() & {"hosts", "hosts_at_most", "host_set"}


def draw_excluded(random, event):
    able = [row.name for row in event.rows if row.name in event.capacities]
    return some(random, able, min(2, len(able) - 1)) if len(able) > 1 else None


def draw_host_count(random, event):
    most = min(len(event.capacities) + (random.random() < 0.1), len(event.rows))
    return random.randint(1, max(1, most)) if has_free_hosts(event) else None


def draw_host_set(random, event):
    if not has_free_hosts(event) or not event.capacities:
        return None
    return sorted({*some(random, event.capacities, 4), *event.rules.get("require", ())})


def required_crews_host(event, required, seatings):
    return all(any(name in s.hosts for s in (*event.past, *seatings)) for name in required)


def those_who_can_still_host(event, required):
    able = [name for name in required if event.capacities.get(name)]
    if event.shape == "turns":
        return able
    guests = {crew for crews in event.rules.get("together", ()) for crew in crews}
    guests |= {crew for crew, _, host in event.rules.get("bans", ()) if crew == host}
    return [name for name in able if name not in guests and not is_ever_absent(event, name)]


# Particular crews


def draw_visits(random, event):
    if not event.capacities:
        return None
    crews, hosts = list(event.crews), list(event.capacities)
    visits = {
        (random.choice(crews), random.choice(event.open_periods), random.choice(hosts))
        for _ in range(random.choice((1, 1, 2, 3)))
    }
    return sorted(visits)


def keeps_pins(event, pins, period, seating):
    return all(seating.at[crew] == host for crew, when, host in pins if when == period)


def keeps_bans(event, bans, period, seating):
    return all(seating.at.get(crew) != host for crew, when, host in bans if when == period)


def is_ever_absent(event, crew):
    return any(crew in event.absent_in(period) for period in event.open_periods)


def pins_that_can_hold(event, pins):
    return [
        (crew, period, host)
        for crew, period, host in pins
        if crew in event.crews and host in event.capacities and period in event.open_periods
        if (crew, period, host) not in event.rules.get("bans", ())
        if event.absent_in(period).isdisjoint({crew, host})
        if event.shape != "rally" or not is_ever_absent(event, host)
    ]


def are_apart(event, apart, period, seating):
    at = seating.at
    return all(at.get(one) is None or at.get(one) != at.get(other) for one, other in apart)


def pairs_at_one_host(event, wanted, seating):
    at = seating.at
    return [(a, b) for a, b in wanted if at.get(a) is not None and at.get(a) == at.get(b)]


def have_all_met(event, wanted, seatings):
    met = {pair for s in (*event.past, *seatings) for pair in pairs_at_one_host(event, wanted, s)}
    return met.issuperset(wanted)


def meetings_in(event, value, seating):
    return [found for found in event.encounters(seating) if found[0] == "meeting"]


def has_everyone_met(event, value, seatings):
    stay_at_home = seatings[0].hosts if event.shape == "rally" else ()
    guests = [crew for crew in event.crews if crew not in stay_at_home]
    met = {found for seating in (*event.past, *seatings) for found in event.encounters(seating)}
    return all(meeting(*pair) in met for pair in pairs(guests))


def draw_together(random, event):
    crews = list(event.crews)
    sizes = random.choice(((2,), (2,), (2,), (3,), (2, 2)))
    return [tuple(random.sample(crews, size)) for size in sizes if size <= len(crews)] or None


def joined(sets):
    """Sets that overlap are one."""
    merged = []
    for crews in map(set, sets):
        apart = [other for other in merged if not other & crews]
        merged = [*apart, crews.union(*(other for other in merged if other & crews))]
    return merged


def are_together(event, sets, period, seating):
    for crews in joined(sets):
        if len({seating.at[crew] for crew in crews - event.absent_in(period)}) > 1:
            return False
        if event.shape == "rally" and crews & seating.hosts:
            return False
    return True


def free_meetings_together(event, sets, encounter, times):
    kind, *both = encounter
    return inf if kind == "meeting" and any(s.issuperset(both) for s in joined(sets)) else times


def those_left_together(event, sets):
    left = (tuple(sorted(crews & event.crews.keys())) for crews in joined(sets))
    return [crews for crews in left if len(crews) > 1]


def host_to_stay_at(event, crew):
    """In a re-plan: the one host that it has had, if that can still take it. A set, or empty."""
    had = {seating.at[crew] for seating in event.past} - {None}
    offered = event.capacities.keys() & event.rules.get("host_set", event.capacities)
    if len(had) != 1 or not had <= offered:
        return set()
    (host,) = had
    people = sum(event.crews.get(name, 0) for name in {crew, host})
    return had if people <= event.capacities[host] and not is_ever_absent(event, host) else set()


def stay_put(event, staying, seatings):
    return all(
        len(host_to_stay_at(event, crew) | {s.at[crew] for s in seatings} - {None}) <= 1
        for (crew,) in staying
    )


def free_visits_of_stayers(event, staying, encounter, times):
    return inf if encounter[0] == "visit" and (encounter[1],) in staying else times


def draw_absences(random, event):
    """Somebody is there in each period."""
    if "sit_out" in event.rules:
        return None
    return some(random, product(list(event.crews)[1:], event.open_periods), 3)


def of_crews_still_listed(event, entries):
    return [entry for entry in entries if entry[0] in event.crews]


def needs_are_met(event, columns, period, seating):
    row = event.row_named
    visits = ((crew, host) for crew, host in seating.at.items() if host not in (None, crew))
    return all(set(row[crew].needs) <= set(row[host].offers) for crew, host in visits)


def has_enough_guests(event, least, period, seating):
    loads = event.loads(seating).items()
    return all(load - event.crews.get(host, 0) >= least for host, load in loads)


def has_no_long_walk(event, longest, seatings):
    """The way from a host that is no longer listed counts for nothing."""
    row = event.row_named
    for before, after in pairwise((*event.past[-1:], *seatings)):
        for crew in event.crews:
            start, end = before.at[crew], after.at[crew]
            if start in row and end in row and abs(row[start].x - row[end].x) > longest:
                return False
    return True


def most_together(crews, seating):
    there = Counter(seating.at[crew] for crew in crews if seating.at[crew] is not None)
    return max(there.values(), default=0)


def teams_are_apart(event, column, period, seating):
    return all(most_together(team, seating) <= 1 for team in event.teams)


def teams_are_mixed(event, column, period, seating):
    if event.is_replan:
        return True
    hosts = len(seating.hosts)
    return all(most_together(team, seating) <= ceil(len(team) / hosts) for team in event.teams)


# Revisits and meetings


def draw_history(random, event):
    """One earlier event. Somebody who is absent now may have been there."""
    form = random.choice(("pairs", "rows", "rows", "rows", "blocks", "labels", "sheet"))
    crews = list(event.crews)
    if len(crews) < 4:
        form = "pairs"
    if form == "pairs":
        return [Earlier(form, tuple(some(random, pairs(crews), 3)))] if len(crews) > 1 else None
    groups = []
    for _ in range(1 if form == "labels" else random.randint(1, 2)):
        order = random.sample(crews, len(crews))
        cut = random.randint(2, len(order) - 2)
        groups += [tuple(sorted(order[:cut])), tuple(sorted(order[cut:]))]
    return [Earlier(form, tuple(groups))]


def earlier_meetings(history):
    groups = (group for earlier in history for group in earlier.groups)
    return Counter(meeting(*pair) for group in groups for pair in pairs(group))


def allowed_by_preferences(event, preferences, encounter, times):
    """A preference is a rule's name and one use of it. It forbids nothing."""
    for name, use in preferences:
        is_cap_given = name == "meet_all" and "max_meetings" in event.rules
        if name in ("together", "stay", "meet_all") and not is_cap_given:
            times = RULE_NAMED[name].allowance(event, [tuple(use)], encounter, times)
    return times


#: A rule is drawn with those above it in view, and applied to an allowance after them.
RULES = [
    Rule("take_turns", {}, lambda random, event: True, passed_on=unchanged),
    Rule(
        "group_size",
        {"turns": 0.25},
        draw_group_size,
        period=has_even_groups,
        passed_on=unchanged,
    ),
    Rule(
        "sit_out",
        {"groups": 0.6},
        lambda random, event: True if "group_size" in event.rules else None,
        passed_on=unchanged,
    ),
    Rule("versus", {"groups": 0.6}, draw_versus, passed_on=unchanged),
    Rule(
        "courts",
        {"groups": 0.3},
        lambda random, event: 1 if "versus" in event.rules else None,
        passed_on=unchanged,
    ),
    Rule(
        "groups",
        {"turns": 0.5, "groups": 0.4},
        draw_groups,
        period=has_even_groups,
        passed_on=unchanged,
    ),
    Rule(
        "exclude",
        {"rally": 0.15, "turns": 0.2},
        draw_excluded,
        passed_on=lambda event, names: [name for name in names if name in event.names],
        repeatable=True,
    ),
    Rule(
        "require",
        {"rally": 0.15, "turns": 0.1},
        lambda random, event: some(random, event.capacities, 2),
        hosts=lambda event, names, hosts: event.shape == "turns" or hosts.issuperset(names),
        schedule=required_crews_host,
        depends_on=lambda event, names, seating: seating.hosts,
        passed_on=those_who_can_still_host,
        repeatable=True,
    ),
    Rule(
        "hosts",
        {"rally": 0.25},
        draw_host_count,
        hosts=lambda event, count, hosts: len(hosts) == count,
    ),
    Rule(
        "hosts_at_most",
        {"rally": 0.3},
        draw_host_count,
        hosts=lambda event, count, hosts: len(hosts) <= count,
    ),
    Rule(
        "host_set",
        {"rally": 0.2},
        draw_host_set,
        hosts=lambda event, names, hosts: hosts == set(names),
    ),
    Rule(
        "pins",
        everywhere(0.15),
        draw_visits,
        period=keeps_pins,
        passed_on=pins_that_can_hold,
        repeatable=True,
    ),
    Rule(
        "bans",
        everywhere(0.2),
        draw_visits,
        period=keeps_bans,
        passed_on=unchanged,
        repeatable=True,
    ),
    Rule(
        "apart",
        everywhere(0.2),
        lambda random, event: some(random, pairs(event.crews), 3),
        period=are_apart,
        passed_on=unchanged,
        repeatable=True,
    ),
    Rule(
        "meet",
        everywhere(0.12),
        lambda random, event: some(random, pairs(event.crews), 2),
        schedule=have_all_met,
        depends_on=pairs_at_one_host,
        passed_on=lambda event, wanted: [pair for pair in wanted if event.crews.keys() >= {*pair}],
        repeatable=True,
    ),
    Rule(
        "absent",
        everywhere(0.15),
        draw_absences,
        period=lambda event, _, period, seating: seating.roles.resting == event.absent_in(period),
        passed_on=of_crews_still_listed,
        repeatable=True,
    ),
    Rule(
        "stay",
        {"rally": 0.12, "groups": 0.2},
        lambda random, event: [(crew,) for crew in some(random, event.crews, 2)],
        schedule=stay_put,
        depends_on=lambda event, staying, seating: [(c, seating.at[c]) for (c,) in staying],
        fails_early=True,
        allowance=free_visits_of_stayers,
        passed_on=of_crews_still_listed,
        repeatable=True,
    ),
    Rule(
        "match",
        {"rally": 0.12, "turns": 0.15},
        lambda random, event: f"{NEEDS}={OFFERS}",
        period=needs_are_met,
        passed_on=unchanged,
    ),
    Rule(
        "min_guests",
        {"rally": 0.15, "groups": 0.05, "turns": 0.15},
        lambda random, event: random.choice((1, 1, 2)),
        period=has_enough_guests,
        passed_on=unchanged,
    ),
    Rule(
        "max_walk",
        {"rally": 0.12, "turns": 0.15},
        lambda random, event: random.randint(1, 3),
        schedule=has_no_long_walk,
        fails_early=True,
        passed_on=unchanged,
    ),
    Rule(
        "apart_by",
        everywhere(0.15),
        lambda random, event: COLUMN,
        period=teams_are_apart,
        passed_on=unchanged,
    ),
    Rule(
        "mix_by",
        {"rally": 0.45, "groups": 0.2, "turns": 0.2},
        lambda random, event: None if "apart_by" in event.rules else COLUMN,
        period=teams_are_mixed,
        passed_on=unchanged,
    ),
    Rule(
        "host_apart_by",
        {"rally": 0.1, "turns": 0.25},
        lambda random, event: COLUMN,
        hosts=lambda event, _, hosts: all(len(hosts & {*team}) <= 1 for team in event.teams),
        passed_on=unchanged,
    ),
    Rule(
        "even_places",
        {"groups": 0.15},
        lambda random, event: True,
        passed_on=unchanged,
    ),
    Rule(
        "allow_revisits",
        {"rally": 0.35},
        lambda random, event: True,
        allowance=lambda event, _, encounter, times: inf if encounter[0] == "visit" else times,
        passed_on=unchanged,
    ),
    Rule(
        "meet_all",
        everywhere(0.12),
        lambda random, event: True,
        schedule=has_everyone_met,
        depends_on=meetings_in,
        allowance=lambda event, _, encounter, times: inf if encounter[0] == "meeting" else times,
        passed_on=unchanged,
    ),
    Rule(
        "max_meetings",
        {"rally": 0.2, "groups": 0.4, "turns": 0.4},
        lambda random, event: random.choice((1, 2) if "meet_all" in event.rules else (2, 2, 3)),
        allowance=lambda event, most, encounter, times: (
            most if encounter[0] == "meeting" else times
        ),
        passed_on=unchanged,
    ),
    Rule(
        "history",
        everywhere(0.2),
        draw_history,
        allowance=lambda event, history, encounter, times: (
            times - earlier_meetings(history)[encounter]
        ),
        passed_on=unchanged,
        repeatable=True,
    ),
    Rule(
        "together",
        everywhere(0.15),
        draw_together,
        period=are_together,
        allowance=free_meetings_together,
        passed_on=those_left_together,
        repeatable=True,
    ),
    Rule("prefer", {}, None, allowance=allowed_by_preferences, repeatable=True),
]
RULE_NAMED = {rule.name: rule for rule in RULES}


def in_force(event, part):
    """(rule, value) for each of the event's rules that has this part."""
    present = (rule for rule in RULES if rule.name in event.rules and getattr(rule, part))
    return [(rule, event.rules[rule.name]) for rule in present]
