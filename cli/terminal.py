"""Standard output for results, standard error for the rest, and the exit statuses."""

import errno
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import IO, Any

from cpsat_ppp.files import to_json
from cpsat_ppp.model.words import printable

#: A schedule is not valid, a certificate proves nothing, or what `prove` was asked is false.
NOT_SO = 1
BAD_INPUT = 2
INFEASIBLE = 3
UNDECIDED = 4
INTERRUPTED = 130

_LONG_SET = re.compile(r"(?<!\S)[0-9,-]{50,}")

#: The errors that mean that a reader such as `head` has closed the pipe. EINVAL is for Windows.
_READER_GONE = {errno.EPIPE, errno.ECONNRESET, errno.EINVAL}


def paragraph(text: str, indent: str = "", hanging: str = "") -> list[str]:
    """A long run of boat numbers is broken at its commas; a long name is left whole."""
    return textwrap.wrap(
        _LONG_SET.sub(lambda found: found[0].replace(",", ", "), text),
        width(),
        initial_indent=indent,
        subsequent_indent=hanging,
        break_on_hyphens=False,
        break_long_words=False,
    )


def width() -> int:
    return max(40, shutil.get_terminal_size().columns) if sys.stdout.isatty() else 80


def cell_width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def say(*lines: str) -> None:
    """Print lines as plain text."""
    print("\n".join(map(printable, lines)), flush=True)


def say_json(document: Mapping[str, Any]) -> None:
    """Print JSON as it is saved, or with escapes where the terminal could not show that safely."""
    import json

    text = to_json(document)
    in_utf8 = (sys.stdout.encoding or "").lower() in ("utf-8", "utf8")
    plain = all(printable(line) == line for line in text.split("\n"))
    if in_utf8 and plain:
        say(*text.rstrip("\n").split("\n"))
    else:
        say(json.dumps(document))


def warn(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def tell_notes(notes: Iterable[str], quiet: bool = False) -> None:
    if not quiet:
        for note in dict.fromkeys(notes):
            warn(f"note: {note}")


class SafeStream:
    """A text stream that never raises, so that a closed pipe cannot cost a schedule.

    After one failed write, it drops all that it is given.
    """

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self._harmless = _READER_GONE | ({errno.EIO} if stream.isatty() else set())
        #: Why output was lost, unless there was nobody left to read it.
        self.fault: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            if error.errno not in self._harmless:
                self.fault = self.fault or error
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


def make_streams_safe() -> SafeStream:
    """Replace the standard streams, closed ones too, and return the new standard output."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name) or open(os.devnull, mode, encoding="utf-8")  # noqa: SIM115
        if hasattr(stream, "reconfigure"):
            encoding = "utf-8" if mode == "w" and _would_use_a_code_page(stream) else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
        setattr(sys, name, stream if mode == "r" else SafeStream(stream))
    assert isinstance(sys.stdout, SafeStream)
    return sys.stdout


def _would_use_a_code_page(stream: IO[str]) -> bool:
    """Windows gives a pipe or a file its code page, which lacks the letters of many names."""
    was_chosen = bool(os.environ.get("PYTHONIOENCODING"))
    return sys.platform == "win32" and not stream.isatty() and not was_chosen
