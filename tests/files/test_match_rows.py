"""A row follows its name, or else its content, and never its line."""

import pytest

from cpsat_ppp.files.matching import ListRow, match_rows


def rows(text):
    """Each is `name:cell:cell`, and is left out if it starts with a minus."""
    found = []
    for row in text.split("|"):
        name, *cells = row.removeprefix("-").split(":")
        found.append(ListRow(name, dict(zip("abc", [name, *cells], strict=False)), row[0] != "-"))
    return found


@pytest.mark.parametrize(
    ("old", "new", "matched"),
    [
        ("Ann:1|Bo:2|Cy:3", "cy:4|Di:2|Ann:1", {0: 2, 2: 0}),
        ("Ann:1|-Bo:early|Cy:3|Bo:late", "Ann:1|Cy:3|Bo:late", {0: 0, 2: 1, 3: 2}),
        ("-Bo:1|Cy:3|Bo:1", "Bo:1|Cy:3", {1: 1, 2: 0}),
        ("Bo:1|Bo:2", "Bo:3", {}),
        (":8:2|:6:1|:4:4", ":4:4|:9:9|:8:2", {0: 2, 2: 0}),
        (":8:2|:6:1|:8:2|:5:5", ":6:1|:8:2|:5:5", {1: 0, 2: 1, 3: 2}),
        ("Anm:a@example.org|Bo:b@example.org", "Bo:b@example.org|Ann:a@example.org", {0: 1, 1: 0}),
        ("Ann:Sales|Bo:Legal", "Zoe:Sales|Bo:Legal", {1: 1}),
    ],
)
def test_rows_are_matched(old, new, matched):
    assert match_rows(rows(old), rows(new)) == matched


def test_rows_with_no_names_and_no_heading_in_common_are_not_matched_by_line():
    assert match_rows([ListRow("", {"a": "1"})], [ListRow("", {"b": "2"})]) == {}
