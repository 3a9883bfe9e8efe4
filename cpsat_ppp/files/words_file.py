"""The organiser's own wording: a TOML file of phrases, as a language is."""

import os
import re
import tomllib
from typing import Any

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.showing import ShowOptions


def with_words_read(options: ShowOptions) -> ShowOptions:
    """The options, with the phrases of `words` in place of the name of their file."""
    path = options.get("words")
    if not path or not isinstance(path, str | os.PathLike):
        return options
    from .text.source import opened

    with opened(os.fspath(path)) as source:
        return options | ShowOptions(words=parse_words(source.text))


def parse_words(text: str) -> dict[str, Any]:
    from cpsat_ppp.model.language import require_phrase

    try:
        phrases = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f'expected lines such as go_to = "Go to {{place}}": {error}') from None
    if not phrases:
        raise InputError("has no phrases")
    for key, phrase in phrases.items():
        try:
            require_phrase(key, phrase)
        except InputError as error:
            raise InputError(f"{_line_of(key, text)}{error}") from None
    return phrases


def _line_of(key: str, text: str) -> str:
    found = re.search(rf"""^[ \t\["']*{re.escape(key)}(?![\w-])""", text, re.MULTILINE)
    return f"line {len(text[: found.end()].splitlines())}: " if found else ""
