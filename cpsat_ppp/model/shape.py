"""The shape of an event: groups made from a list of names, breaks, and turns at hosting.

A shape says who can host, who takes part, and when. With groups, a place is made for each, and
follows the people in `boats`. With groups or turns, `host_set` is derived: it holds the places, or
everyone who can host.
"""

from collections.abc import Collection, Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from .errors import InputError
from .event import NO_CAP, Boat, Event
from .limits import MAX_BOATS, MAX_PEOPLE, require_whole
from .nouns import Nouns, is_list_of_names
from .options import Option
from .schedule import ScheduleView, Violation, people_aboard
from .sides import side_name
from .words import flag, listing, plural

Span = tuple[int, int]
"""The least and the most."""

OPTIONS = (
    Option(
        "group_size",
        "People in a group",
        "Groups of at most K people, as equal in size as possible.",
        "K",
        ("count",),
        kinds=("groups", "homes"),
        group="shape",
    ),
    Option(
        "groups",
        "Number of groups",
        "N groups, as equal in size as possible. With --group-size and --sit-out, N full ones.",
        "N",
        ("count",),
        kinds=("groups", "homes"),
        group="shape",
    ),
    Option(
        "sit_out",
        "Keep groups full, and let the rest take a break",
        "With --group-size: keep every group full, and let those left over take a break.",
        kinds=("groups",),
        remedy="No breaks",
        group="shape",
    ),
    Option(
        "versus",
        "Sides play each other",
        "With --group-size: groups are sides, which play in twos. The rest take a break.",
        kinds=("courts",),
        group="shape",
    ),
    Option(
        "courts",
        "Number of courts",
        "Only C matches at once. It implies --versus.",
        "C",
        ("count",),
        kinds=("courts",),
        group="shape",
    ),
    Option(
        "take_turns",
        "Take turns at hosting",
        "Everyone hosts once, as at a progressive dinner. With --groups N, N host in each period.",
        kinds=("homes",),
        group="shape",
    ),
)


_SIDES = ("versus", "courts")
_ABOUT_PARTNERS = ("apart", "apart_by", "mix_by", "even_by", "together", "meet", "meet_all")


def fields_in_force(event: Event) -> dict[str, Any]:
    values = {option.name: getattr(event, option.name) for option in OPTIONS}
    return {name: value for name, value in values.items() if value}


# From the options to the fields.


def refuse_host_options(event: Event, options: Mapping[str, Any], given: Collection[str]) -> None:
    """Groups have no hosts to choose, and turns leave only the choice of who can host."""
    if options.get("take_turns", event.take_turns):
        shape, refused = "--take-turns", ["hosts", "host_set"]
    elif as_worded(event, options).groups:
        shape, refused = "--groups or --group-size", ["hosts", "host_set", "require", "exclude"]
    else:
        return
    for name in refused:
        if name in given:
            raise InputError(f"{flag(name)} does not go with {shape}")


def as_worded(event: Event, options: Mapping[str, Any]) -> Event:
    """An event for messages to take their nouns from, before the options have given it a shape."""
    asks_for_groups = options.get("groups") or options.get("group_size")
    if not (asks_for_groups or options.get("take_turns")):
        return event
    worded = copy(event)  # `replace` would make the places, and validate.
    vars(worded).update({"take_turns": True} if options.get("take_turns") else {"groups": 1})
    return worded


def require_somewhere_to_go(event: Event) -> None:
    """A plain list of names is no question until a shape says what to make of it."""
    if is_list_of_names(event):
        raise InputError(
            f"{event.name or 'this'} is a list of {plural(len(event.boats), 'name')} with no "
            "capacities: give --group-size, --groups or --take-turns"
        )


def amended_fields(event: Event, options: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that these options change. A size or a number of groups replaces either."""
    changes = {name: options[name] for name in ("sit_out", "take_turns") if name in options}
    changes |= _fields_of_sides(event, options)
    if event.take_turns and changes.get("take_turns") is False:  # All that followed from it goes.
        changes |= {"host_set": None, "allow_revisits": False, "group_size": None, "groups": None}
    size, groups = options.get("group_size"), options.get("groups")
    are_full, are_fixed = changes.get("sit_out", event.sit_out), None not in (size, groups)
    if are_fixed and not are_full:
        raise InputError(
            "--groups and --group-size both say how many groups; give one of them, "
            "or add --sit-out to let the rest take a break"
        )
    if event.has_fixed_groups and are_full and not changes.get("versus"):  # Either keeps the other.
        changes |= {name: options[name] for name in ("group_size", "groups") if name in options}
    elif size is not None or groups is not None:
        changes |= {"group_size": size, "groups": groups, "has_fixed_groups": are_fixed}
    elif event.has_fixed_groups:
        changes["has_fixed_groups"] = False
    if event.is_replan and any(getattr(event, name) != value for name, value in changes.items()):
        changes |= {"is_replan": False, "largest_group": None}
    shaping = [name for name in ("take_turns", "group_size", "groups") if changes.get(name)]
    if shaping and (note := _note_on_capacities(event, shaping[0])):
        changes["notes"] = (*event.notes, note)
    return changes


def _fields_of_sides(event: Event, options: Mapping[str, Any]) -> dict[str, Any]:
    """Partners may repeat, so the usual cap on meetings changes with `versus`."""
    fields = {"courts": options["courts"]} if "courts" in options else {}
    versus = options.get("versus", event.versus or bool(fields))
    if fields and not versus:
        raise InputError("--courts is for sides that play each other, so it needs --versus")
    if versus and options.get("groups") is not None:
        raise InputError("--groups does not go with --versus: give the matches at once as --courts")
    if versus == event.versus:
        return fields
    if event.max_meetings == (NO_CAP if event.versus else 1):
        fields["max_meetings"] = None
    ended = {} if versus else {"courts": None, "sit_out": options.get("sit_out", False)}
    return fields | ended | {"versus": versus}


def _note_on_capacities(event: Event, option: str) -> str | None:
    """Raises InputError where the event cannot take this shape."""
    if event.take_turns or (event.groups and option != "take_turns"):
        return None
    if event.groups:
        raise InputError("--take-turns needs the list of people, not one that has its groups made")
    if event.host_set is not None:
        raise InputError(f"{flag(option)} cannot keep to the instance's fixed host set")
    has_capacities = any(boat.capacity for boat in event.boats)
    if option == "take_turns" and not has_capacities:
        return "the list gives no capacities, so everybody can host, and has room enough"
    if option != "take_turns" and has_capacities:
        return f"{flag(option)} sets the size of the groups, so the list's capacities are not used"
    return None


def as_options(event: Event) -> dict[str, Any]:
    """The options that give this shape."""
    options = fields_in_force(event)
    if event.group_size and not event.has_fixed_groups:
        del options["groups"]  # It follows from the size.
    if event.versus:
        del options["sit_out"]
    return options


def inherited_options(old: Event, new: Event, given: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a saved plan's shape, where the `new` list and the `given` ones are silent."""
    again = {name: value for name, value in as_options(old).items() if not getattr(new, name)}
    ends_turns = old.take_turns and given.get("take_turns") is False
    if given.get("versus") is False:
        again.pop("courts", None)
    if old.has_fixed_groups and (given.get("sit_out") is False or given.keys() & _SIDES):
        again.pop("groups", None)
    keeps_both = old.has_fixed_groups and "groups" in again and not new.groups
    if not keeps_both and (new.groups or given.keys() & {"groups", "group_size"} or ends_turns):
        again.pop("groups", None)
        again.pop("group_size", None)
    if not (again.get("group_size") or given.get("group_size") or new.group_size):
        again.pop("sit_out", None)
    return {name: value for name, value in again.items() if name not in given}


def replan_fields(old: Event, new: Event) -> dict[str, Any]:
    """The fields of a re-plan in the old plan's shape. Its groups are as large as they may be."""
    if not new.groups or new.sit_out:
        return {"is_replan": True}
    fields = {"is_replan": True, "groups": max(new.groups, old.groups or 0)}
    largest = new.group_size or min(new.people, MAX_PEOPLE)
    return fields | ({"largest_group": largest} if new.group_sizes else {})


# What a shape implies for the other fields.


def implied_fields(event: Event) -> dict[str, Any]:
    """The fields that follow from the shape. Applying them twice changes nothing."""
    if event.largest_group is not None:
        require_whole("largest_group", event.largest_group, 1, MAX_PEOPLE)
        if not (event.is_replan and event.groups):
            raise InputError("largest_group is only for a re-plan of groups")
    if event.versus or event.courts is not None:
        return _sides(event)
    if event.sit_out and event.group_size is None:
        raise InputError("--sit-out needs --group-size: it keeps every group at that size")
    if event.sit_out and event.take_turns:
        raise InputError("--sit-out and --take-turns do not go together; give one of them")
    if event.groups is None and event.group_size is None and not event.take_turns:
        return {}
    if event.host_count is not None:
        raise InputError(f"{_main_flag(event)} and --hosts both say how many places there are")
    people = _listed_people(event)
    groups = _count_groups(event, people)
    hosts = _homes(event, people) if event.take_turns else _places(event, people, groups or 0)
    return {"groups": groups, "allow_revisits": True, **hosts}


def _sides(event: Event) -> dict[str, Any]:
    """Sides are full groups, two for each court."""
    option = "--versus" if event.courts is None else "--courts"
    if event.take_turns or event.host_count is not None:
        rival = "--take-turns" if event.take_turns else "--hosts"
        raise InputError(f"{option} and {rival} do not go together; give one of them")
    if event.group_size is None:
        raise InputError(f"{option} needs --group-size: 2 for doubles, or 1 for singles")
    people = _listed_people(event)
    heads = sum(boat.crew for boat in people)
    players = 2 * require_whole("--group-size", event.group_size, 1, MAX_PEOPLE)
    courts = max(1, heads // players)
    if event.courts is not None:
        courts = require_whole("--courts", event.courts, 1, MAX_BOATS)
    if courts * players > heads:
        way_out = f"give --courts {heads // players}" if heads >= players else "give smaller sides"
        raise InputError(
            f"{plural(courts, 'court needs', 'courts need')} {courts * players:,} players, "
            f"and the list has {heads:,}: {way_out}"
        )
    fields = {"versus": True, "sit_out": True, "has_fixed_groups": False, "allow_revisits": True}
    return fields | {"groups": 2 * courts, **_places(event, people, 2 * courts)}


def require_partners(event: Event, options: Collection[str]) -> None:
    """`options` name the rules that are to be kept or preferred."""
    for name in _ABOUT_PARTNERS if event.versus and event.group_size == 1 else ():
        if name in options:
            raise InputError(f"{flag(name)} is about partners, and singles have none")


def _main_flag(event: Event) -> str:
    if event.take_turns:
        return "--take-turns"
    return "--group-size" if event.group_size else "--groups"


def _listed_people(event: Event) -> tuple[Boat, ...]:
    """The rows before the places that were made for them."""
    people = event.boats
    if event.host_set and not event.take_turns:
        people = event.boats[: min(event.host_set) - 1]
    if any(boat.crew for boat in event.boats[len(people) :]):
        raise InputError(f"{_main_flag(event)} makes its own groups, so it takes no fixed hosts")
    for number, boat in enumerate(people, 1):
        if boat.capacity and not boat.crew:
            raise InputError(
                f"{_main_flag(event)} is for a list of people, and {event.label(number)} is a "
                "table or another place: leave out the places, or the flag"
            )
    return people


def _count_groups(event: Event, people: tuple[Boat, ...]) -> int | None:
    heads = sum(boat.crew for boat in people)
    names = sum(boat.crew > 0 for boat in people)
    if event.largest_group is not None:
        return require_whole("the number of groups", event.groups, 1, MAX_BOATS)
    if event.group_size is not None:
        size = require_whole("--group-size", event.group_size, 1, MAX_PEOPLE)
        if size > heads:
            listed = plural(heads, "person", "people")
            raise InputError(f"--group-size {size} is more than the {listed} on the list")
        if not (event.has_fixed_groups and event.sit_out):
            return heads // size if event.sit_out else -(-heads // size)
        if require_whole("--groups", event.groups, 1, MAX_BOATS) * size > heads:
            raise InputError(
                f"{event.groups} full groups of {size} need more people than the {heads:,} on the "
                f"list: give --groups {heads // size}"
            )
        return event.groups
    if event.groups is not None and require_whole("--groups", event.groups, 1, MAX_BOATS) > names:
        raise InputError(f"--groups {event.groups} is more than the list's {plural(names, 'name')}")
    return event.groups


def _places(event: Event, people: tuple[Boat, ...], groups: int) -> dict[str, Any]:
    """A place for each group, and an empty one for each that only the past still names."""
    hosts = frozenset(range(len(people) + 1, len(people) + groups + 1))
    if event.required - hosts:
        raise InputError(
            f"nobody hosts under {_main_flag(event)}, yet {event.label(min(event.required))} is "
            "required to: add --take-turns, or lift that with --release"
        )
    if len(people) + groups > MAX_BOATS:
        raise InputError(
            f"{len(people):,} names and {groups:,} groups pass the limit of {MAX_BOATS:,} in all"
        )
    heads = sum(boat.crew for boat in people)
    has_sides = event.versus or event.courts is not None
    seats = ((event.sit_out or has_sides) and event.group_size) or -(-heads // groups)
    seats = event.largest_group or seats
    past_hosts = [cell for row in event.past.all_rows for cell in row if cell] if event.past else []
    last_used = min(max(past_hosts, default=0), len(event.boats)) - len(people)
    numbers = range(1, max(groups, last_used) + 1)
    names = {(boat.name or "").casefold() for boat in people}
    word = event.presentation.place_name or ("Court" if has_sides else "Group")
    if names & {f"{word} {n}".casefold() for n in numbers}:
        word = "Place"
    labels = (side_name(word, n) if has_sides else f"{word} {n}" for n in numbers)
    places = [Boat(seats if n <= groups else 0, 0, label) for n, label in enumerate(labels, 1)]
    return {"boats": (*people, *places), "host_set": hosts}


def _homes(event: Event, people: tuple[Boat, ...]) -> dict[str, Any]:
    """Whoever has room can host. On a plain list of names, everybody has."""
    if not any(boat.capacity for boat in people):
        room = min(MAX_PEOPLE, sum(boat.crew for boat in people))
        people = tuple(replace(boat, capacity=room) if boat.crew else boat for boat in people)
    able = frozenset(n for n, boat in enumerate(people, 1) if boat.crew and boat.spare >= 0)
    if unable := event.required - able:
        raise InputError(f"{event.label(min(unable))} is required to host, but has no room")
    if not able - event.excluded:
        raise InputError("--take-turns needs someone who can host, and nobody on the list can")
    return {"boats": people, "host_set": able - event.excluded}


# For the checker.


def sentences(event: Event) -> Iterator[str]:
    if event.largest_group:
        yield f"{plural(event.groups or 0, 'group')} of at most {event.largest_group}"
    elif event.versus:
        size = event.group_size
        yield f"{size} against {size} on {plural((event.groups or 0) // 2, 'court')}"
    elif event.group_sizes:
        sizes = " or ".join(map(str, sorted(set(event.group_sizes))))
        yield f"{plural(event.groups or 0, 'group')} of {sizes}"
    if has_loose_shares(event):
        if event.take_turns and not event.groups:
            yield "nobody hosts twice"
        return
    if event.sit_out and (resting_people(event) or not event.versus):
        yield "breaks shared evenly" + (", earlier events included" if event.earlier_breaks else "")
    if event.take_turns:
        yield "turns at hosting shared evenly" if event.groups else "one turn at hosting each"


def violations(n: Nouns, schedule: ScheduleView) -> Iterator[Violation]:
    event = n.event
    if event.group_sizes:
        yield from _wrong_sizes(n, schedule)
    if event.sit_out and not has_loose_shares(event):
        crews = [crew for crew in event.numbers if event.boat(crew).crew]
        breaks = {crew: [at is None for at in schedule.rows[crew - 1]] for crew in crews}
        yield from _unfair_shares(n, "break", breaks)
    if event.take_turns:
        yield from _wrong_turns(n, schedule)


def _wrong_sizes(n: Nouns, schedule: ScheduleView) -> Iterator[Violation]:
    """Groups are even among those present. One over its host's capacity is reported as that."""
    for period, hosts in schedule.hosts.items():
        aboard = people_aboard(n.event, schedule.rows, period)
        least, most = n.event.group_sizes_for(sum(aboard.values())) or (0, 0)
        wanted = f"{most} at most" if not least else f"{least} or {most}" if least < most else least
        for host in sorted(hosts):
            people = aboard.get(host, 0)
            if people < least or most < people <= n.event.boat(host).capacity:
                has = plural(people, "person", "people")
                message = f"{n.the_host(host)} has {has} in period {period}, not {wanted}"
                yield Violation("group-size", message, host=host, periods=(period,))


def _unfair_shares(n: Nouns, duty: str, taken: Mapping[int, list[bool]]) -> Iterator[Violation]:
    """Nobody is given a duty that somebody with two fewer could have had. The past counts too."""
    past = n.event.past_periods
    total = {crew: duties_done(n.event, crew) + sum(taken[crew][past:]) for crew in taken}
    available = [crew for crew, periods in taken.items() if not all(periods[past:])]
    if not available:
        return
    fewest = min(available, key=total.__getitem__)
    for crew, periods in taken.items():
        if any(periods[past:]) and total[crew] > total[fewest] + 1:
            message = (
                f"{n.the_crew(crew)} has {plural(total[crew], duty)}, "
                f"and {n.the_crew(fewest)} has {total[fewest]}"
            )
            message += ", with those carried over" if n.event.earlier_breaks else ""
            yield Violation(f"{duty}s", message, (crew, fewest))


def _wrong_turns(n: Nouns, schedule: ScheduleView) -> Iterator[Violation]:
    event = n.event
    once_each = event.groups is None
    turns = {c: [at == c for at in schedule.rows[c - 1]] for c in sorted(event.host_set or ())}
    for crew, periods in turns.items():
        if not any(periods) and ((once_each and not event.is_replan) or crew in event.required):
            yield Violation("turns", f"{n.the_crew(crew)} never hosts", (crew,))
        if once_each and sum(periods) > 1 and any(periods[event.past_periods :]):
            when = tuple(period for period, hosts in enumerate(periods, 1) if hosts)
            message = f"{n.the_crew(crew)} hosts more than once, in periods {listing(when)}"
            yield Violation("turns", message, (crew,), crew, when)
    if not once_each and not event.is_replan:
        yield from _unfair_shares(n, "turn", turns)
    fewest = min(map(len, schedule.hosts.values()), default=0)
    for period, hosts in schedule.hosts.items():
        has = f"period {period} has {n.host.count(len(hosts))}"
        if event.is_replan:
            if event.groups and len(hosts) > event.groups:
                yield Violation("turns", f"{has}, not {event.groups} at most", periods=(period,))
        elif once_each and len(hosts) > fewest + 1:
            yield Violation("turns", f"{has}, and another has {fewest}", periods=(period,))
        elif not once_each and len(hosts) != event.groups:
            yield Violation("turns", f"{has}, not {event.groups}", periods=(period,))


# Duties. A duty is a break, or a turn at hosting.


def has_loose_shares(event: Event) -> bool:
    """Whether even shares are only preferred. In matches they stay a rule in a re-plan, since the
    fewest changes would leave a newcomer on a break throughout."""
    return event.is_replan and not event.versus


def resting_people(event: Event) -> int:
    """How many take a break in each period."""
    return event.people - (event.groups or 0) * (event.group_size or 0) if event.sit_out else 0


def duties_done(event: Event, crew: int) -> int:
    """The crew's breaks, or turns, in the periods that are past and at earlier events."""
    row = event.past.rows[crew - 1] if event.past else ()
    if event.take_turns:
        return row.count(crew)
    return row.count(None) + event.earlier_breaks.count(crew)
