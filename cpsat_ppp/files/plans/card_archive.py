"""Private cards as a zip archive: a page and perhaps a draft for each crew, and a mail merge."""

import io
import re
import unicodedata
import zipfile

from cpsat_ppp.files.atomic import unreserved
from cpsat_ppp.files.sheets.delimited import render_delimited
from cpsat_ppp.model.schedule import Schedule
from cpsat_ppp.page.private_cards import private_cards
from cpsat_ppp.result import Result

MAIL_MERGE = "mail-merge.csv"

_LONGEST_STEM_BYTES = 100
_SAFE_SIGNS = " -_'’&(),."


def render_card_archive(result: Result, rows: Schedule) -> bytes:
    """After a re-plan, the drafts are in two folders, since only some need to be sent."""
    has_drafts, is_replan = result.problem.presentation.email, "changes" in result.details
    table, taken, data = [["Name", "File"]], set[str](), io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for card in private_cards(result, rows):
            stem, fields = _new_stem(card.name, taken), card.fields
            archive.writestr(f"{stem}.html", card.html.encode(errors="replace"))
            if has_drafts and (result.problem.boat(card.boat).crew or card.message.to):
                folder = "" if not is_replan else "changed/" if card.is_changed else "unchanged/"
                archive.writestr(f"{folder}{stem}.eml", card.message.draft())
            if len(table) == 1:
                table[0] += fields
            table.append([card.name.strip(), f"{stem}.html", *map(str.strip, fields.values())])
        merge = render_delimited(table, ",", is_read_back=False)
        archive.writestr(MAIL_MERGE, merge.encode(errors="replace"))
    return data.getvalue()


def _new_stem(name: str, taken: set[str]) -> str:
    """One that is not `taken`, even where a file system ignores case and accent encoding."""
    stem = first = _safe_stem(name)
    count = 1
    while _file_key(stem) in taken:
        count += 1
        stem = f"{first} ({count})"
    taken.add(_file_key(stem))
    return stem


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
