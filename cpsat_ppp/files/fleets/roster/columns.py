"""Give the columns of a table their roles: by the user's word, else by heading and content."""

import re

from cpsat_ppp.files.sheets.sheet import column_letters, plain_words
from cpsat_ppp.files.text.values import quoted
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import name_key
from cpsat_ppp.model.words import listing

from .choices import Choices, same_heading
from .headings import (
    ATTENDANCE,
    CHOSEN,
    CREWS,
    DOUBTFUL,
    HOSTS,
    LOOSE,
    NAMES,
    PLAIN_NAME,
    POSITIONS,
    REMOTE,
    ROOMS,
    SURE,
    Meaning,
    is_unrelated,
    meaning,
    position,
)
from .layout import Column, Layout
from .tables import Table, numbered_series
from .words import Idea, answer, has_digit, ideas_of, is_nothing

_WIDEST = 300
TEAMS = {Idea.PARTY, Idea.BOAT, Idea.PLACE}
"""A name under such a heading is that of a whole team, and not of one of its members."""
_PERSONS = {Idea.NAME, Idea.FIRST, Idea.LAST, Idea.PEOPLE, Idea.COOK, Idea.ADULT}


def lay_out(tables: list[Table], choices: Choices) -> list[Layout]:
    layouts = [
        Layout(table, _label(table, tables), _columns(table), len(tables) == 1) for table in tables
    ]
    _apply_to_columns(choices, [column for layout in layouts for column in layout.columns])
    for layout in layouts:
        for roles in (ROOMS, *((role,) for role in (*POSITIONS, "position"))):
            if len(_chosen(layout, *roles)) > 1:
                cause = f"--column gives more than one {' or '.join(roles)} column"
                raise InputError(f"{layout.table.where}: {cause}")
        _drop_guessed_sizes(layout, choices)
        _pick_positions(layout)
        _pick_sizes(layout)
        _pick_names(layout)
        _pick_members(layout)
        _pick_answers(layout)
    for role, name in choices.rows:
        _apply_to_rows(role, name, layouts)
    return layouts


def _label(table: Table, tables: list[Table]) -> str:
    """A sheet's name if the table has the sheet to itself, and else its first cell."""
    title = table.sheet.title
    if title and sum(other.sheet.title == title for other in tables) == 1:
        return title
    return table.sheet.address(table.top)


def _columns(table: Table) -> list[Column]:
    header = table.header
    values: dict[int, list[str]] = {index: [] for index in header.cells}
    for row in table.body:
        for index, text in row.cells.items():
            if not is_nothing(text) and text != header.text(index):
                values.setdefault(index, []).append(text)
    if len(values) > _WIDEST:
        raise InputError(f"{table.where}: is past the limit of {_WIDEST} columns for a list")
    keys = [name_key(heading) for heading in header.cells.values()]
    columns = []
    for index in sorted(values):
        heading = " ".join(header.text(index).split())
        is_usable = keys.count(name_key(heading)) == 1 and heading.isprintable()
        reference = heading if is_usable else column_letters(index)
        column = Column(index, heading, values[index], reference)
        column.role, column.rank = _likeliest(column) or (None, REMOTE)
        columns.append(column)
    return columns


def _likeliest(column: Column) -> Meaning | None:
    """The meaning of the heading that suits what stands under it."""
    size = meaning(column.heading, ROOMS + CREWS)
    name = meaning(column.heading, NAMES)
    said = meaning(column.heading, HOSTS + ATTENDANCE)
    hosting = said if said and said.role in HOSTS else None
    surely_hosting = hosting if hosting and hosting.rank == SURE else None
    if not column.values:
        return surely_hosting or size or name
    is_plain_name = name and name.rank <= PLAIN_NAME
    answers = {answer(text) for text in column.values[:50]} - {"open"}
    if answers and answers <= {"host", "guest"} and Idea.PAST not in column.ideas:
        # These speak for themselves, unless H and G are pontoons, or 'Visitor' is a berth.
        is_spelt_out = max(map(len, column.values)) > 1
        is_sure = is_spelt_out and ("host" in answers or not is_unrelated(column.heading))
        if not hosting and not is_plain_name:
            return Meaning("host", SURE if is_sure else DOUBTFUL)
    if column.holds_figures:
        if column.holds_answers and said and (surely_hosting or not size):
            return said
        if size == ("crew", LOOSE) and not column.holds_crews:
            return Meaning("crew", DOUBTFUL)
        return size or name
    if column.holds_answers:
        if plain_words(column.heading) == "role":
            return Meaning("host", SURE)
        return said or (name or size if is_plain_name or size == ("capacity", SURE) else None)
    if name and column.holds_names:
        return name
    if answers == {None} and len(column.heading.split()) > 3 and hosting:
        return None  # 'Which course would you like to host?' takes no yes or no.
    # Other text keeps the heading's role, so that its cells are reported.
    if size and not surely_hosting and any(text[0].isdigit() for text in column.values):
        return Meaning(size.role, max(size.rank, LOOSE))
    return surely_hosting or name or hosting or (size if size and size.role in ROOMS else None)


def _named(text: str, columns: list[Column]) -> list[Column]:
    found = [column for column in columns if same_heading(column.heading, text)]
    return found or [column for column in columns if column.letter == text]


def _apply_to_columns(choices: Choices, columns: list[Column]) -> None:
    for text in choices.uses:
        for column in _named(text, columns):
            column.is_used = True
    for role, text in choices.roles:
        if not _named(text, columns):
            known = listing(dict.fromkeys(map(str, columns)), 15)
            raise InputError(f"has no column {quoted(text)} for --column {role}, only {known}")
        for column in _named(text, columns):
            if column.rank == CHOSEN and column.role != role:
                raise InputError(f"--column makes {column} both {column.role} and {role}")
            # `host="Willing to host"` keeps the finer role that the heading has.
            if not (role == "host" and column.role in HOSTS and column.rank == SURE):
                column.role = role
            column.rank = CHOSEN


def _apply_to_rows(role: str, name: str, layouts: list[Layout]) -> None:
    key = name_key(name)
    rows = [(layout, row) for layout in layouts for row in layout.table.body]
    found = [
        (layout, row)
        for layout, row in rows
        if name_key(layout.name(row) or str(row.number)) == key
    ]
    found = found or [(layout, row) for layout, row in rows if name_key(layout.place(row)) == key]
    if not found:
        raise InputError(f"has no row {quoted(name)} below a header for --row {role}")
    for layout, row in found:
        if layout.row_roles.setdefault(row.number, role) != role:
            raise InputError(f"--row says both to read and to ignore {quoted(name)}")


def _chosen(layout: Layout, *roles: str) -> list[Column]:
    return [column for column in layout.columns if column.rank == CHOSEN and column.role in roles]


def _drop_guessed_sizes(layout: Layout, choices: Choices) -> None:
    """The 'Seat' or 'Party' that a rule names labels the rows, and is no capacity or crew.

    A used column keeps its role only if it holds figures. If a rule names it, it must also be one
    of a fleet's two sizes, or count people by its heading, as 'Adults' does.
    """
    sizes = [column for column in layout.columns if column.role in ROOMS + CREWS]
    roles = {column.role for column in sizes if column.holds_figures}
    is_a_fleet = not roles.isdisjoint(ROOMS) and not roles.isdisjoint(CREWS)
    for column in sizes:
        is_of_a_rule = any(column in _named(text, layout.columns) for text in choices.of_rules)
        counts_people = column.role in CREWS and not column.ideas <= {Idea.PARTY, Idea.CREW}
        is_a_label = is_of_a_rule and not is_a_fleet and not counts_people
        if column.is_used and column.rank != CHOSEN and (is_a_label or not column.holds_figures):
            column.role, column.rank = None, REMOTE


def _pick_positions(layout: Layout) -> None:
    """A heading counts only beside its partner, since 'Long' or 'X' alone may be anything."""
    if both := _chosen(layout, "position"):
        if _chosen(layout, *POSITIONS):
            cause = "--column gives a position both in one column and in two"
            raise InputError(f"{layout.table.where}: {cause}")
        layout.positions += both
        return
    found = {
        position(column.heading): column
        for column in reversed(layout.columns)
        if column.rank != CHOSEN and any(map(has_digit, column.values))
    }
    found.update({column.role: column for column in _chosen(layout, *POSITIONS)})
    for pair in (("lat", "lon"), ("x", "y")):
        for role in pair:
            if all(half in found for half in pair) or _chosen(layout, role):
                found[role].role = role
                layout.positions.append(found[role])


def _candidates(layout: Layout, roles: tuple[str, ...]) -> list[Column]:
    """The columns that could have one of these roles, from the likeliest."""

    def doubt(column: Column) -> tuple[int, ...]:
        by_content = (not column.holds_figures, column.counts_rows)
        by_heading = (column.rank, column.role == "guests", not column.is_plainest)
        return column.rank != CHOSEN, *by_content, *by_heading

    found = [column for column in layout.columns if column.role in roles and column.rank < REMOTE]
    return sorted((c for c in found if c.rank <= SURE or not c.is_used), key=doubt)


def _pick_sizes(layout: Layout) -> None:
    rooms, crews = _candidates(layout, ROOMS), _candidates(layout, CREWS)
    guests = [c for c in crews if Idea.GUEST in c.ideas and Idea.BRING not in c.ideas]
    if not rooms and len(crews) == 2 and len(guests) == 1 and guests[0].rank == SURE:
        # Beside a crew, 'Guests, counting yourselves' can only be the room.
        rooms = guests
        crews.remove(guests[0])
        guests[0].role = "capacity" if guests[0].role == "crew" else "guests"
    if crews and not rooms:
        rooms = _last_resort(layout, ROOMS, r"\b(?:capacity|seats|max\w* (?:people|guests))\b")
    elif rooms and not crews:
        crews = _last_resort(layout, ("crew",), r"\b(?:crew|people|persons)\b")
    layout.room = rooms[0] if rooms else None
    parts = [column for column in crews if column.role in ("adults", "children")]
    wholes = [column for column in crews if column not in parts]
    has_adults = any(column.role == "adults" and column.values for column in parts)
    has_a_whole = wholes and wholes[0].rank <= SURE and wholes[0].holds_figures
    likeliest = parts if has_adults and not has_a_whole else wholes[:1]
    layout.crew = _chosen(layout, *CREWS) or likeliest
    if len(layout.sizes) == 1 and layout.sizes[0].rank != CHOSEN:
        _place_a_lone_size(layout, layout.sizes[0])


def _last_resort(layout: Layout, roles: tuple[str, ...], plain_word: str) -> list[Column]:
    """The column under a heading such as 'Event capacity', if no other figures could be meant."""
    unknown = [c for c in layout.unread if c.rank == REMOTE and c.holds_figures]
    unknown = [c for c in unknown if not c.counts_rows and not c.ideas & {Idea.UNIT, Idea.PAST}]
    found = [c for c in unknown if c.role in roles and re.search(plain_word, c.heading.lower())]
    if len(found) != 1 or any(c not in found and not is_unrelated(c.heading) for c in unknown):
        return []
    found[0].rank = LOOSE
    return found


def _place_a_lone_size(layout: Layout, size: Column) -> None:
    """Beside 'Table', 'Size' is the seats. In a list of guests, 'Guests' is each party's size."""
    named = [column for column in layout.columns if column.role == "name"]
    titles = ideas_of(" ".join(layout.titles))
    lists_guests = not layout.is_alone and Idea.GUEST in titles and Idea.PLACE not in titles
    says_room = size.ideas & {Idea.ROOM, Idea.MOST, Idea.HOLD, Idea.HOST, Idea.SPARE}
    if layout.crew and len(named) == 1 and Idea.PLACE in named[0].ideas:
        size.role, layout.room, layout.crew = "capacity", size, []
    elif size.role == "guests" and lists_guests and not says_room:
        size.role, layout.room, layout.crew = "crew", None, [size]


def _pick_names(layout: Layout) -> None:
    columns, rows = layout.columns, len(layout.table.body)
    if _chosen(layout, "name") or (len(columns) == 1 and not columns[0].heading):
        layout.names = _chosen(layout, "name") or list(columns)
        return
    named = [column for column in columns if column.role in NAMES and column.values]

    def doubt(column: Column) -> tuple[int, ...]:
        is_sparse = 2 * len(column.values) < min(rows, max(len(c.values) for c in named))
        if layout.room:
            return is_sparse, column.holds_figures, column.rank
        repeats = column.role == "name" and 3 * len({*column.values}) <= 2 * len(column.values)
        is_group = bool(column.ideas & {Idea.PARTY, Idea.PLACE, Idea.HOME, Idea.LIST})
        return is_sparse, repeats, column.is_used, is_group, column.rank

    best = min(named, key=doubt, default=None)
    if best is None or (best.holds_figures and best.rank >= LOOSE):
        unknown = (c for c in columns if not c.role and not is_unrelated(c.heading))
        best = next((c for c in unknown if c.holds_names and 2 * len(c.values) > rows), best)
    if best:
        layout.names = _whole_name(best, named)


def _whole_name(best: Column, named: list[Column]) -> list[Column]:
    """First and last names go together. Beside just one of them, 'Name' is the other."""
    first = [column for column in named if column.role == "first name"][:1]
    last = [column for column in named if column.role == "last name"][:1]
    plain = [column for column in named if column.role == "name" and column.rank == PLAIN_NAME]
    is_a_half = best.role in ("first name", "last name")
    if not is_a_half and (best not in plain or bool(first) == bool(last)):
        return [best]
    if plain and plain[0].ideas == {Idea.NAME}:
        pairs = zip(plain[0].values, (first or last)[0].values, strict=False)
        if not all(half in whole for whole, half in pairs):
            first, last = first or plain[:1], last or plain[:1]
    return first + last if is_a_half or (first and last) else [best]


def _pick_members(layout: Layout) -> None:
    """A team's own name is kept. Any other, such as an address, gives way to its members'."""
    members = _chosen(layout, "member") or _numbered_members(layout)
    if members:
        layout.members = members
        named = [c for c in layout.columns if c.role == "name" and c not in members]
        teams = [c for c in named if c.ideas & TEAMS and c.holds_names]
        layout.names = _chosen(layout, "name") or teams[:1]


def _numbered_members(layout: Layout) -> list[Column]:
    """The columns under headings such as 'Cook 1' and 'Cook 2', if none counts the people."""
    if layout.crew or _chosen(layout, "name"):
        return []
    free = {c.index: c for c in layout.columns if c.rank != CHOSEN and not c.is_used}
    found = numbered_series({index: column.heading for index, column in free.items()})
    series = [[free[index] for index in indices] for indices in found]
    series = [s for s in series if s[0].holds_people or s[0].role in ("first name", "last name")]
    if not series or series[0][0].ideas & {Idea.PLACE, Idea.HOST, Idea.CREW, Idea.COMPANION}:
        return []
    members, first = series[0], series[0][0]
    last_names = next((columns for columns in series if columns[0].role == "last name"), members)
    first_names = next((columns for columns in series if columns[0].role == "first name"), [])
    if first.role in ("first name", "last name") and first_names and first_names != last_names:
        members = [column for pair in zip(first_names, last_names, strict=False) for column in pair]
    are_people = first.ideas & _PERSONS
    if Idea.PARTY in first.ideas and not are_people:  # 'Team 1' and 'Team 2' each list a team.
        return []
    for name in layout.names:
        gives_way = name in members or not name.role or Idea.HOME in name.ideas
        if not gives_way and not (name.ideas & TEAMS and are_people):  # 'Name, Wish 1, Wish 2'
            return []
    return members


def _pick_answers(layout: Layout) -> None:
    for column in layout.columns:
        hosting = meaning(column.heading, HOSTS)
        if column.role == "name" and column not in layout.read and hosting and hosting.rank == SURE:
            column.role, column.rank = hosting
        is_for_a_rule = column.is_used and not (layout.room and column.holds_answers)
        is_sure = column.rank == CHOSEN or (column.rank < DOUBTFUL and not is_for_a_rule)
        if column.role in HOSTS + ATTENDANCE and is_sure:
            layout.answers.append(column)
