"""Fleets in JSON: our own `problem` object, PyCSP3's and CPMpy's."""

from typing import Any

from cpsat_ppp.files.text.json_text import Node, load_json
from cpsat_ppp.files.text.source import Source
from cpsat_ppp.files.text.values import Fleet, paired, quoted
from cpsat_ppp.model import parts, shape
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.limits import MAX_BOATS, MAX_PERIODS
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import DERIVED_SHAPE, RULE_FIELDS, Boat
from cpsat_ppp.rules.saving import rule_from_json

from .json_records import records_of

_PERIODS = ("periods", "n_periods")
_CREW = ("crew", "crew_size")
_HOST_KEYS = ("host_count", "hosts_at_most", "host_set", "required", "excluded")
_RULES = (
    *_HOST_KEYS,
    *(option.name for option in shape.OPTIONS),
    *DERIVED_SHAPE,
    *RULE_FIELDS,
    "more_rules",
)
_KEYS = ("format", "name", "boats", "n_boats", "capacity", *_CREW, *_PERIODS, *_RULES)


def parse_json_fleet(source: Source) -> Fleet:
    document = load_json(source.text)
    source.note_encoding()
    if isinstance(document.value, list) or source.part:
        document = _pick(document, source)
    if document.get("problem").present:
        fleet = fleet_of(document.get("problem"), source)
        fleet.rules |= records_of(document, len(fleet.boats))
        return fleet
    if document.get("schedule").present and not document.get("boats").present:
        raise InputError("holds only a schedule: expected a list of who takes part")
    return fleet_of(document, source)


def fleet_of(node: Node, source: Source) -> Fleet:
    boats = _boats(node, source)
    periods = node.get(*_PERIODS)
    if others := node.other_keys(*_KEYS):
        source.note(f"ignored {listing(map(quoted, others), 6)}")
    return Fleet(
        boats,
        periods.whole("the number of periods", 1, MAX_PERIODS) if periods.present else None,
        _rules(node, len(boats)),
    )


def _pick(document: Node, source: Source) -> Node:
    """One instance from a list of them."""
    entries = document.per_boat() if isinstance(document.value, list) else [document]
    if not entries:
        raise InputError("is an empty list: expected at least one instance")
    if isinstance(entries[0].get("capacity").value, int | float | str):
        return Node({"boats": document.value})
    names = [entry.get("name").name() or str(n) for n, entry in enumerate(entries, 1)]
    part = source.take_part()
    if part is None and len(entries) > 1:
        choices = listing(map(quoted, names))
        raise InputError(f"holds {choices}: pick one, as in {source.label}:{names[0][:40]}")
    found = [n for n, name in enumerate(names) if not part or name_key(name) == name_key(part)]
    if len(found) != 1:
        raise InputError(f"expected one instance {part!r}, found {listing(map(quoted, names))}")
    return entries[found[0]]


def _boats(node: Node, source: Source) -> list[Boat]:
    listed, count = node.get("boats"), node.get("n_boats")
    declared = count.whole("the number of boats", 1, MAX_BOATS) if count.present else None
    if not listed.present and node.get("capacity").present:
        capacities = [item.whole("a capacity") for item in node.get("capacity").per_boat()]
        crews = [item.whole("a crew size") for item in node.get(*_CREW).per_boat()]
        return paired(capacities, crews, declared)
    if not isinstance(listed.value, list):
        raise listed.unexpected("a list of boats, or the lists capacity and crew_size")
    entries = listed.per_boat()
    if declared not in (None, len(entries)):
        raise InputError(f"n_boats is {declared}, but boats lists {len(entries)}")
    others = {key: None for boat in entries for key in boat.other_keys("name", "capacity", *_CREW)}
    if others:
        source.note(f"ignored {listing(map(quoted, others), 6)} in boats")
    return [
        Boat(
            boat.get("capacity").whole("the capacity"),
            boat.get(*_CREW).whole("the crew"),
            boat.get("name").name(),
        )
        for boat in entries
    ]


def _rules(node: Node, boats: int) -> dict[str, Any]:
    """The arguments of Problem, but for its boats and periods."""
    hints = parts.hints_of(Event)
    fields: dict[str, Any] = {}
    for name in _RULES:
        saved = node.get(name)
        if not saved.present:
            continue
        if name == "host_count":
            fields[name] = saved.whole("the number of hosts", 1, MAX_BOATS)
        elif name in ("group_size", "groups", "courts", "largest_group"):
            fields[name] = saved.whole("a number", 1)
        elif name in ("host_set", "required", "excluded"):
            fields[name] = frozenset(item.boat(boats) for item in saved.per_boat())
        elif name == "more_rules":
            fields[name] = tuple(rule_from_json(rule, boats) for rule in saved.items())
        else:
            fields[name] = parts.from_json(saved, hints[name], boats)
    # A file says so where there is no cap, under meet_all too.
    return {"max_meetings": 1} | fields
