"""A map of the hosts and the walks between them, as SVG.

It has no style sheet, script, link or id, so it can stand in any page under any content policy.
Its ground and its text take the system's colours, and so follow a light or a dark page.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from html import escape
from typing import NamedTuple

from cpsat_ppp.model.language import Language
from cpsat_ppp.model.places import EARTH_RADIUS_METRES, Places, Venue
from cpsat_ppp.model.words import one_line
from cpsat_ppp.result import Result
from cpsat_ppp.rules.distances import moves

from .evening import Evening
from .layout import text_width

Point = complex
"""East is real, and south is imaginary, as SVG's axes run."""

_WIDTH, _MOST_HEIGHT, _MARGIN = 720, 680, 36
_FONT_SIZE, _LINE_HEIGHT = 13, 16
_LETTER_WIDTH = 0.58 * _FONT_SIZE
_MOST_LETTERS = 24
#: A walk bends to its right by this share of its length, which parts it from the way back.
_BEND = 0.08
#: With more hosts than this, the marks are small, and only a host with room round it is named.
_FEW_HOSTS = 40
#: Each period has one of these, if there are enough. All show on white and on black.
_COLOURS = ("#1f9d73", "#2b7fd0", "#d9660b", "#b457b5", "#a38a00")
#: These tell the periods apart in black and white.
_DASHES = ("none", "none", "7 4", "10 3 2 3", "3 3")
_GREY, _LAST_LEG_DASHES = "#82909c", "1 4"
_FINISH = 0
"""Stands for the finish among the hosts' numbers."""


class _Style(NamedTuple):
    caption: str
    colour: str
    dashes: str


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "_Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


def render_map(result: Result) -> str | None:
    """One `<svg>` element, or None where the result has no schedule or no positions."""
    rows = result.schedule or result.attempt
    places: Places | None = result.problem.distances
    if not rows or places is None or places.kind == "table":
        return None
    evening = Evening(result, rows, Language("en", {}))
    if not any(map(places.knows, evening.hosts)):
        return None
    return _Map(evening, places).svg()


class _Map:
    def __init__(self, evening: Evening, places: Places) -> None:
        self.evening, self.places = evening, places
        self.hosts = [host for host in evening.hosts if places.knows(host)]
        self.venue: Venue | None = evening.problem.finish
        self.is_crowded = len(self.hosts) > _FEW_HOSTS
        self.radius = 3.0 if self.is_crowded else 6.0
        # Where the hosts never change, each period's walks would hide those of the one before.
        self.has_period_colours = evening.problem.take_turns and len(evening.periods) <= len(
            _COLOURS
        )
        self.walks = self._count_walks()

        ground = self._projected()
        bends = [
            _halfway(ground[start], ground[end])
            for walks in self.walks.values()
            for start, end in walks
        ]
        extent = _box_round([*ground.values(), *bends])
        width, height = extent.right - extent.left, extent.bottom - extent.top
        units_per_pixel = max(width / (_WIDTH - 4 * _MARGIN), height / (_MOST_HEIGHT - 2 * _MARGIN))
        self.scale = 1 / (units_per_pixel or 1)
        self.height = height * self.scale + 2 * _MARGIN
        middle = complex(extent.left + width / 2, extent.top + height / 2)
        self.points = {
            place: (point - middle) * self.scale + complex(_WIDTH / 2, self.height / 2)
            for place, point in ground.items()
        }

    def svg(self) -> str:
        key, bottom = self._key(top=self.height + 2 * _LINE_HEIGHT)
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {bottom:.0f}" '
            f'role="img" aria-label="A map of the {self.evening.words.host.many} and the walks" '
            f'font-family="system-ui, sans-serif" font-size="{_FONT_SIZE}" fill="CanvasText" '
            'stroke-linecap="round" stroke-linejoin="round">',
            '<rect width="100%" height="100%" fill="Canvas"/>',
            *(self._walks_in(style) for style in self.walks),
            *self._marks(),
            '<g stroke="Canvas" stroke-width="3" paint-order="stroke">',
            *self._names(),
            "</g>",
            self._scale_bar(),
            *key,
            "</svg>",
        ]
        return "\n".join(parts)

    def _projected(self) -> dict[int, Point]:
        """Each place on a plane, in the unit of the distances."""
        positions = {host: self.places.position(host) for host in self.hosts}
        if self.venue and self.venue.position:
            positions[_FINISH] = self.venue.position
        if self.places.kind == "x-y":
            return {place: complex(x, -y) for place, (x, y) in positions.items()}
        latitudes = [lat for lat, _ in positions.values()]
        narrowing = math.cos(math.radians((min(latitudes) + max(latitudes)) / 2))
        metres_per_degree = math.radians(EARTH_RADIUS_METRES)
        meridian = positions[self.hosts[0]][1]
        return {
            # The remainder keeps neighbours together across the date line.
            place: metres_per_degree
            * complex(math.remainder(lon - meridian, 360) * narrowing, -lat)
            for place, (lat, lon) in positions.items()
        }

    def _count_walks(self) -> dict[_Style, Counter[tuple[int, int]]]:
        """The number of crews that go each way, in the order of the key."""
        evening, knows = self.evening, self.places.knows
        walks: dict[_Style, Counter[tuple[int, int]]] = defaultdict(Counter)
        for _, period, start, end in sorted(
            moves(evening.problem, evening.rows), key=lambda move: move[1]
        ):
            if knows(start) and knows(end):
                style = _Style("Walks, wider for more", _COLOURS[1], "none")
                if self.has_period_colours:
                    caption = f"To {evening.periods[period - 1].title}"
                    style = _Style(caption, _COLOURS[period - 1], _DASHES[period - 1])
                walks[style][start, end] += 1
        if self.venue:
            style = _Style("To the finish", _GREY, _LAST_LEG_DASHES)
            for boat, row in zip(evening.problem.boats, evening.rows, strict=True):
                if boat.crew and row[-1] and knows(row[-1]):
                    walks[style][row[-1], _FINISH] += 1
        return walks

    def _walks_in(self, style: _Style) -> str:
        """A way is drawn wider for more crews, with an arrow halfway if there is room."""
        thinnest = 0.9 if self.is_crowded else 1.6
        if self.is_crowded and style.dashes == _LAST_LEG_DASHES:
            thinnest /= 2  # They all end at one point, and would hide the homes near it.
        curves: dict[float, list[str]] = defaultdict(list)
        arrows = []
        for (start, end), crews in self.walks[style].items():
            a, b = self.points[start], self.points[end]
            halfway = _halfway(a, b)
            control = 2 * halfway - (a + b) / 2
            curves[thinnest * min(crews, 9) ** 0.4].append(f"M{_at(a)}Q{_at(control)} {_at(b)}")
            if abs(b - a) > 6 * self.radius and not self.is_crowded:
                ahead = 5 * (b - a) / abs(b - a)
                corners = (halfway + ahead * corner for corner in (1, -1 + 0.8j, -1 - 0.8j))
                arrows.append(f"M{' '.join(map(_at, corners))}Z")
        paths = [
            f'<path d="{"".join(ways)}" fill="none" {_stroke(style, width)}/>'
            for width, ways in curves.items()
        ]
        if arrows:
            paths.append(f'<path d="{"".join(arrows)}" fill="{style.colour}"/>')
        return f'<g opacity=".8">{"".join(paths)}</g>'

    def _turn_of(self, host: int) -> int | None:
        """The one period in which it hosts, where hosts are coloured by that."""
        if not self.has_period_colours:
            return None
        turns = [t for t, at in enumerate(self.evening.rows[host - 1], 1) if at == host]
        return turns[0] if len(turns) == 1 else None

    def _marks(self) -> Iterator[str]:
        if self.venue:
            title = f"Finish: {one_line(self.venue.name)}"
            yield _finish_mark(self.points[_FINISH], title)
        for host in self.hosts:
            turn, title = self._turn_of(host), self.evening.names[host]
            if turn:
                title += f": {self.evening.periods[turn - 1].title}"
            colour = _COLOURS[turn - 1] if turn else "CanvasText"
            yield _dot(self.points[host], self.radius, colour, title)

    def _names(self) -> Iterator[str]:
        """Each name goes on the first free side of its mark. With none, it shows on hovering."""
        names = {_FINISH: "Finish"} if self.venue else {}
        names |= {host: _shortened(self.evening.names[host]) for host in self.hosts}
        taken = [_box_round([point], self.radius) for point in self.points.values()]
        for place, name in names.items():
            gap = 14 if place == _FINISH else self.radius + 3
            clearance = _LINE_HEIGHT if self.is_crowded and place != _FINISH else 0
            own_mark = _box_round([self.points[place]], self.radius)
            for box in _boxes_beside(self.points[place], text_width(name) * _LETTER_WIDTH, gap):
                corners = [complex(box.left, box.top), complex(box.right, box.bottom)]
                needed = _box_round(corners, clearance)
                is_free = not any(other != own_mark and needed.overlaps(other) for other in taken)
                if box.left >= 0 and box.right <= _WIDTH and is_free:
                    taken.append(box)
                    yield _label(box, self.points[place], name)
                    break

    def _scale_bar(self) -> str:
        """A round length of at most a fifth of the map's width, and which way is north."""
        longest = _WIDTH / 5 / self.scale
        power = 10 ** math.floor(math.log10(longest))
        length = power * max((step for step in (2, 5) if step * power <= longest), default=1)
        caption = self.places.in_words(length)
        if self.places.kind == "lat-lon":
            caption += " · north is up"
        left, width, level = _MARGIN / 2, length * self.scale, self.height + _LINE_HEIGHT / 2
        return (
            f'<path d="M{left:.0f} {level - 5:.0f}v5h{width:.1f}v-5" fill="none" '
            f'stroke="CanvasText"/>{_text(complex(left + width + 8, level), caption)}'
        )

    def _key(self, top: float) -> tuple[list[str], float]:
        """The key to the colours, in as many lines as it needs, and where it ends."""
        turns = sorted(set(filter(None, map(self._turn_of, self.hosts))))
        entries = [
            _Style(f"Hosts: {self.evening.periods[turn - 1].title}", _COLOURS[turn - 1], "")
            for turn in turns
        ]
        parts, left = [], _MARGIN / 2
        for style in (*entries, *self.walks):
            caption, sample_width = _shortened(style.caption), 28 if style.dashes else 10
            width = sample_width + 22 + text_width(caption) * _LETTER_WIDTH
            if left + width > _WIDTH:
                left, top = _MARGIN / 2, top + 1.4 * _LINE_HEIGHT
            if style.dashes:
                line = f"M{_at(complex(left, top))}h{sample_width}"
                parts.append(f'<path d="{line}" {_stroke(style, 2)}/>')
            else:
                parts.append(_dot(complex(left + 5, top), 5, style.colour, style.caption))
            parts.append(_text(complex(left + sample_width + 6, top + 4), caption))
            left += width
        return parts, top + _LINE_HEIGHT


def _halfway(start: Point, end: Point) -> Point:
    """The middle of the curve that is drawn for a walk."""
    return (start + end) / 2 + _BEND * (end - start) * 1j


def _box_round(points: Iterable[Point], padding: float = 0) -> _Box:
    xs, ys = zip(*((point.real, point.imag) for point in points), strict=True)
    return _Box(min(xs) - padding, min(ys) - padding, max(xs) + padding, max(ys) + padding)


def _boxes_beside(point: Point, width: float, gap: float) -> Iterator[_Box]:
    """Where a name might go: right, left, above, below, and then at the corners."""
    right, left, centred = gap, -gap - width, -width / 2
    above, below, level = -gap - _LINE_HEIGHT, gap, -_LINE_HEIGHT / 2
    sides = [(right, level), (left, level), (centred, above), (centred, below)]
    corners = [(across, down) for down in (above, below) for across in (right, left)]
    for across, down in sides + corners:
        x, y = point.real + across, point.imag + down
        yield _Box(x, y, x + width, y + _LINE_HEIGHT)


def _label(box: _Box, mark: Point, name: str) -> str:
    """The width of a name is an estimate, so it is anchored at the end that is near its mark."""
    baseline = box.bottom - 4
    if box.left > mark.real:
        return _text(complex(box.left, baseline), name)
    if box.right < mark.real:
        return _text(complex(box.right, baseline), name, anchor="end")
    return _text(complex(mark.real, baseline), name, anchor="middle")


def _shortened(name: str) -> str:
    return name if len(name) <= _MOST_LETTERS else name[: _MOST_LETTERS - 1].rstrip() + "…"


def _at(point: Point) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _stroke(style: _Style, width: float) -> str:
    return f'stroke="{style.colour}" stroke-width="{width:.1f}" stroke-dasharray="{style.dashes}"'


def _text(point: Point, text: str, anchor: str = "start") -> str:
    place = f'x="{point.real:.1f}" y="{point.imag:.1f}" text-anchor="{anchor}"'
    return f"<text {place}>{escape(text)}</text>"


def _dot(point: Point, radius: float, colour: str, title: str) -> str:
    return (
        f'<circle cx="{point.real:.1f}" cy="{point.imag:.1f}" r="{radius:g}" fill="{colour}" '
        f'stroke="Canvas"><title>{escape(title)}</title></circle>'
    )


def _finish_mark(point: Point, title: str) -> str:
    """A diamond, large enough to show round a host at the same place."""
    corners = " ".join(_at(point + 12 * corner) for corner in (1, 1j, -1, -1j))
    return (
        f'<path d="M{corners}Z" fill="Canvas" stroke="CanvasText" stroke-width="2.5">'
        f"<title>{escape(title)}</title></path>"
    )
