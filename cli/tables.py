"""A schedule as plain text that fits the terminal: tables, or a list of each group's members."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cpsat_ppp.model import sides
from cpsat_ppp.model.event import Event
from cpsat_ppp.model.nouns import Nouns, nouns
from cpsat_ppp.model.schedule import Schedule, guests_aboard, hosts_of, people_aboard
from cpsat_ppp.model.shape import resting_people
from cpsat_ppp.model.words import listing, printable
from cpsat_ppp.problem import Problem

from .terminal import cell_width, paragraph, width

#: A longer name gets a line to itself.
_WIDEST_LABEL = 28
#: Hosts go by number where their names would break the periods into more blocks than this.
_MOST_BLOCKS = 3
#: Crews that go by these nouns differ in size, so the size is shown.
_OF_ANY_SIZE = ("party", "household")


def table(header: Sequence[object], rows: Sequence[Sequence[object]]) -> list[str]:
    """Columns of figures go to the right, and others to the left."""
    texts = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_width, column)) for column in zip(*texts, strict=True)]
    widths[0] = max(cell_width(r[0]) for r in texts if cell_width(r[0]) <= _WIDEST_LABEL)
    right = [i > 0 and all(_is_figure(row[i]) for row in texts[1:]) for i in range(len(header))]
    lines = []
    for row in texts:
        if cell_width(row[0]) > widths[0]:
            lines.append(row[0])
            row[0] = ""
        cells = []
        for text, size, is_right in zip(row, widths, right, strict=True):
            padding = " " * (size - cell_width(text))
            cells.append(padding + text if is_right else text + padding)
        lines.append("  ".join(cells).rstrip())
    return lines


def _by_period(
    header: Sequence[str], rows: Sequence[Sequence[object]], lead: int
) -> list[list[str]]:
    """A table in as many blocks as its periods need, each with the first `lead` columns."""
    columns = list(zip(header, *rows, strict=True))
    sizes = [2 + max(cell_width(str(cell)) for cell in column) for column in columns]
    room = width() + 2 - min(sizes[0], _WIDEST_LABEL + 2) - sum(sizes[1:lead])
    periods_a_block = max(1, room // max(sizes[lead:]))
    blocks = []
    for first in range(lead, len(header), periods_a_block):
        periods = slice(first, first + periods_a_block)
        body = [[*row[:lead], *row[periods]] for row in rows]
        blocks.append(table([*header[:lead], *header[periods]], body))
    return blocks


def schedule_tables(problem: Problem, rows: Schedule) -> list[str]:
    """Where each crew is in each period, then how many people each host has aboard."""
    n = nouns(problem)
    if n.kind in ("groups", "homes"):
        return _rosters(problem, rows)
    who, where = n.crew.one.title(), n.host.one.title()
    numbers = range(1, len(rows[0]) + 1)
    periods = [
        printable(problem.presentation.period_name(t)[:_WIDEST_LABEL]) or f"P{t}" for t in numbers
    ]
    hosts = hosts_of(rows, problem.past_periods)
    guests = [
        b
        for b, row in enumerate(rows, 1)
        if set(row) - {b, None} or (problem.boat(b).crew and b not in row)
    ]

    def visits(label: dict[int, str]) -> list[list[str]]:
        body = [
            [problem.label(b), problem.boat(b).crew, *(label.get(h or 0, "-") for h in rows[b - 1])]
            for b in guests
        ]
        return _by_period([who, "Size", *periods], body, 2) if body else []

    named = {b: problem.label(b) for b in problem.numbers}
    blocks, numbered = visits(named), False
    too_wide = any(cell_width(line) > width() for block in blocks for line in block[:1])
    if any(boat.name for boat in problem.boats) and (len(blocks) > _MOST_BLOCKS or too_wide):
        blocks, numbered = visits({b: f"#{b}" for b in problem.numbers}), True
    people = [people_aboard(problem, rows, t) for t in numbers]
    loads = []
    for host in hosts:
        label = f"#{host} {named[host]}" if numbered else named[host]
        loads.append([label, problem.boat(host).capacity, *(p.get(host, 0) for p in people)])
    lines = [line for block in blocks for line in ("", *block)]
    if loads:
        aboard = "aboard, the host's own crew included" if n.kind == "rally" else "at each table"
        lines += ["", f"People {aboard}:"]
        for index, block in enumerate(_by_period([where, "Capacity", *periods], loads, 2)):
            lines += ["", *block] if index else block
    return lines


def _is_figure(text: str) -> bool:
    return not text.strip("0123456789#.,-/%")


def _rosters(problem: Event, rows: Schedule) -> list[str]:
    """Who is with whom, period by period."""
    lines = []
    for period in range(1, len(rows[0]) + 1):
        name = printable(problem.presentation.period_name(period)) or f"Period {period}"
        if period <= problem.past_periods:
            name += " (past)"
        lines += ["", name, *roster(problem, rows, period)]
    return [*lines, *_matches_of_each(problem, rows), *_shares(nouns(problem), rows)]


def _matches_of_each(problem: Event, rows: Schedule) -> list[str]:
    """Each player's own list, as on a card."""
    own = defaultdict[int, list[str]](list)
    for period in problem.open_periods_in(rows) if problem.versus else ():
        when = printable(problem.presentation.period_name(period)) or f"Period {period}"
        for court, home, away in sides.matches(problem, rows, period):
            for side, other in ((home, away), (away, home)):
                for crew in side:
                    partners = [each for each in side if each != crew]
                    text = f"with {_players(problem, partners)}, " if partners else ""
                    text += f"against {_players(problem, other)}"
                    place = sides.court_name(problem, court)
                    own[crew] += paragraph(f"{when}. {place}: {text}", "  ", "    ")
    return [line for crew in sorted(own) for line in ("", problem.label(crew), *own[crew])]


def _players(problem: Event, crews: Sequence[int]) -> str:
    return listing(map(problem.label, crews), len(crews)) if crews else "nobody"


def roster(problem: Event, rows: Schedule, period: int) -> list[str]:
    """A line for each group, home or table that is in use, and one for those who are in none."""
    n, aboard = nouns(problem), guests_aboard(rows, period)
    hosting = [b for b in problem.numbers if problem.take_turns and rows[b - 1][period - 1] == b]
    places = {host: aboard.get(host, []) for host in sorted({*aboard, *hosting})}
    away = [crew for crew, when in problem.absent if when == period]
    absent = [crew for crew in _absent(problem, rows, period) if crew not in away]
    away = sorted(crew for crew in away if rows[crew - 1][period - 1] is None)
    if not places:
        return ["  open" if absent else "  nobody visits"]
    lines = []
    for court, home, away_side in sides.matches(problem, rows, period):
        match = f"{_players(problem, home)} against {_players(problem, away_side)}"
        lines += paragraph(f"{sides.court_name(problem, court)}: {match}", "  ", "    ")
    for host, crews in places.items() if not problem.versus else ():
        lead = f"{n.the_crew(host)} hosts" if problem.take_turns else n.the_host(host)
        lines += _listed(lead, [_member(n, crew) for crew in crews] or ["nobody"])
    if absent:
        if _is_break(problem, absent, period):
            lead = "On a break"
        else:
            lead = "Not there" if period <= problem.past_periods else "Not placed"
        lines += _listed(lead, [_member(n, crew) for crew in absent])
    if away:
        lines += _listed("Absent", [_member(n, crew) for crew in away])
    return lines


def _absent(problem: Event, rows: Schedule, period: int) -> list[int]:
    return [b for b in problem.numbers if problem.boat(b).crew and rows[b - 1][period - 1] is None]


def _is_break(problem: Event, absent: Sequence[int], period: int) -> bool:
    """In a period that is still being filled, more are absent than a break can explain."""
    away = sum(problem.boat(crew).crew for crew in absent)
    return problem.sit_out and (period <= problem.past_periods or away <= resting_people(problem))


def _member(n: Nouns, crew: int) -> str:
    name, size = n.event.label(crew), n.event.boat(crew).crew
    return f"{name} ({size})" if size > 1 and n.crew.one in _OF_ANY_SIZE else name


def _listed(lead: str, names: Sequence[str]) -> list[str]:
    """Lines break between names, never within one."""
    mark = ";" if any("," in name for name in names) else ","
    lines = [f"  {lead}:"]
    for item in [*(f"{name}{mark}" for name in names[:-1]), names[-1]]:
        if cell_width(lines[-1]) + 1 + cell_width(item) > width():
            lines.append("   ")
        lines[-1] += f" {item}"
    return lines


def _shares(n: Nouns, rows: Schedule) -> list[str]:
    """How many have each number of breaks, or of turns."""
    problem, periods = n.event, range(1, len(rows[0]) + 1)
    crews = [b for b in problem.numbers if problem.boat(b).crew]
    absent = {t: _absent(problem, rows, t) for t in periods if t > problem.past_periods}
    if any(away and not _is_break(problem, away, t) for t, away in absent.items()):
        return []
    if problem.sit_out:
        title, taken = "Breaks", Counter(rows[b - 1].count(None) for b in crews)
    elif problem.take_turns:
        title, taken = "Turns at hosting", Counter(rows[b - 1].count(b) for b in crews)
    else:
        return []
    shares = []
    for times, count in sorted(taken.items(), reverse=True):
        share = f"{n.crew.count(count)} {'has' if count == 1 else 'have'} {times or 'none'}"
        shares.append(f"{share} each" if times and count > 1 else share)
    return ["", f"{title}: {'; '.join(shares)}."]
