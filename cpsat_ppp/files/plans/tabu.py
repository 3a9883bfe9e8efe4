"""Tabu solution files: a block `T = 1` for each period, with a line `crew -> host` a boat."""

import re

from cpsat_ppp.files.plan_file import PlanFile
from cpsat_ppp.files.text.source import Source
from cpsat_ppp.files.text.values import NOWHERE, boat_number, quoted, whole
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_PERIODS
from cpsat_ppp.model.schedule import Schedule, guests_aboard, hosts_of
from cpsat_ppp.result import Result, count_violations

Block = dict[int, tuple[str, str]]
"""For each crew: where its line is, and the host as written."""

_PERIOD = re.compile(r"T\s*+=\s*+(\S++)", re.IGNORECASE)
_VISIT = re.compile(r"([^-–→\s]++)\s*+(?:[-–]++>|→)\s*+([^\s\[#]*+)\s*+(?:[\[#].*+)?")
_DECORATION = re.compile(r"[-=_–—\s]++$|botes |tiempo |penaliza", re.IGNORECASE)


def parse_tabu(source: Source) -> PlanFile:
    blocks = _blocks(source)
    boats = max((max(block, default=0) for block in blocks.values()), default=0)
    if not boats:
        raise InputError("has no schedule: expected 'T = 1' and lines such as '3 -> 1'")
    rows: list[list[int | None]] = [[] for _ in range(boats)]
    for period in range(1, max(blocks) + 1):
        if period not in blocks:
            raise InputError(f"has a block 'T = {max(blocks)}' but no block 'T = {period}'")
        for crew, row in enumerate(rows, 1):
            if crew not in blocks[period]:
                raise InputError(f"the block 'T = {period}' has no line for boat {crew} of {boats}")
            where, host = blocks[period][crew]
            if host in ("A", "a"):
                row.append(crew)
            else:
                row.append(None if host == NOWHERE else boat_number(host, where, boats))
    return PlanFile(rows=rows)


def _blocks(source: Source) -> dict[int, Block]:
    blocks: dict[int, Block] = {}
    block: Block | None = None
    for number, line in source.lines():
        where = f"line {number}"
        visit, heading = _VISIT.fullmatch(line), _PERIOD.fullmatch(line)
        if visit:
            if block is None:
                raise InputError(f"{where}: expected 'T = 1' before {quoted(line)}")
            crew = boat_number(visit[1], where)
            if crew in block:
                raise InputError(f"{where}: boat {crew} is already placed, on {block[crew][0]}")
            block[crew] = where, visit[2]
        elif heading:
            period = whole(heading[1], where, "the period", 1, MAX_PERIODS)
            if period in blocks:
                raise InputError(f"{where}: found a second block 'T = {period}', expected one")
            block = blocks[period] = {}
        elif block is not None and (line[0].isdigit() or "->" in line):
            raise InputError(f"{where}: expected '3 -> 1' or '3 -> A', found {quoted(line)}")
        elif not _DECORATION.match(line):
            source.note(f"{where}: skipped {quoted(line)}")
    return blocks


def render_tabu(result: Result, rows: Schedule) -> str:
    problem, lines = result.problem, []
    for period in range(1, len(rows[0]) + 1):
        aboard = guests_aboard(rows, period)
        lines += [f"T = {period}", "-" * 21]
        for crew, row in enumerate(rows, 1):
            if row[period - 1] == crew:
                sizes = "+".join(str(problem.boat(c).crew) for c in (crew, *aboard.get(crew, ())))
                lines.append(f"{crew} -> A [{sizes}/ {problem.boat(crew).capacity}]")
            else:
                lines.append(f"{crew} -> {row[period - 1] or NOWHERE}")
        lines.append("")
    lines += [
        f"Botes anfitriones óptimos: {len(hosts_of(rows, problem.past_periods))}.",
        f"Tiempo de ejecución: {result.seconds:.6f} [s].",
        f"Penalizaciones: {count_violations(result)}.",
    ]
    return "\n".join(lines) + "\n"
