"""Badges, signs and the door list: the cards' places and names, and none of their details."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .cards import Cards
from .evening import Period
from .layout import font_size, text_width

#: The letters of places that a badge has room for. Any more are left to the card.
_MOST_BADGE_LETTERS = 200
#: The height that a sign has for its names, and their least size, in hundredths of its width.
_NAMES_HEIGHT, _SMALLEST = 88, 1.8
_NEW_PLACES = {"card", "place", "turn"}


class Badge(NamedTuple):
    """A line of the door list too. Sizes are those of `font_size`."""

    name: str
    places: str
    is_changed: bool

    @property
    def name_size(self) -> float:
        return max(font_size(self.name, 1, 13), font_size(self.name, 2, 9))

    @property
    def places_that_fit(self) -> str:
        if len(self.places) <= _MOST_BADGE_LETTERS:
            return self.places
        return self.places[:_MOST_BADGE_LETTERS].rpartition(" · ")[0] + " …"

    @property
    def places_size(self) -> float:
        sizes = ((1, 10), (2, 5.5), (4, 3.2))
        return max(font_size(self.places_that_fit, *each) for each in sizes)


class Badges(NamedTuple):
    """`word` is what the names of all the places begin with, as 'Table'. Badges say it once."""

    word: str
    badges: list[Badge]


def badges(cards: Cards) -> Badges:
    """One for each crew, from A to Z. Under a surprise, no badge names another crew."""
    evening, names = cards.evening, cards.disclosure.place_names
    halves = {host: names[host].rpartition(" ") for host in evening.hosts}
    words = {word for word, _, _ in halves.values()}
    are_numbered = all(last.isdecimal() or len(last) == 1 for _, _, last in halves.values())
    word = words.pop() if len(words) == 1 and are_numbered else ""
    short: dict[int | None, str] = {h: halves[h][2] if word else names[h] for h in evening.hosts}
    short |= dict.fromkeys(cards.disclosure.unhidden_hosts, "?") | {None: "–"}

    guests, made = set(evening.guests), []
    hosts = (host for host in cards.hosts_with_lists if evening.problem.boat(host).crew)
    for crew in evening.by_name(guests.union(hosts)):
        card = cards.itinerary(crew) if crew in guests else cards.guest_list(crew)
        stops = card.stops[: len(evening.periods)]
        places = [s.place if s.host == crew and not word else short[s.host] for s in stops]
        if all(stop.host == crew for stop in stops):
            places = places[:1]
        is_changed = not _NEW_PLACES.isdisjoint(evening.changes.of_boat.get(crew, ()))
        made.append(Badge(evening.names[crew], " · ".join(places), is_changed))
    return Badges(word, made)


class Sitting(NamedTuple):
    """Who comes in one period: each name, with whether that crew stays; or else only a number."""

    period: Period
    names: list[tuple[str, bool]]
    guests: str


class Sign(NamedTuple):
    name: str
    sittings: list[Sitting]
    is_changed: bool

    @property
    def name_size(self) -> float:
        return max(font_size(self.name, 1, 22), font_size(self.name, 2, 13))

    @property
    def columns(self) -> int:
        return min(math.ceil(math.sqrt(len(self.sittings))), 4)

    @property
    def names_size(self) -> float:
        """The largest at which the sign is one page, unless that could not be read."""
        longest = max(len(sitting.names) for sitting in self.sittings) + 2
        lines = math.ceil(len(self.sittings) / self.columns) * longest
        texts = [name for each in self.sittings for name, _ in each.names]
        widest = max([*texts, *(each.period.title for each in self.sittings)], key=text_width)
        by_width = font_size(widest, 1, 7, 110 / self.columns)
        return round(max(_SMALLEST, min(max(by_width, 3), _NAMES_HEIGHT / (1.25 * lines))), 1)


def signs(cards: Cards) -> Iterator[Sign]:
    """One for each place that anyone is still to come to. Whoever stays there stands first."""
    evening = cards.evening
    staying = {crew for (crew,) in evening.problem.stay}
    to_come = [period for period in evening.periods if not period.past]
    rank = {boat: at for at, boat in enumerate(evening.by_name(evening.names))}
    for host in sorted(evening.hosts, key=rank.__getitem__):
        other_side = evening.other_side[host] if cards.names_sides else None
        if other_side and other_side < host:  # A court has one sign.
            continue
        sittings, is_changed = [], "card" in evening.changes.of_boat.get(host, ())
        for period in to_come:
            if evening.host_of(host, period) == host or evening.visitors(host, period):
                visitors = cards.named_in(period).get(host, [])
                crews = sorted(visitors, key=lambda crew: (crew not in staying, rank[crew]))
                names = [(evening.names[crew], crew in staying) for crew in crews]
                if other_side:
                    others = evening.opponents(host, period)
                    names += [(text, False) for text in (evening.language.say("against"), *others)]
                    is_changed |= (other_side, period.number) in evening.changes.of_cell
                guests = "" if names else cards.hosting(host, period).guests
                sittings.append(Sitting(evening.period_at(host, period), names, guests))
                news = evening.changes.of_cell.get((host, period.number), set())
                is_changed |= bool(news - {"needs"})
        if sittings:
            yield Sign(cards.disclosure.place_names[host], sittings, is_changed)
