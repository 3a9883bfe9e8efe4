"""Tell the formats apart by content. The extension decides only where the content does not."""

import re

from ..errors import InputError
from ..schedule import Plan
from .boat_lists import parse_boat_list
from .delimited import find_table
from .essence import parse_essence
from .fleet_columns import rate_fleet_header
from .fleet_sheet import parse_fleet_sheet
from .json_fleet import parse_json_fleet
from .json_plan import parse_json_plan
from .minizinc import parse_dzn, parse_minizinc_output
from .plan_columns import rate_plan_header
from .plan_sheet import parse_plan_sheet
from .sheet import best_rating
from .sol import parse_sol
from .source import Source
from .tabu import parse_tabu
from .values import Fleet
from .workbook import find_sheet, is_workbook

_TABLES = (".csv", ".tsv")
_HEAD = 200_000
_JSON = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{])')
_ESSENCE = re.compile(r"\bletting\s++\w++\s++be\b", re.IGNORECASE)
_DZN = re.compile(r"\b(?:capacity|crew)\s*+=\s*+(?:\[|array1d)|\bn_boats\s*+=", re.IGNORECASE)
_TABU = re.compile(r"^[ \t]*+T[ \t]*+=[ \t]*+\d++[ \t]*+$", re.IGNORECASE | re.MULTILINE)
_VISIT = re.compile(r"\bvisit\s*+=\s*+(?:\[|array)|^=====[A-Za-z]+=====", re.MULTILINE | re.I)
_NUMBERS = re.compile(r'^[ \t"]*+[-+\d][-+\d.,;" \t\xa0]*+$', re.MULTILINE)


def parse_fleet(source: Source) -> Fleet:
    if is_workbook(source):
        return parse_fleet_sheet(find_sheet(source, rate_fleet_header), source)
    head = source.text[:_HEAD]
    if _JSON.match(head):
        return parse_json_fleet(source)
    if _ESSENCE.search(head):
        return parse_essence(source)
    if _DZN.search(head):
        return parse_dzn(source)
    if _TABU.search(head) or _VISIT.search(head) or source.extension == ".sol":
        raise InputError("holds a schedule: expected a fleet, with capacities and crew sizes")
    table = find_table(source, rate_fleet_header)
    if best_rating(table.preview, rate_fleet_header) > 1:
        return parse_fleet_sheet(table.read(), source)
    by_extension = {".json": parse_json_fleet, ".param": parse_essence, ".dzn": parse_dzn}
    if parser := by_extension.get(source.extension):
        return parser(source)
    if source.extension not in _TABLES and _NUMBERS.search(head):
        return parse_boat_list(source)
    return parse_fleet_sheet(table.read(), source)


def parse_plan(source: Source) -> Plan:
    if is_workbook(source):
        return parse_plan_sheet(find_sheet(source, rate_plan_header), source)
    head = source.text[:_HEAD]
    if _JSON.match(head):
        return parse_json_plan(source)
    table = find_table(source, rate_plan_header)
    rating = best_rating(table.preview, rate_plan_header)
    if rating < 3 or source.extension not in _TABLES:
        if _TABU.search(head):
            return parse_tabu(source)
        if _VISIT.search(head):
            return parse_minizinc_output(source)
    if _ESSENCE.search(head) or _DZN.search(head) or source.extension in (".cap", ".hst"):
        raise InputError("holds a fleet: expected a schedule, with a host for each period")
    if source.extension == ".json" and not rating:
        return parse_json_plan(source)
    numbers = _NUMBERS.match(head) if source.extension in _TABLES else _NUMBERS.search(head)
    if (source.extension == ".sol" and rating < 3) or (numbers and not rating):
        return parse_sol(source)
    return parse_plan_sheet(table.read(), source)
