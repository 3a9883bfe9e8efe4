"""Private cards as a zip archive: a page for each crew, and a table for a mail merge."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable

from cpsat_ppp.files.atomic import unreserved
from cpsat_ppp.files.sheets.delimited import render_delimited
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.page.private_cards import private_cards
from cpsat_ppp.result import Result

MAIL_MERGE = "mail-merge.csv"

_LONGEST_STEM_BYTES = 100
_SAFE_SIGNS = " -_'’&(),."


def render_card_archive(result: Result, rows: Schedule) -> bytes:
    cards = list(private_cards(result, rows))
    files = file_names(card.name for card in cards)
    table = [["Name", "File", *(cards[0].fields if cards else ())]]
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for card, file in zip(cards, files, strict=True):
            archive.writestr(file, card.html.encode(errors="replace"))
            table.append([text.strip() for text in (card.name, file, *card.fields.values())])
        archive.writestr(MAIL_MERGE, render_delimited(table, ",").encode(errors="replace"))
    return data.getvalue()


def file_names(names: Iterable[str]) -> list[str]:
    """A file name for each, distinct even where a file system ignores case and accent encoding."""
    files, taken = [], set()
    for name in names:
        stem = _safe_stem(name)
        file, count = f"{stem}.html", 1
        while _file_key(file) in taken:
            count += 1
            file = f"{stem} ({count}).html"
        taken.add(_file_key(file))
        files.append(file)
    return files


def _safe_stem(name: str) -> str:
    """Letters, digits and a few signs: no path, hidden file, flag, formula or Windows device."""
    kept = (
        char if unicodedata.category(char)[0] in "LMN" or char in _SAFE_SIGNS else " "
        for char in unicodedata.normalize("NFKC", name)
    )
    stem = " ".join(re.sub(r"\.{2,}", " ", "".join(kept)).split()).lstrip(" .-'")
    stem = stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore").rstrip(" .")
    return unreserved(stem or "card")


def _file_key(file: str) -> str:
    """Windows compares in upper case, and macOS by folded case and decomposed accents."""
    return unicodedata.normalize("NFKD", file.upper().casefold())
