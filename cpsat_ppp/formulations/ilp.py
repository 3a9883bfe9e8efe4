"""What the two integer programs of Smith, Brailsford, Hubbard and Williams have in common.

delta[i] says that boat i hosts, and gamma[i, k, t] that crew k visits boat i in period t. A host
rule, pin or ban that forbids either one bounds it to 0.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from ..budget import Budget
from ..cp.run import Solved
from ..run import Run
from ..schedule import Schedule
from .exact import Formulation
from .linear import LinearModel
from .linear_files import WRITERS
from .mip import SOLVER, run_mip

#: MIP solvers let a row miss by a millionth, which is a whole person in a crew of a million.
#: Crews above this are therefore written as two digits in this base.
_BASE = 1000


class Ilp(Formulation):
    """The objective, CD, CCAP, GA and GB. Each program adds its own way to limit meetings."""

    solver = SOLVER
    file_kinds = tuple(WRITERS)

    @abstractmethod
    def limit_meetings(self) -> None:
        """State that no two crews meet twice."""

    def build(self, budget: Budget) -> None:
        self.model = model = LinearModel(self.name, budget)
        self.delta = {i: model.variable(f"delta_{i}", i in self.rules.may_host) for i in self.boats}
        self.gamma = {
            (i, k, t): model.variable(f"gamma_{i}_{k}_{t}", self.allows(k, t, i))
            for (i, k), t in product(self._visits(), self.periods)
        }
        model.objective = list(self.delta.values())
        self.cd()
        self.ccap()
        self.ga()
        self.gb()
        self.limit_meetings()
        self.host_rules()

    def cd(self) -> None:
        """Only a host is visited."""
        for (i, k, t), visit in self.gamma.items():
            self.model.row(f"CD_{i}_{k}_{t}", {visit: 1, self.delta[i]: -1}, "<=", 0)

    def ccap(self) -> None:
        """Guests fit in the spare room."""
        state = self._ccap_in_digits if self._has_large_crews() else self._ccap_as_published
        for i, t in product(self.boats, self.periods):
            people = {self.gamma[i, k, t]: self.rules.crew[k] for k in self.crews if k != i}
            state(f"{i}_{t}", people, max(0, self.rules.spare[i]))

    def ga(self) -> None:
        """A crew hosts, or is on exactly one other boat."""
        for k, t in product(self.crews, self.periods):
            options = [self.delta[k], *(self.gamma[i, k, t] for i in self.boats if i != k)]
            self.model.row(f"GA_{k}_{t}", dict.fromkeys(options, 1), "=", 1)

    def gb(self) -> None:
        """No crew visits a host twice."""
        for i, k in self._visits():
            self.model.row(f"GB_{i}_{k}", {self.gamma[i, k, t]: 1 for t in self.periods}, "<=", 1)

    def host_rules(self) -> None:
        """The boats that must host, and the number of hosts where it is given."""
        for i in sorted(self.rules.must_host):
            self.model.row(f"MUST_{i}", {self.delta[i]: 1}, "=", 1)
        if (count := self.rules.host_count) is not None:
            self.model.row("COUNT", dict.fromkeys(self.delta.values(), 1), "=", count)

    def venues(self, k: int, l: int) -> list[int]:
        """The boats where crews k and l could meet as guests."""
        return [i for i in self.boats if i not in (k, l)]

    def count_variables(self) -> int:
        B, C, T = len(self.boats), len(self.crews), len(self.periods)
        return B + (B - 1) * C * T + B * T * self._has_large_crews()

    def count_rows(self) -> int:
        B, C, T = len(self.boats), len(self.crews), len(self.periods)
        cd, ccap, ga, gb = (
            (B - 1) * C * T,
            B * T * (1 + self._has_large_crews()),
            C * T,
            (B - 1) * C,
        )
        return cd + ccap + ga + gb + len(self.rules.must_host) + (self.rules.host_count is not None)

    def search(self, run: Run) -> Solved:
        return run_mip(self.model, run.budget, seed=run.seed)

    def schedule(self, values: Sequence[int]) -> Schedule:
        rows: Schedule = [
            [i if values[self.delta[i]] else None] * len(self.periods) for i in self.boats
        ]
        for (i, k, t), visit in self.gamma.items():
            if values[visit]:
                rows[k - 1][t - self.periods.start] = i
        return rows

    def lines(self, kind: str) -> Iterable[str]:
        return WRITERS[kind](self.model)

    def _visits(self) -> Iterator[tuple[int, int]]:
        return ((i, k) for i, k in product(self.boats, self.crews) if i != k)

    def _has_large_crews(self) -> bool:
        return max(self.rules.crew.values()) > _BASE

    def _ccap_as_published(self, index: str, people: dict[int, int], spare: int) -> None:
        self.model.row(f"CCAP_{index}", people, "<=", spare)

    def _ccap_in_digits(self, index: str, people: dict[int, int], spare: int) -> None:
        """The same inequality as a long addition: units, then thousands, with a carry."""
        carry = self.model.variable(f"carry_{index}", len(people))
        units = {visit: size % _BASE for visit, size in people.items()}
        thousands = {visit: size // _BASE for visit, size in people.items()}
        self.model.row(f"CCAP_units_{index}", {**units, carry: -_BASE}, "<=", spare % _BASE)
        self.model.row(f"CCAP_thousands_{index}", {**thousands, carry: 1}, "<=", spare // _BASE)
