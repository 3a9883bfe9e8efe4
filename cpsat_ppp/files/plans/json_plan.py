"""Schedules in JSON: a whole result, a bare `{periods, hosts, schedule}`, or just the rows."""

from cpsat_ppp.files.fleets.json_fleet import fleet_of
from cpsat_ppp.files.fleets.json_records import records_of
from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.text.json_text import Node, load_json
from cpsat_ppp.files.text.source import Source
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.words import plural
from cpsat_ppp.problem import Problem


def parse_json_plan(source: Source) -> PlanFile:
    document = load_json(source.text)
    if isinstance(document.value, list):
        return PlanFile(rows=document.matrix())
    matrix = _rows_node(document)
    fleet = fleet_of(document.get("problem"), source) if document.get("problem").present else None
    rows = matrix.matrix(len(fleet.boats) if fleet else None)
    periods, hosts = document.get("periods"), document.get("hosts")
    if periods.present and periods.whole("the number of periods") != len(rows[0]):
        source.note(f"declares {periods.value} periods, but its rows hold {len(rows[0])}")
    problem = names = None
    if fleet:
        source.note_encoding()
        instance = document.get("instance").value
        problem = Problem(
            boats=tuple(fleet.boats),
            periods=fleet.periods or len(rows[0]),
            **fleet.rules,
            **records_of(document, len(fleet.boats)),
            name=instance if isinstance(instance, str) else source.name,
        )
        if any(boat.name for boat in fleet.boats):
            names = tuple(boat.name for boat in fleet.boats)
    return PlanFile(
        rows=rows,
        names=names,
        hosts=frozenset(h.boat(len(rows)) for h in hosts.per_boat()) if hosts.present else None,
        problem=problem,
        saved=document.value if problem or document.get("format").present else None,
    )


def _rows_node(document: Node) -> Node:
    """The schedule, or else what a run left in its place."""
    for name in ("schedule", "attempt", "partial"):
        if document.get(name).present:
            return document.get(name)
    status = document.get("status").value
    if isinstance(status, str):
        raise InputError(f"holds no schedule: its status is {status[:40]!r}")
    keys = plural(len(document.value), "other key")
    raise InputError(f"holds no schedule: expected rows under 'schedule', found {keys}")
