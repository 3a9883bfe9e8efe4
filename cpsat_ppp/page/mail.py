"""A message to one crew, as a draft or as a link. Nothing here sends it."""

import re
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import quote

_WORD = r"[A-Za-z0-9!#$%&'*+/^_`{|}~-]+"
_ADDRESS = re.compile(rf"({_WORD}(?:\.{_WORD})*)@((?:[\w-]+\.)+[^\W\d_][\w-]+)")
_WITH_A_NAME = re.compile(r'(?:"[^"@\r\n]*"|[^<>,;@\r\n]*) *<([^<>]*)>')


def addresses_in(entry: str) -> tuple[str, ...]:
    """A cell's addresses, which may be several, or none if it holds anything else."""
    addresses = []
    for text in re.findall(r"[^\s,;]+", _WITH_A_NAME.sub(r" \1 ", entry)):
        found = _ADDRESS.fullmatch(text.removeprefix("mailto:"))
        if not found:
            return ()
        try:
            addresses.append(f"{found[1]}@{found[2].encode('idna').decode()}")
        except UnicodeError:
            return ()
    return tuple(addresses)


class Message(NamedTuple):
    """`subject` is one line. `html` makes the same words as a page, when it is asked."""

    to: tuple[str, ...]
    subject: str
    text: str
    html: Callable[[], str]

    def draft(self) -> bytes:
        """An .eml file. `EmailMessage` would take ten times as long."""
        from email.header import Header
        from email.mime.multipart import MIMEMultipart
        from email.mime.text import MIMEText
        from email.policy import compat32

        # Both parts are in base64, which cannot hold this boundary.
        draft = MIMEMultipart("alternative", "=_card_=", policy=compat32.clone(linesep="\r\n"))
        if self.to:
            draft["To"] = ", ".join(self.to)
        # A name that looks like an encoded word must not be decoded.
        is_plain = self.subject.isascii() and "=?" not in self.subject
        subject = Header(self.subject, None if is_plain else "utf-8", header_name="Subject")
        draft["Subject"] = subject.encode()
        draft["X-Unsent"] = "1"
        draft.attach(MIMEText(self.text, "plain", "utf-8"))
        draft.attach(MIMEText(self.html(), "html", "utf-8"))
        return draft.as_bytes()

    @property
    def link(self) -> str:
        """What opens the text in the reader's own mail program."""
        body = quote(self.text.replace("\n", "\r\n"), safe="")
        to = ",".join(quote(address, safe="@") for address in self.to)
        return f"mailto:{to}?subject={quote(self.subject, safe='')}&body={body}"
