"""Random requests on tiny events. The same seed draws the same request."""

from contextlib import suppress
from dataclasses import replace
from math import inf

from .brute import TooLarge, find
from .event import Event, Row, Seating
from .request import HOST_CHOICE, Request
from .rules import RULE_NAMED, RULES, Earlier, has_free_hosts

#: Names that look like the labels of groups make a history file hard to read.
PEOPLE = ("Ann", "Bob", "Cy", "Dee", "Eve", "Fay", "Gus", "Hal")
TEAMS = tuple(f"Team {number}" for number in range(1, 9))
#: A party that can last this long is not asked for its most periods: it may have no end.
HORIZON = 6
MOST_DRAWS = 60
HEURISTICS = ("tabu", "greedy", "tabu-classic", "metropolis")
PUBLISHED = ("smith", "ilp1", "ilp2", "mllp", "tabu-classic", "metropolis")
CLASSIC_RULES = {"exclude", "require", "hosts", "hosts_at_most", "host_set"}
CLASSIC_RULES |= {"pins", "bans", "apart", "history"}
PREFERRED = ("pins", "bans", "apart", "meet", "stay", "together", "meet_all", "match")
PREFERRED += ("min_guests", "max_walk")


def draw_request(random):
    """Plain chance seldom gives the events on which claims go wrong, so some are sought out."""
    sought = random.choice((_is_any, _is_feasible, _needs_repeats) * 2 + (_needs_fewer_hosts,))
    draw = _draw_free_rally if sought is _needs_fewer_hosts else _draw_event
    event = _seek(random, sought, draw)
    if sought is _needs_fewer_hosts and event.capacities and random.random() < 0.5:
        event = event.with_rules(hosts_at_most=len(event.capacities))
    return _with_preferences(random, _with_task(random, _with_rules_placed(random, event), sought))


def _with_preferences(random, request):
    """Now and then a rule or two as preferences, and perhaps the second one put first."""
    event, task = request.event(), request.task
    is_plain = task["method"] not in PUBLISHED and not task.keys() & {"max_periods", "min_periods"}
    if not is_plain or request.warm_start or random.random() > 0.25:
        return request
    preferences = []
    for name in random.sample(PREFERRED, 2):
        rule = RULE_NAMED[name]
        value = (
            rule.chance.get(event.shape) and name not in event.rules and rule.draw(random, event)
        )
        if value and (name != "match" or any(row.needs for row in event.rows)):
            preferences.append((name, value[0] if rule.repeatable else [value]))
    if len(preferences) == 2 and random.random() < 0.3:
        task = task | {"first": "prefer_2"}
    flags = request.flags | ({"prefer": preferences} if preferences else {})
    return replace(request, flags=flags, task=task)


def draw_first_request(random):
    """One that should give a plan, and the same plan each time, for a sequel to start from."""
    request = _with_rules_placed(random, _seek(random, _is_feasible, _draw_event))
    return replace(request, task={"workers": 1, "seed": random.randrange(100)})


def _seek(random, sought, draw):
    for _ in range(MOST_DRAWS):
        event = draw(random)
        with suppress(TooLarge):
            if sought(event):
                break
    return event


def _is_any(event):
    return True


def _is_feasible(event):
    return find(event)


def _needs_repeats(event):
    return find(event, most_repeats=inf) and not find(event)


def _needs_fewer_hosts(event):
    """It works, but not if all who can host do. Many arguments assume that this never happens."""
    return not find(event.with_rules(host_set=event.capacities)) and find(event)


def _schedule(event, **limits):
    with suppress(TooLarge):
        return find(event, **limits)
    return None


def _draw_free_rally(random):
    return _draw_event(random, ("boats", "tables", "tables")).without(*HOST_CHOICE)


def _draw_event(random, kinds=("boats", "boats", "tables", "groups", "groups", "turns")):
    kind = random.choice(kinds)
    event = Event(_draw_rows(random, kind), random.choice((1, 2, 2, 2, 3, 3)))
    if kind in ("groups", "turns"):
        shaping = ["take_turns"] if kind == "turns" else ["groups", "group_size", "group_size"]
        rule = RULE_NAMED[random.choice(shaping)]
        event = event.with_rules(**{rule.name: rule.draw(random, event)})
    return _with_rules(random, event, RULES)


def _with_rules(random, event, rules):
    for rule in rules:
        if rule.name not in event.rules and random.random() < rule.chance.get(event.shape, 0):
            value = rule.draw(random, event)
            event = event if value is None else event.with_rules(**{rule.name: value})
    return event


def _draw_rows(random, kind):
    names = TEAMS if random.random() < 0.3 else PEOPLE
    crews = random.choice(((1,), (1,), (1, 1, 2), (1, 2, 3) if kind == "boats" else (1,)))
    teams = random.choice((("x",), ("x", ""), ("x", "x", "x", ""), ("x", "y", "")))
    has_capacities = kind == "boats" or (kind == "turns" and random.random() < 0.5)
    count = random.choice((2, 3, 4, 4)) if kind == "tables" else random.randint(3, 6)
    rows = []
    for name in names[:count]:
        crew = random.choice(crews)
        capacity = (
            max(0, crew + random.choice((-3, -3, 0, 1, 1, 2, 2, 3, 4))) if has_capacities else 0
        )
        rows.append(Row(name, capacity, crew, random.choice(teams)))
    if has_capacities and all(row.capacity < row.crew for row in rows):
        rows[0] = rows[0]._replace(capacity=rows[0].crew + 2)
    tables = random.choice((2, 2, 3, 3, 4)) if kind == "tables" else 0
    if kind == "boats" and count < 6 and random.random() < 0.15:
        tables = 1
    rows += [Row(f"Table {n + 1}", random.randint(1, 4), 0) for n in range(tables)]
    rows = [_with_columns_drawn(random, row) for row in rows]
    return _with_one_large_host(random, rows) if random.random() < 0.3 else tuple(rows)


def _with_columns_drawn(random, row):
    needs = random.choice(("", "", "", "a", "ab")) if row.crew else ""
    offers = random.choice(("", "a", "b", "ab", "ab"))
    return row._replace(needs=needs, offers=offers, x=random.randint(0, 4))


def _with_one_large_host(random, rows):
    """One has room for all, and the others for one guest at most."""
    able = [row for row in rows if row.capacity]
    seats = {row.name: max(1, row.crew + random.choice((0, 0, 1))) for row in able}
    if able:
        seats[random.choice(able).name] = sum(row.crew for row in rows)
    return tuple(row._replace(capacity=seats.get(row.name, 0)) for row in rows)


def _with_rules_placed(random, event):
    """Some rules can be the instance's own, and some only that."""
    route = random.choice(("Problem", "Problem", "amend", "read", "no names"))
    history = event.rules.get("history", ())
    if route == "no names" and any(earlier.form != "pairs" for earlier in history):
        route = "Problem"
    own = {"hosts_at_most"}
    if any(earlier.form == "pairs" for earlier in history):
        own.add("history")
    if route in ("read", "amend") and own & event.rules.keys():
        route = "Problem"
    if route == "amend":
        own = event.rules.keys()
    elif route != "read" and random.random() < 0.4:
        own |= {"require", "exclude", "hosts", "host_set", "apart_by", "mix_by"}
    instance = {name: value for name, value in event.rules.items() if name in own}
    flags = {name: value for name, value in event.rules.items() if name not in own}
    return Request(event.rows, event.periods, instance, flags, route=route)


def _with_task(random, request, sought=None):
    event = request.event()
    method = random.choice(["hybrid"] * 8 + ["cp", "cp", "cp-full", "cp-full", "tabu"])
    task = {"method": method, "workers": random.choice((1, 1, 2)), "seed": random.randrange(100)}
    if not request.keep and event.rules.keys() <= CLASSIC_RULES and random.random() < 0.25:
        return replace(request, task=task | {"method": random.choice(PUBLISHED)})
    most_periods = 0.6 if sought is _needs_fewer_hosts else 0.25
    best_effort = 0.7 if sought is _needs_repeats else 0.25
    fewest_periods = 0.5 if event.rules.keys() & {"meet", "meet_all"} else 0.02
    if not request.keep and random.random() < fewest_periods and _has_fewest_periods(event):
        return replace(request, task=task | {"min_periods": True})
    if not request.keep and random.random() < most_periods and _has_most_periods(event):
        task["max_periods"] = True
    elif method in ("hybrid", "tabu") and random.random() < best_effort:
        task["best_effort"] = True
    if request.keep:
        return replace(request, task=task)
    if event.shape == "rally" and random.random() < 0.1:
        task["balance"] = True
    takes_hosts_from_start = "max_periods" in task and has_free_hosts(event)
    if random.random() < 0.15 and not takes_hosts_from_start:
        request = replace(request, warm_start=_draw_warm_start(random, event))
    return replace(request, task=task, command=random.choice(("solve", "solve", "prove")))


def _has_settled_hosts(event):
    only_places_host = event.capacities and event.crews.keys().isdisjoint(event.capacities)
    return event.shape != "rally" or not has_free_hosts(event) or only_places_host


def _has_fewest_periods(event):
    """If no number works, the product may try every one until its time is up."""
    lengths = range(max([1, *_named_periods(event)]), HORIZON)
    return _has_settled_hosts(event) and any(_schedule(replace(event, periods=n)) for n in lengths)


def _has_most_periods(event):
    if not _has_settled_hosts(event):
        return False
    try:
        return not find(replace(event, periods=HORIZON))
    except TooLarge:
        return False


def _draw_warm_start(random, event):
    """A schedule that is valid, or has repeats, or ignores some rules, or has cells changed."""
    loose = event.without("pins", "bans", "apart", "apart_by", "mix_by", "hosts", "hosts_at_most")
    start = _schedule(event) or _schedule(loose, most_repeats=inf)
    if start and random.random() < 0.5:
        start = [Seating(seating.hosts, dict(seating.at)) for seating in start]
        for _ in range(2):
            seating, crew = random.choice(start), random.choice(list(event.crews))
            if crew not in seating.hosts:
                seating.at[crew] = random.choice(sorted(seating.hosts))
    return start


def draw_sequel(random, first, plan):
    """What is asked after `plan` answered the request `first`: a re-plan, or the next event."""
    if first.route == "no names" or random.random() < 0.8:
        replan = _draw_replan(random, first, plan)
        event = replan.event()
        if any(event.absent_in(period) >= event.crews.keys() for period in event.open_periods):
            return None  # The brute force knows no period without a host.
        return _with_task(random, replan, _needs_repeats if random.random() < 0.3 else None)
    event = plan.event
    groups = tuple(tuple(crews) for seating in plan.seatings for crews in event.gatherings(seating))
    history = [*event.rules.get("history", ()), Earlier("plan", groups, plan)]
    if len({_as_set(earlier.groups) for earlier in history}) < len(history):
        return None  # They would be taken for one event.
    flags = {name: value for name, value in first.flags.items() if name != "history"}
    instance = {name: value for name, value in first.instance.items() if name != "history"}
    again = replace(first, instance=instance, flags=flags | {"history": history})
    return _with_task(random, replace(again, periods=max([1, *_named_periods(event)])))


def _as_set(groups):
    return frozenset(frozenset(group) for group in groups if len(group) > 1)


def _named_periods(event):
    """The only numbers in the entries of a rule are periods."""
    lists = (value for value in event.rules.values() if isinstance(value, list))
    entries = (entry for value in lists for entry in value if isinstance(entry, tuple))
    return [part for entry in entries for part in entry if isinstance(part, int)]


def _draw_replan(random, first, plan):
    rows = first.rows
    for _ in range(random.choice((1, 1, 2))):
        changed = _changed_rows(random, rows, plan.event, named=first.route != "no names")
        rows = changed if _can_be_asked(replace(plan.event, rows=changed)) else rows
    route = first.route if first.route != "amend" else "Problem"
    from_period = random.randint(1, first.periods)
    request = Request(rows, first.periods, route=route, keep=plan, from_period=from_period)
    inherited = request.event()
    names = ["exclude", "hosts", "bans", "apart", "absent", "stay", "together", "meet"]
    names += ["hosts_at_most"] if route != "read" else []
    drawn = _with_rules(random, inherited, [rule for rule in RULES if rule.name in names]).rules
    flags = {name: value for name, value in drawn.items() if name not in inherited.rules}
    instance = {"hosts_at_most": flags.pop("hosts_at_most")} if "hosts_at_most" in flags else {}
    return replace(request, instance=instance, flags=flags)


def _changed_rows(random, rows, old, *, named):
    """Without names, a row that leaves is set to 0,0, and none is added."""
    index = random.randrange(len(rows))
    row, before, after = rows[index], rows[:index], rows[index + 1 :]
    change = random.choice(("go", "go", "go", "come", "empty", "resize") if named else ("empty",))
    if change == "go":
        return (*before, *after)
    if change == "empty":
        return (*before, row._replace(capacity=0, crew=0), *after)
    if change == "resize" and row.crew:
        return (*before, row._replace(crew=row.crew % 2 + 1), *after)
    if change == "resize" and row.capacity:
        return (*before, row._replace(capacity=row.capacity % 4 + 1), *after)
    if len(rows) > 5 or any(other.name == "Ivy" for other in rows):
        return rows
    capacity = random.choice((0, 2, 3)) if any(other.capacity for other in old.rows) else 0
    return (*before, row._replace(name="Ivy", capacity=capacity, crew=1), row, *after)


def _can_be_asked(event):
    """Whether the list is still one for these rules."""
    if len(event.crews) < max(2, event.rules.get("groups", 0)):
        return False
    full_groups = event.rules.get("groups", 2 if "versus" in event.rules else 1)
    if event.people < full_groups * event.rules.get("group_size", 0):
        return False
    return any(event.capacities.values())
