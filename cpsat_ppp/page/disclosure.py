"""What a card may say of other rows of the list: their names, their entries, and where they are."""

import re
from typing import NamedTuple
from urllib.parse import quote

from cpsat_ppp.model.presentation import Columns, entries_of
from cpsat_ppp.model.words import one_line

from .evening import Evening

_MAP = "https://www.openstreetmap.org/"
_STREET = re.compile(
    r"add?ress?e?\b|anschrift|stra(ß|ss)e|street|straat|\brue\b|\bcalle\b|direcci[oó]n|domicilio"
    r"|\bgata\b",
    re.IGNORECASE,
)
_TOWN = re.compile(
    r"^\W*(plz|postleitzahl|post ?(al )?code|zip( code)?|code postal|c[oó]digo postal|postnummer"
    r"|(wohn|post)?ort|stadt|city|town|ville|ciudad|woonplaats)\W*$",
    re.IGNORECASE,
)
_NOT_POSTAL = re.compile("mail|courriel|correo|e-?post|web|électronique", re.IGNORECASE)
_HOUSE_AND_STREET = re.compile(r"^\d+\w?,? \D{3,} \D|\D{4,} \d+ ?\w?(,|$)")


class Entries(NamedTuple):
    """What is told of a row. `details` are lines such as 'berth: A4', and `link` is to a map."""

    address: str
    details: list[str]
    link: str


class Disclosure:
    """Private columns are told only where each card `is_private`: a page of its own.

    `place_names` is what guests know a host by. Under a surprise, that is its entry in the first
    column that guests are told, or its whole address; `unhidden_hosts` have no such entry.
    `of_host` is what its guests are told of each row, and `of_guest` what its hosts are.
    """

    def __init__(self, evening: Evening, is_private: bool) -> None:
        self._evening, presentation = evening, evening.problem.presentation
        tell_guests = presentation.tell_guests if is_private else {}
        tell_hosts = presentation.tell_hosts if is_private else {}
        self._of_hosts = {**presentation.shown, **tell_guests}
        self._address = _address_headings(self._of_hosts)
        self.surprise = presentation.surprise
        self.place_names = dict(evening.names)
        self.of_host = {boat: self._as_host(boat) for boat in evening.names}
        of_guests = {**presentation.shown, **tell_hosts}
        self.of_guest = {boat: self._as_guest(boat, of_guests) for boat in evening.names}
        self.unhidden_hosts: list[int] = []
        for host in evening.hosts if self.surprise else ():
            self._hide(host, tell_guests or presentation.shown)

    def _hide(self, host: int, directions: Columns) -> None:
        evening, boat = self._evening, self._evening.problem.boat(host)
        if not boat.crew:
            # The name of a table or a group gives nothing away. A row with no room either is all
            # that a re-plan keeps of a host who has left.
            if not boat.capacity and evening.words.kind in ("rally", "homes"):
                self.place_names[host] = evening.language.say("host_who_left")
        elif entries := self._entries(host, directions):
            heading, text = next(iter(entries.items()))
            if heading in self._address:
                text = self.of_host[host].address
                self.of_host[host] = self.of_host[host]._replace(address="")
            else:
                self.of_host[host] = self._as_host(host, but_not=heading)
            self.place_names[host] = text
        else:
            self.unhidden_hosts.append(host)

    def _as_host(self, boat: int, but_not: str | None = None) -> Entries:
        entries = self._entries(boat, self._of_hosts)
        address = ", ".join(entries.pop(heading) for heading in self._address if heading in entries)
        return Entries(
            address,
            [_labelled(heading, text) for heading, text in entries.items() if heading != but_not],
            self._link(boat, address) if address else "",
        )

    def _as_guest(self, boat: int, columns: Columns) -> list[str]:
        return [
            text if heading in self._address else _labelled(heading, text)
            for heading, text in self._entries(boat, columns).items()
        ]

    def _entries(self, boat: int, columns: Columns) -> dict[str, str]:
        """A dash is a form's way to say nothing. Crews that have left have no entries."""
        entries = entries_of(boat, columns) if boat <= len(self._evening.rows) else {}
        return {heading: one_line(text) for heading, text in entries.items() if text.strip("-–— ")}

    def _link(self, boat: int, address: str) -> str:
        places = self._evening.problem.distances
        if places and places.kind == "lat-lon" and places.knows(boat):
            lat, lon = (f"{degrees:.5f}" for degrees in places.position(boat))
            return f"{_MAP}?mlat={lat}&mlon={lon}#map=17/{lat}/{lon}"
        return f"{_MAP}search?query={quote(address, safe='')}"


def _address_headings(columns: Columns) -> list[str]:
    """The columns of a postal address: the street, and with it any postcode or town."""

    def is_street(heading: str) -> bool:
        texts = list(filter(None, columns[heading]))
        if _NOT_POSTAL.search(heading) or any("@" in text for text in texts):
            return False
        are_streets = 3 * sum(bool(_HOUSE_AND_STREET.search(t)) for t in texts) > 2 * len(texts)
        return bool(_STREET.search(heading)) or (are_streets and heading.rstrip().endswith("?"))

    streets = list(filter(is_street, columns))
    return [*streets, *filter(_TOWN.search, columns)] if streets else []


def _labelled(heading: str, text: str) -> str:
    label = one_line(heading).rstrip(": ")
    return f"{label} {text}" if label.endswith("?") else f"{label}: {text}"
