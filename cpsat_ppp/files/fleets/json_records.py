"""What a JSON result keeps beside its problem: what was stated, and what came before it."""

from dataclasses import fields
from typing import Any

from cpsat_ppp.files.text.json_text import Node
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.history import EarlierEvent, Group
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.presentation import COLUMN_FIELDS, LIST_FIELDS, Columns, Presentation
from cpsat_ppp.stated import StatedEvent


def records_of(document: Node, boats: int) -> dict[str, Any]:
    """The arguments of Problem that stand at the top level of a result."""
    event, selections = document.get("event"), document.get("selections")
    return {
        "stated": StatedEvent.from_json(event, boats) if event.present else None,
        "selections": {
            text: frozenset(row.boat(boats) for row in Node(rows, selections.path).items())
            for text, rows in (selections.value.items() if _keys(selections) else ())
        },
        "presentation": _presentation(document.get("presentation")),
        "history": tuple(map(_event, document.get("history").items())),
        "replaces": _texts(document.get("replaces")),
    }


def _keys(node: Node) -> list[str]:
    return node.other_keys() if node.present else []


def _texts(node: Node) -> tuple[str, ...]:
    return tuple(item.name() or "" for item in node.items())


def _columns(node: Node) -> Columns:
    headings = _keys(node)
    return {
        heading: _texts(Node(node.value[heading], f"{node.path}.{heading}")) for heading in headings
    }


def _presentation(node: Node) -> Presentation:
    if not node.present:
        return Presentation()
    values: dict[str, Any] = {}
    for field in fields(Presentation):
        member = node.get(field.name)
        if field.name in COLUMN_FIELDS:
            values[field.name] = _columns(member)
        elif field.name in LIST_FIELDS:
            values[field.name] = _texts(member)
        elif member.present:
            values[field.name] = member.name() if field.type == str | None else member.value
    try:
        return Presentation(**values)
    except InputError as error:
        raise InputError(f"{node.where}: {error}") from None


def _event(node: Node) -> EarlierEvent:
    names = dict(enumerate(_texts(node.get("names")), 1))

    def group(members: Node) -> Group:
        try:
            return tuple(names[number] for number in members.value)
        except (KeyError, TypeError):
            raise members.unexpected(f"a list of numbers from 1 to {len(names)}") from None

    def match(sides: Node) -> tuple[Group, Group]:
        if len(both := list(sides.items())) != 2:
            raise sides.unexpected("the two sides of a match")
        return group(both[0]), group(both[1])

    def breaks(entry: Node) -> tuple[str, int]:
        if len(both := list(entry.items())) != 2:
            raise entry.unexpected("the number of a name, and its breaks")
        name = names[both[0].whole("the number of a name", 1, len(names))]
        return name, both[1].whole("the number of breaks", 0, MAX_PERIODS)

    return EarlierEvent(
        tuple(map(group, node.get("groups").items())),
        _texts(node.get("versions")),
        tuple(map(match, node.get("matches").items())),
        tuple(map(breaks, node.get("breaks").items())),
    )
