"""What participants read: a language's phrases, and its way with numbers, dates and lists.

Each language is a file in `languages/`. A new phrase needs a line in each of them, and no more.
"""

import datetime
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from .clock import MINUTES_A_DAY
from .errors import InputError
from .words import capitalised, listing, printable

if TYPE_CHECKING:
    from babel import Locale

Phrase = str | Mapping[str, str]
"""A text with blanks such as {place}; or one for each plural form, such as `one` and `other`."""
Phrases = Mapping[str, Phrase]

_BLANK = re.compile(r"\{([^{}]*)\}")
_PLURAL_FORMS = ("zero", "one", "two", "few", "many", "other")
#: A card would be of no use without these, so no wording may leave them out.
_NEEDED_BLANKS = {"place", "names", "number"}


@cache
def languages() -> list[str]:
    names = (file.name for file in files(__package__).joinpath("languages").iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def language_names() -> dict[str, str]:
    """What each language calls itself."""
    return {tag: capitalised(_locale(tag, {}).language_name or tag) for tag in languages()}


@cache
def phrases_of(language: str) -> Phrases:
    file = files(__package__).joinpath("languages").joinpath(f"{language}.toml")
    return tomllib.loads(file.read_text(encoding="utf-8"))


def require_phrase(key: str, phrase: object) -> None:
    """Raises InputError unless this can stand for the English phrase with that key."""
    english = phrases_of("en")
    if key not in english:
        close = get_close_matches(key, list(english), n=1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise InputError(f"there is no phrase {key!r:.60}{hint}")
    model = english[key]
    texts = [phrase]
    if isinstance(phrase, Mapping) and not isinstance(model, str):
        if "other" not in phrase or not set(phrase) <= set(_PLURAL_FORMS):
            forms = listing(_PLURAL_FORMS[:-1])
            raise InputError(f"{key} must have the plural form 'other', and may have {forms}")
        texts = list(phrase.values())
    blanks = set(_BLANK.findall(model if isinstance(model, str) else model["other"]))
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f"{key} must be a text in quotes, not {text!r:.60}")
        used = set(_BLANK.findall(text))
        if unknown := used - blanks:
            has = listing(f"{{{blank}}}" for blank in sorted(blanks))
            raise InputError(f"{key} has no blank {{{printable(min(unknown))}}}: it has {has}")
        if missing := (blanks & _NEEDED_BLANKS) - used:
            raise InputError(f"{key} must have {{{min(missing)}}} in it")
        if set(_BLANK.sub("", text)) & set("{}"):
            raise InputError(f"{key} has a brace without its partner")


class Language:
    """`tag` is a language, perhaps with a region: de, or en-US. `words` replace its phrases."""

    def __init__(self, tag: str | None, words: Phrases) -> None:
        for key, phrase in words.items():
            require_phrase(key, phrase)
        self._locale = _locale(tag or "en", words)
        code = self._locale.language
        self.tag = str(self._locale).replace("_", "-") if tag and tag != code else code
        self._phrases = {**(phrases_of(code) if code in languages() else {}), **words}
        # A large event asks for the same few texts very often, and Babel is slow.
        self.number, self.time = cache(self._number), cache(self._time)
        self.counted, self.pieces = cache(self._counted), cache(self._pieces)

    def say(self, key: str, count: int | None = None, **values: str) -> str:
        """The phrase with its blanks filled. `count` also chooses the plural form."""
        if count is not None:
            values["count"] = self.number(count)
        pieces = self.pieces(key, count)
        return "".join(values[piece] if at % 2 else piece for at, piece in enumerate(pieces))

    def _pieces(self, key: str, count: int | None = None) -> list[str]:
        """The phrase cut at its blanks, whose names stand at the odd places."""
        phrase = self._phrases[key]
        if not isinstance(phrase, str):
            phrase = phrase.get(self._locale.plural_form(count or 0), phrase["other"])
        return _BLANK.split("\n".join(map(printable, phrase.splitlines())))

    def _counted(self, key: str, count: int) -> str:
        return self.say(key, count)

    def _number(self, number: float) -> str:
        from babel.numbers import format_decimal

        return format_decimal(number, locale=self._locale, decimal_quantization=False)

    def _time(self, minute: int) -> str:
        from babel.dates import format_time

        hour, minute = divmod(minute % MINUTES_A_DAY, 60)
        return format_time(datetime.time(hour, minute), "short", locale=self._locale)

    def date(self, day: datetime.date, *, is_brief: bool = False) -> str:
        from babel.dates import format_date, format_skeleton

        if is_brief:
            noon = datetime.datetime.combine(day, datetime.time(12))
            return format_skeleton("MMMEd", noon, locale=self._locale)
        return format_date(day, "full", locale=self._locale)

    def listing(self, items: Sequence[str]) -> str:
        from babel.lists import format_list

        return format_list(items, locale=self._locale)

    def sort_key(self, name: str) -> list[str]:
        """Case and accents do not count, and 'Table 2' comes before 'Table 10'."""
        text = unicodedata.normalize("NFC", name).casefold()
        for rank, letter in enumerate(self.say("letters_after_z")):
            text = text.replace(letter, chr(ord("z") + 1 + rank))
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        pieces = re.split("([0-9]+)", "".join(letters).lstrip("\"'„“‘«(¡¿ "))
        return [piece.zfill(12) if at % 2 else piece for at, piece in enumerate(pieces)]


def _locale(tag: str, words: Phrases) -> "Locale":
    """Plain English is British, with a clock of 24 hours."""
    from babel import Locale, UnknownLocaleError

    known = f"the languages are {listing(languages())}"
    identifier = "en_GB" if tag.lower() == "en" else tag.replace("-", "_")
    try:
        locale = Locale.parse(identifier)
    except (ValueError, UnknownLocaleError):
        raise InputError(f"--language: there is no language {tag!r:.40}; {known}") from None
    missing = [key for key in phrases_of("en") if key not in words]
    if locale.language not in languages() and missing:
        raise InputError(
            f"--language: there are no phrases for {tag!r:.40}; {known}. For another, give every "
            f"phrase with --words{f', which lacks {listing(missing, 5)}' if words else ''}"
        )
    return locale
