"""Earlier events, by name, so that they outlive any one list of boats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Group = tuple[str, ...]
"""Those who met in one place at one time. A boat with no name is `#7`."""


@dataclass(frozen=True)
class EarlierEvent:
    """Who was with whom.

    `versions` has a fingerprint of each plan that the event went through, the latest last. Two
    records that share one are of the same event, in whatever format each was saved. Bare pairs,
    of which no more is known, have none.

    `matches` has the two sides of each match. `breaks` is empty if nobody had one, and otherwise
    has the number for everyone who took part.
    """

    groups: tuple[Group, ...]
    versions: tuple[str, ...] = ()
    matches: tuple[tuple[Group, Group], ...] = ()
    breaks: tuple[tuple[str, int], ...] = ()

    @property
    def names(self) -> set[str]:
        sides = (side for match in self.matches for side in match)
        return set[str]().union(*self.groups, *sides, dict(self.breaks))

    def renamed(self, labels: Mapping[str, str]) -> "EarlierEvent":
        """Without those whose label is empty. A name that has no label stays."""

        def group(names: Group) -> Group:
            return tuple(filter(None, map(labels.get, names, names)))

        return EarlierEvent(
            tuple(names for names in map(group, self.groups) if len(names) > 1),
            self.versions,
            tuple((group(home), group(away)) for home, away in self.matches),
            tuple((label, n) for name, n in self.breaks if (label := labels.get(name, name))),
        )

    def to_dict(self) -> dict[str, Any]:
        """An entry in the `history` of the JSON result. Its groups count its names from 1."""
        numbers = {name: number for number, name in enumerate(sorted(self.names), 1)}
        groups = [[numbers[name] for name in group] for group in self.groups]
        matches = [[[numbers[name] for name in side] for side in match] for match in self.matches]
        breaks = [[numbers[name], count] for name, count in self.breaks]
        saved = {"versions": list(self.versions), "names": list(numbers), "groups": groups}
        return saved | {key: v for key, v in (("matches", matches), ("breaks", breaks)) if v}
