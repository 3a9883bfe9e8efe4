"""The uses of --column and --row in a form that outlasts the sheet, and back again.

A column is saved by its heading. A row is saved by its name, or else by a fingerprint of its
cells, and never by its line: another row may be on that line in the next version.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from cpsat_ppp.files.sheets.sheet import Row
from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.names import name_key

from .choices import Choices, Option, same_heading
from .headings import CHOSEN
from .layout import Layout

#: Several columns may have one of these roles, each for a reason of its own.
_ROLES_THAT_ADD_UP = ("ignore",)


def to_save(layouts: list[Layout], choices: Choices) -> Option:
    """The choices under which these tables were laid out."""
    columns = [column for layout in layouts for column in layout.columns if column.rank == CHOSEN]

    def heading(text: str) -> str:
        found = [column for column in columns if same_heading(column.heading, text)]
        found = found or [column for column in columns if column.letter == text]
        return found[0].reference if len(found) == 1 else text

    rows = (
        f"{layout.row_roles[row.number]}={label}"
        for label, (layout, row) in _rows_by_label(layouts).items()
        if row.number in layout.row_roles
    )
    return Option("", tuple(f"{role}={heading(text)}" for role, text in choices.roles), tuple(rows))


def that_fit(choices: Choices, lay_out: Callable[[Choices], list[Layout]]) -> tuple[Option, Option]:
    """The saved choices that fit the sheet, and those that do not. A replaced one is neither."""
    saved = Choices.of(choices.saved.columns, None, choices.saved.rows)
    given, columns, lost_columns = choices.roles, [], []
    replaced = {role for role, _ in given if role not in _ROLES_THAT_ADD_UP}
    for role, heading in saved.roles:
        if role in replaced or any(same_heading(heading, text) for _, text in given):
            continue
        tried = replace(choices, roles=(*choices.roles, (role, heading)))
        try:
            there = [c for layout in lay_out(replace(tried, rows=())) for c in layout.columns]
        except InputError:
            there = []
        if any(same_heading(c.heading, heading) or c.reference == heading for c in there):
            choices = tried
            columns.append(f"{role}={heading}")
        else:
            lost_columns.append(f"{role}={heading}")

    by_label = _rows_by_label(lay_out(choices)) if saved.rows else {}
    by_key = {name_key(label): found for label, found in by_label.items()}
    rows, lost_rows = [], []
    for role, label in saved.rows:
        if name_key(label) not in by_key:
            lost_rows.append(f"{role}={label}")
            continue
        layout, row = by_key[name_key(label)]
        if row.number not in layout.row_roles:
            rows.append(f"{role}={layout.reference(row)}")
    return (
        Option("as for the plan", tuple(columns), tuple(rows)),
        Option("no longer fits, so dropped", tuple(lost_columns), tuple(lost_rows)),
    )


def _rows_by_label(layouts: list[Layout]) -> dict[str, tuple[Layout, Row]]:
    """Of rows that are all alike, one is known only while there are as many of them."""
    alike = defaultdict(list)
    for layout in layouts:
        for row in layout.table.body:
            name = layout.name(row)
            if not name or layout.reference(row) != name:
                cells = "\0".join(map(name_key, row.cells.values())).encode(errors="replace")
                name = f"{name or 'a row'} [{hashlib.sha256(cells).hexdigest()[:8]}]"
            alike[name].append((layout, row))
    return {
        label if len(rows) == 1 else f"{label}, {place} of {len(rows)}": found
        for label, rows in alike.items()
        for place, found in enumerate(rows, 1)
    }
