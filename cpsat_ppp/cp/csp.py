"""Smith's CSP in CP-SAT, over a window of open periods.

    h[i,t]      the host of guest i in period t
    v[i,j,t]    true iff h[i,t] = j
    m[k,l,t]    true if h[k,t] = h[l,t]

Whatever the grid holds outside the window is frozen. A window of every period is the whole CSP,
and only then does infeasibility prove anything about the party.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from random import Random

from ..budget import Budget
from ..party import OPEN, Grid, Party
from .model import Model

#: Building a model of more rows than this takes over a gigabyte.
MOST_ROWS = 1_000_000


def rows_needed(party: Party, periods: int) -> int:
    """About how many constraints a window of so many periods has."""
    G, H = len(party.guests), len(party.hosts)
    meetings = G * (G - 1) // 2 * (periods + 1) if periods > 1 else 0
    frozen_groups = min(H, G // 2) * (party.periods - periods) + len(party.met) + len(party.apart)
    return periods * H * (2 * G + frozen_groups) + meetings


class SmithModel:
    """The model for `window`. With `guests`, only those crews are placed.

    `shuffle` varies the order of the variables, and with it CP-SAT's first solution. With `fixed`,
    each domain keeps only the host that `grid` gives it, so the model has that solution or none.
    """

    def __init__(
        self,
        party: Party,
        grid: Grid,
        window: Sequence[int],
        budget: Budget,
        *,
        guests: Sequence[int] | None = None,
        shuffle: Random | None = None,
        named: bool = False,
        fixed: bool = False,
    ) -> None:
        self.party, self.grid, self.window = party, grid, window
        self.guests = list(range(len(party.guests)) if guests is None else guests)
        self.model = Model()
        self.h: dict[tuple[int, int], int] = {}
        self.v: dict[tuple[int, int], dict[int, int]] = {}  # v[i,t][j]
        self.m: dict[tuple[int, int, int], int] = {}
        self._sums: dict[int, tuple[list[tuple[int, int]], int]] = {}
        self._budget, self._named, self._fixed = budget, named, fixed
        self._been, self._groups = self._read_frozen_periods()

        self._channel_visits(shuffle)
        self._respect_capacity()
        self._keep_acquaintances_apart()
        if len(window) > 1:
            self._never_revisit()
            self._meet_at_most_once()

    def _read_frozen_periods(self) -> tuple[dict[int, set[int]], list[Sequence[int]]]:
        """The hosts that each guest has seen, and the groups of guests who have met."""
        been: dict[int, set[int]] = defaultdict(set)
        together: dict[tuple[int, int], list[int]] = defaultdict(list)
        for t, hosts in enumerate(self.grid):
            for i in () if t in self.window else self.guests:
                if hosts[i] != OPEN:
                    been[i].add(hosts[i])
                    together[t, hosts[i]].append(i)
        present = set(self.guests)
        pairs = [both for both in self.party.met | self.party.apart if present.issuperset(both)]
        return been, [*(group for group in together.values() if len(group) > 1), *sorted(pairs)]

    def _channel_visits(self, shuffle: Random | None) -> None:
        cells = [(i, t) for t in self.window for i in self.guests]
        if shuffle:
            shuffle.shuffle(cells)
        model = self.model
        for i, t in cells:
            hosts = self.party.domain(i, t, (self.grid[t][i],) if self._fixed else None)
            domain = [j for j in hosts if j not in self._been[i]] if self._been else hosts
            if len(domain) == 1 and not self._named:
                self.h[i, t] = model.constant(domain[0])
                self.v[i, t] = {domain[0]: model.constant(1)}
                continue
            self._budget.check()
            h = self.h[i, t] = model.one_of(domain or [0], self._name("h", [i], t))
            if shuffle:
                shuffle.shuffle(domain)
            v = self.v[i, t] = {j: model.boolean(self._name("v", [i], t, j)) for j in domain}
            for j in domain:
                model.channel(v[j], h, j)
            model.exactly_one(v.values())

    def _respect_capacity(self) -> None:
        """Σ c_i v[i,j,t] ≤ spare_j; and no host can leave more seats empty than all do together."""
        crew = self.party.crew
        slack = sum(self.party.spare) - sum(crew[i] for i in self.guests)
        for t in self.window:
            self._budget.check()
            visitors = self._visitors(self.guests, t)
            for j, spare in enumerate(self.party.spare):
                load = [(crew[i], self.v[i, t][j]) for i in visitors[j]]
                self.model.linear(load, spare - slack, spare)

    def _keep_acquaintances_apart(self) -> None:
        """Of guests who have met already, at most one is on each host."""
        for t in self.window:
            for group in self._groups:
                self._budget.check()
                for j, visitors in self._visitors(group, t).items():
                    if len(visitors) > 1:
                        self.model.at_most_one(self.v[i, t][j] for i in visitors)

    def _never_revisit(self) -> None:
        for i in self.guests:
            self.model.all_different(self.h[i, t] for t in self.window)

    def _meet_at_most_once(self) -> None:
        """Σ_t m[k,l,t] ≤ 1, for the pairs who have yet to meet and could do so twice."""
        crew, room = self.party.crew, max(self.party.spare, default=0)
        met = {both for group in self._groups for both in combinations(sorted(group), 2)}
        # One bit for each period and host that a guest may have.
        reach, hosts = dict.fromkeys(self.guests, 0), len(self.party.hosts)
        for (i, t), visits in self.v.items():
            for j in visits:
                reach[i] |= 1 << (t * hosts + j)
        for k, l in combinations(sorted(self.guests), 2):
            if (reach[k] & reach[l]).bit_count() < 2 or (k, l) in met or crew[k] + crew[l] > room:
                continue
            self._budget.check()
            chances = [t for t in self.window if not self.v[k, t].keys().isdisjoint(self.v[l, t])]
            for t in chances:
                m = self.m[k, l, t] = self.model.boolean(self._name("m", [k, l], t))
                self.model.differs([(1, self.h[k, t]), (-1, self.h[l, t])], 0, when=[~m])
            self.model.at_most_one(self.m[k, l, t] for t in chances)

    def _visitors(self, guests: Sequence[int], t: int) -> dict[int, list[int]]:
        """Those of `guests` who may be on each host in period t."""
        visitors = defaultdict(list)
        for i in guests:
            for j in self.v[i, t]:
                visitors[j].append(i)
        return visitors

    def count_crews_by_size(self) -> None:
        """Implied: capacity once more, over how many crews of each size are on each host.

        Where seats are scarce, this lets CP-SAT learn about packing without naming the crews.
        """
        party, model = self.party, self.model
        sizes = defaultdict(list)
        for i in self.guests:
            sizes[party.crew[i]].append(i)
        slack = sum(party.spare) - sum(party.crew[i] for i in self.guests)
        if not 0 <= slack <= len(party.spare) * max(sizes, default=0) // 2:
            return
        for t in self.window:
            self._budget.check()
            counts, empty = defaultdict(list), []
            for j, spare in enumerate(party.spare):
                seats = []
                for size, crews in sizes.items():
                    visits = [(1, self.v[i, t][j]) for i in crews if j in self.v[i, t]]
                    count = self._sum(visits, min(len(visits), spare // size))
                    counts[size].append((1, count))
                    seats.append((size, count))
                empty.append((1, self._sum([(-w, x) for w, x in seats], min(slack, spare), spare)))
            for size, crews in sizes.items():
                model.linear(counts[size], len(crews), len(crews))
            model.linear(empty, slack, slack)

    def _sum(self, terms: list[tuple[int, int]], most: int, offset: int = 0) -> int:
        """A variable from 0 to `most` that equals offset + Σ terms."""
        total = self.model.integer(0, most)
        self.model.linear([*terms, (-1, total)], -offset, -offset)
        self._sums[total] = terms, offset
        return total

    def hint(self, grid: Grid) -> None:
        """Hint every variable whose cells `grid` fills."""
        hints = self.model.hints
        for (i, t), visits in self.v.items():
            if grid[t][i] in visits:
                hints[self.h[i, t]] = grid[t][i]
                hints.update({v: int(j == grid[t][i]) for j, v in visits.items()})
        for (k, l, t), m in self.m.items():
            if OPEN not in (grid[t][k], grid[t][l]):
                hints[m] = int(grid[t][k] == grid[t][l])
        for total, (terms, offset) in self._sums.items():
            if all(x in hints for _, x in terms):
                hints[total] = offset + sum(weight * hints[x] for weight, x in terms)

    def stay_near(self, grid: Grid) -> None:
        """Minimise the number of cells in the window that differ from `grid`."""
        given = [(visits, grid[t][i]) for (i, t), visits in self.v.items() if grid[t][i] != OPEN]
        self.model.minimise([(-1, visits[j]) for visits, j in given if j in visits], len(given))

    def read(self, values: Sequence[int]) -> Grid:
        """The grid, with the window filled in from a solution."""
        grid = [list(hosts) for hosts in self.grid]
        for (i, t), h in self.h.items():
            grid[t][i] = values[h]
        return grid

    def _name(self, letter: str, guests: list[int], t: int, j: int | None = None) -> str:
        """Such as v[14,3,1], in boat numbers and periods from 1."""
        if not self._named:
            return ""
        boats = [self.party.guests[i] for i in guests] + (
            [] if j is None else [self.party.hosts[j]]
        )
        period = self.party.rules.problem.past_periods + t + 1
        return f"{letter}[{','.join(map(str, [*boats, period]))}]"
