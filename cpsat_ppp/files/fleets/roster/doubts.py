"""Ask about what a reading needs and the headings leave unclear: names, capacity and crew.

A column that is not needed is never asked about. It is shown, with the flags that could read it.
"""

import re
from collections.abc import Callable, Sequence

from cpsat_ppp.files.sheets.sheet import Row, says_total
from cpsat_ppp.files.text.values import quoted
from cpsat_ppp.model.words import listing
from cpsat_ppp.problem import Boat

from .choices import Choices, Option
from .columns import TEAMS
from .headings import (
    ATTENDANCE,
    CHOSEN,
    CREWS,
    DOUBTFUL,
    HOSTS,
    LOOSE,
    ONESELF,
    ROOMS,
    SURE,
    is_unrelated,
    meaning,
)
from .layout import Column, Layout, as_any_of, as_role, as_sizes
from .tables import numbered_series
from .words import Idea, answer, has_digit, ideas_of, is_label, is_name, is_prose

_NO_HEADER = "expected a header such as name,capacity,crew, or a list with one name a line"
_FIGURES = re.compile(r"[\s,]\d+[-\s,/]+\d+$|(?:,|\s\+)\s*\d+$|[\t;|]")
_PERSONS = {Idea.NAME, Idea.PEOPLE, Idea.CREW, Idea.SKIPPER, Idea.COMPANION, Idea.GUEST, Idea.COOK}
_NUMBERED = re.compile(r"(.*\D)\s\(?(\d{1,2})\)?")


def ask_about_columns(layouts: list[Layout], choices: Choices) -> None:
    hosts = [layout for layout in layouts if layout.room]
    for layout in layouts:
        if layout.table.is_bare_list and layout is layouts[0]:
            _check_bare_list(layout)
        elif layout.room:
            _check_room(layout, layout.room)
            if not layout.crew and not layout.members:
                _ask_for_crew(layout, layout.room, is_alone=len(layouts) == 1)
        elif not hosts:
            _check_list(layout, choices.needs_capacity)
        elif not layout.crew and layout.counts and not all(host.lists_places for host in hosts):
            column = layout.counts[0]
            options = as_any_of(column, "crew", "ignore")
            layout.ask_columns(f"column {column} holds figures that may matter", options, [column])
        has_a_role = layout.names or layout.members or layout.sizes
        if layout.table.body and not has_a_role and not layout.questions:
            layout.ask_columns(f"{_NO_HEADER}, found {_headings(layout)}")
        for column in layout.crew:
            if column.rank == DOUBTFUL:
                _ask_whether_crew(layout, column, choices.needs_capacity)
        if layout.room and layout.room.rank != CHOSEN and not layout.questions:
            _check_rival_rooms(layout, layout.room)
        if layout.crew and layout.crew[0].rank != CHOSEN and not layout.questions:
            _check_rival_crews(layout, layout.crew[0])


def suggestions(layout: Layout, column: Column) -> list[Option]:
    """The flags that could give a column another role than it has. None of them is needed."""
    if column is layout.room and column.rank == LOOSE and not layout.lists_places:
        return [as_role("guests" if column.role == "capacity" else "capacity", column)]
    if layout.crew == [column] and column.rank == LOOSE and column.ideas & ONESELF:
        return [as_role("companions", column)] if column.role == "crew" else []
    is_elsewhere = is_unrelated(column.heading) and column.role not in ROOMS + HOSTS
    if column not in layout.unread or is_elsewhere:
        return []
    attendance = meaning(column.heading, ATTENDANCE)
    if attendance and column.holds_answers:
        return [as_role(attendance.role, column)]
    if column.holds_answers and column.role not in CREWS:
        roles = ["can-host", "coming"] if layout.room else ["coming"]
        if layout.room and column.role in HOSTS:
            roles = ["can-host", "cannot-host", column.role]
        yeses = sum(answer(text) in ("yes", "tick") for text in column.values)
        if 2 * yeses < len(layout.kept_rows):  # Most of a list do come.
            roles = [role for role in roles if role != "coming"]
        options = as_any_of(column, *roles)
        return _counting(layout, column) + options[:1] if column.holds_figures else options
    speaks_of_people = column.role in CREWS or Idea.PARTY in column.ideas
    if column in layout.counts or (column.holds_figures and speaks_of_people):
        return _counting(layout, column)
    return _as_a_team(layout) if column in _other_people(layout)[:1] and not layout.crew else []


def _counting(layout: Layout, column: Column) -> list[Option]:
    if column.role in ROOMS:
        return [as_role(column.role, column)]
    if not column.holds_crews:
        return []
    if not layout.sizes:
        return as_any_of(column, "companions" if 0 in column.figures else "crew", "capacity")
    if not layout.crew:
        return [as_role("crew", column)]
    roles = [("companions" if c.role == "companions" else "crew", c) for c in layout.crew]
    flags = (f"{role}={each.reference}" for role, each in [*roles, ("crew", column)])
    return [Option("to count these people too", tuple(flags))]


def crews_exceed_boats(boats: Sequence[Boat]) -> bool:
    """Whether nearly every crew is larger than its own boat, as in no real fleet."""
    sized = [boat for boat in boats if boat.capacity]
    over = sum(boat.spare < 0 for boat in sized)
    return over > 1 and 5 * over >= 4 * len(sized)


def _check_room(layout: Layout, room: Column) -> None:
    """Whether the room counts one's own people is no question at a table, which has none."""
    rows = [row for row in layout.table.body if layout.row_roles.get(row.number) != "ignore"]
    boats = [Boat(layout.room_of(row) or 0, layout.crew_of(row) or 0) for row in rows]
    is_capacity = room.role == "capacity"
    is_chosen = all(column.rank == CHOSEN for column in layout.sizes)
    is_too_small = is_capacity and any(0 < boat.capacity < boat.crew for boat in boats)
    is_in_doubt = room.rank == DOUBTFUL or (is_too_small and Idea.AVAILABLE in room.ideas)
    if is_capacity and layout.crew and not is_chosen and crews_exceed_boats(boats):
        crew = layout.crew[0]
        options = [as_role("crew", other) for other in layout.counts[:1]]
        options += [as_sizes(crew, room, "if they are swapped"), as_role("guests", room)]
        options += [as_sizes(room, crew, "if it is so")]
        cause = f"nearly every figure under {crew} is larger than that under {room}"
        layout.ask_columns(cause, options, [room, crew])
    elif is_in_doubt and room.rank != CHOSEN and room.values and not layout.lists_places:
        likeliest = "capacity" if is_capacity and not is_too_small else "guests"
        cause = f"column {room} may or may not count each row's own people"
        layout.ask_columns(cause, as_any_of(room, likeliest, *ROOMS), [room])


def _ask_whether_crew(layout: Layout, column: Column, needs_capacity: bool) -> None:
    """Large figures beside smaller ones are likelier to be the capacity, if that is missing."""
    options = as_any_of(column, "crew", "companions", "ignore")
    smaller = [other for other in layout.counts if other.holds_crews]
    if needs_capacity and smaller and not layout.room and not column.holds_crews:
        options.insert(0, as_sizes(column, smaller[0], "if that is what they hold"))
    cause = f"column {column} may not be the number of people in each row"
    layout.ask_columns(cause, options, [column])


def _check_rival_rooms(layout: Layout, room: Column) -> None:
    """Two columns for the room agree even if just one of them counts the crew."""
    for rival in layout.unread:
        says_room = rival.rank == SURE and rival.ideas & {Idea.ROOM, Idea.MOST, Idea.HOST}
        is_for_all = rival.role == "capacity" and _is_as_good(rival, room)
        is_for_guests = rival.role == "guests" and says_room
        if rival.counts_rows or not (is_for_all or is_for_guests):
            continue
        rows = [row for row in layout.table.body if rival.figure(row) is not None]
        rows = [row for row in rows if rival.figure(row) or room.figure(row)]
        gaps = [abs((rival.figure(row) or 0) - (room.figure(row) or 0)) for row in rows]
        if any(gaps) and gaps != [layout.crew_of(row) or 0 for row in rows]:
            options = [as_role(column.role or "", column) for column in (room, rival)]
            cause = f"both {room} and {rival} could be the capacity column, and they disagree"
            layout.ask_columns(cause, options, [room, rival])


def _check_rival_crews(layout: Layout, crew: Column) -> None:
    """Beside a heading such as 'Crew no', any unknown column of small figures is a rival."""
    is_unsure = crew.rank == LOOSE or (crew.counts_rows and Idea.COUNT in crew.ideas)
    unknown = [column for column in layout.counts if not column.role and column.holds_crews]
    for rival in layout.unread:
        is_known_rival = rival.role == "crew" and _is_as_good(rival, crew) and not rival.counts_rows
        is_rival = is_known_rival or (layout.room and is_unsure and rival in unknown)
        rows = layout.table.body if is_rival else []
        if any(rival.figure(row) not in (None, layout.crew_of(row)) for row in rows):
            both = as_role("crew", crew, rival, meaning="to add them")
            options = [as_role("crew", crew), as_role("crew", rival), both]
            cause = f"both {crew} and {rival} could be the crew column, and they disagree"
            layout.ask_columns(cause, options, [crew, rival])


def _is_as_good(rival: Column, column: Column) -> bool:
    return rival.rank <= column.rank and rival.is_plainest >= column.is_plainest


def _ask_for_crew(layout: Layout, room: Column, is_alone: bool) -> None:
    """Without a crew column, a table can list only places, and people with no figure."""
    has_only_hosts = is_alone and all(layout.room_of(row) is not None for row in layout.table.body)
    if layout.lists_places and not has_only_hosts:
        return
    candidates = sorted(layout.counts, key=lambda column: max(column.figures))
    if is_alone and room.role == "guests" and room.rank != CHOSEN:
        candidates.append(room)
    if candidates:
        likeliest = candidates[0]
        what = "means room for guests" if likeliest.role == "guests" else "has an unknown heading"
        options = [as_role("crew", column) for column in candidates[:3]]
        options.append(as_role("companions", likeliest))
        if len(layout.counts) > 1:
            options.append(as_role("crew", *candidates[:2], meaning="to add them"))
        cause = f"found no crew column, and {likeliest} {what}"
        layout.ask_columns(cause, options, candidates[:3])
    elif has_only_hosts:
        cause = f"expected a column 'crew' (or 'people'), found {_headings(layout)}"
        layout.ask_columns(cause, _as_a_team(layout))


def _other_people(layout: Layout) -> list[Column]:
    """The unread columns that may each name one more person of a row."""
    is_unknown = not any(name.role for name in layout.names)

    def names_a_person(column: Column) -> bool:
        is_mostly_filled = 2 * len(column.values) > len(layout.table.body)
        if column.ideas & {*TEAMS, Idea.HOME} or not column.holds_people:
            return False
        is_single = not re.search("[,&]", "".join(column.values))
        return is_single and bool(column.ideas & _PERSONS or (is_unknown and is_mostly_filled))

    return [] if layout.members else list(filter(names_a_person, layout.unread))


def _as_a_team(layout: Layout) -> list[Option]:
    own = [c for c in layout.names if c.holds_people and not c.ideas & TEAMS and c.rank != CHOSEN]
    members = sorted(own + _other_people(layout), key=lambda column: column.index)
    if len(members) < 2:  # 'Host 1' and 'Host 2' may be a couple, or a schedule's two periods.
        people = {c.index: c for c in layout.columns if c.holds_people and c.rank != CHOSEN}
        series = numbered_series({index: column.heading for index, column in people.items()})
        members = [people[index] for index in next(iter(series), [])]
    return [as_role("member", *members)] if len(members) > 1 and len(layout.names) < 2 else []


def _check_list(layout: Layout, needs_capacity: bool) -> None:
    """A table with no capacity is a list of people, if something vouches for that."""
    has_a_role = any(column.role and column.rank < DOUBTFUL for column in layout.columns)
    is_used = any(column.is_used and column.heading for column in layout.columns)
    is_vouched_for = has_a_role or is_used or layout.members or len(layout.columns) == 1
    sizes = _as_a_fleet(layout) if needs_capacity or not is_vouched_for else []
    hosting = [column for column in layout.answers if column.role in HOSTS and column.values]
    partners = [
        column
        for column in _other_people(layout)
        if column.ideas & {Idea.COMPANION, Idea.GUEST}
        or any(column.heading == name.heading != "" for name in layout.names)
    ]
    has_periods = any(re.fullmatch("(?:period|round) ?1", c.heading.lower()) for c in layout.unread)
    if not is_vouched_for:
        cause = f"{_NO_HEADER}, found {_headings(layout)}"
        layout.ask_columns(cause, sizes + _as_a_team_or_names(layout))
    elif sizes:
        rooms = _possible_rooms(layout)
        ignore = as_role("ignore", *rooms, meaning="for a list of names")
        cause = f"found no capacity, and column {rooms[0]} may be one"
        layout.ask_columns(cause, [*sizes, ignore], rooms)
    elif hosting:
        cause = f"expected a column 'capacity' (or 'seats') beside {hosting[0]}"
        ignore = as_role("ignore", *hosting, meaning="for a list of names")
        options = [*_as_a_team(layout), ignore]
        layout.ask_columns(f"{cause}, found {_headings(layout)}", options, hosting)
    elif partners and not layout.crew:
        cause = f"column {partners[0]} holds more names, such as {quoted(partners[0].values[0])}"
        options = [*_as_a_team(layout), as_role("ignore", *partners)]
        layout.ask_columns(cause, options, partners)
    elif has_periods and layout.names and layout.names[0].rank != CHOSEN and not layout.crew:
        option = as_role("name", *layout.names, meaning="to take the names from it")
        layout.ask("holds a schedule: expected a fleet or a list of names", [option])


def _possible_rooms(layout: Layout) -> list[Column]:
    """The unread columns that are headed like room, or else hold figures; the largest first."""
    headed = [column for column in layout.unread if column.role in ROOMS]
    return headed or sorted(layout.counts, key=lambda column: -sum(column.figures))


def _as_a_fleet(layout: Layout) -> list[Option]:
    """The flags under which unknown figures are capacities that the crews fit in, if there are."""
    rooms = _possible_rooms(layout)
    if not rooms:
        return []
    room, rows = rooms[0], layout.table.body

    def fits(crew_of: Callable[[Row], int | None]) -> bool:
        boats = [(room.figure(row), crew_of(row)) for row in rows]
        fitting = [figure >= (crew or 0) for figure, crew in boats if figure]
        return 3 * sum(fitting) > 2 * len(fitting)

    if layout.crew or layout.members:
        is_room = room.role in ROOMS or (room.rank >= DOUBTFUL and fits(layout.crew_of))
        return as_any_of(room, *ROOMS) if is_room and not room.holds_answers else []
    options = [
        as_sizes(room, crew, "if that is what they hold")
        for crew in layout.counts
        if crew is not room and crew.holds_crews and not crew.holds_answers and fits(crew.figure)
    ]
    if len(rows) == 2 and len(layout.counts) > 1 and all(map(layout.name, rows)):
        small, large = sorted(rows, key=lambda row: sum(c.figure(row) or 0 for c in layout.counts))
        roles = (f"capacity={layout.name(large)}", f"crew={layout.name(small)}")
        options.append(Option("if the headings run down the side", roles))
    return options or ([as_role("capacity", room)] if room.role in ROOMS else [])


def _as_a_team_or_names(layout: Layout) -> list[Option]:
    """The flags for a table of which nothing is known, not even whether it has headings."""
    if not layout.names:
        return []
    named = next((c for c in layout.columns if c.holds_people), layout.names[0])
    team = _as_a_team(layout)
    if layout.table.header.cells:
        return [as_role("name", named), *team]
    first, *others = layout.table.body
    by_letter = as_role("name", named, meaning="if it holds the names, under no heading")
    by_heading = Option("if that heads the names", (f"name={first.text(named.index)}",))
    is_headed = any(
        _is_unlike(text, [row.cells[index] for row in others if index in row.cells])
        for index, text in first.cells.items()
    )
    if not is_headed and len(layout.columns) == 2 and team:
        both = as_role("name", *layout.columns, meaning="if they are first and last names")
        return [by_letter, both, *team]
    if not is_headed:
        return [by_letter, *team, by_heading]
    headings = [first.text(column.index) for column in layout.columns if column.holds_people]
    members = tuple(f"member={text}" for text in headings if ideas_of(text) & _PERSONS)
    if len(members) > 1:
        return [Option("if those head the members of each team", members), by_heading, by_letter]
    return [by_heading, by_letter, *team]


def _is_unlike(text: str, others: list[str]) -> bool:
    """Whether it is the only single word, the only text with no digit or the only one in capitals,
    as a heading may be."""
    if others and " " not in text and all(" " in other for other in others):
        return True
    if len(others) > 2 and not has_digit(text) and all(map(has_digit, others)):
        return True
    return text[3:].isupper() and not any(other[3:].isupper() for other in others)


def _check_bare_list(layout: Layout) -> None:
    """With no heading to vouch for it, each line must look like a name, so that junk ends here."""
    first, others = layout.table.body[0], [row.first for row in layout.table.body[1:]]
    rows = [row for row in layout.table.body if not row.first.startswith(("# ", "//"))]
    rows = [row for row in rows if not says_total(row.first)]
    rows = [row for row in rows if layout.row_roles.get(row.number) != "ignore"]
    may_be_a_heading = len(others) > 3 and _is_unlike(first.first, others)
    odd = [row for row in rows if not is_name(row.first)]
    # A few may be odd, as 007 and <b>Bo</b> are, among many that are not.
    wrong = [] if len(rows) > 3 and 3 * len(odd) <= len(rows) else odd
    wrong += [row for row in rows if len(row.first) > 80 or is_prose(row.first)]
    wrong += [row for row in rows if _FIGURES.search(row.first) or row.first.count(",") > 2]
    if len(rows) == 1 or _end_in_sizes([row.first for row in rows]):
        wrong += rows
    if wrong:
        row = min(wrong, key=lambda row: row.number)
        cause = f"{_NO_HEADER}, found {row.quoted()}; if these are names, write 'name' above them"
        layout.ask(f"{layout.sheet.line(row.number)}: {cause}", rows=[row])
    elif all(is_label(row.first) for row in rows):
        layout.ask("holds neither a fleet nor a list of names")
    elif may_be_a_heading and first.number not in layout.row_roles:
        layout.ask_rows([first], "is unlike the names below it", "a heading")


def _end_in_sizes(texts: list[str]) -> bool:
    """'Wren (10)' and 'Tern (8)' do. 'Player 1' and 'Player 2' do not."""
    numbered = list(filter(None, map(_NUMBERED.fullmatch, texts)))
    names, numbers = {found[1] for found in numbered}, {found[2] for found in numbered}
    are_sizes = len(numbers) < len(names) or all(found[0].endswith(")") for found in numbered)
    return 2 * len(numbered) > len(texts) and len(names) == len(numbered) and are_sizes


def _headings(layout: Layout) -> str:
    return listing(map(quoted, layout.table.top.cells.values()), 8)
