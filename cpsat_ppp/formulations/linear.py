"""An integer linear program with named variables and rows, independent of any solver."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ..budget import Budget

Sense = Literal["<=", "="]
_CHECK_EVERY = 4096


class Row(NamedTuple):
    name: str
    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    sense: Sense
    bound: int

    def terms(self) -> Iterator[tuple[int, int]]:
        """The (variable, coefficient) pairs that count."""
        return ((x, c) for x, c in zip(self.variables, self.coefficients, strict=True) if c)

    def holds_for(self, values: Sequence[int]) -> bool:
        total = sum(coefficient * values[x] for x, coefficient in self.terms())
        return total == self.bound if self.sense == "=" else total <= self.bound


class LinearModel:
    """Minimise the sum of the `objective` variables. A variable is its index, and starts at 0.

    Adding to the model raises OutOfTime once `budget` is over.
    """

    def __init__(self, name: str, budget: Budget) -> None:
        self.name = name
        self.objective: list[int] = []
        self.variables: list[str] = []
        self.most: list[int] = []
        self.rows: list[Row] = []
        self._budget = budget

    def variable(self, name: str, most: int = 1) -> int:
        if len(self.variables) % _CHECK_EVERY == 0:
            self._budget.check()
        self.variables.append(name)
        self.most.append(int(most))
        return len(self.variables) - 1

    def row(self, name: str, terms: Mapping[int, int], sense: Sense, bound: int) -> None:
        """Add a row. `terms` maps each variable to its coefficient."""
        if len(self.rows) % _CHECK_EVERY == 0:
            self._budget.check()
        self.rows.append(Row(name, tuple(terms), tuple(terms.values()), sense, bound))
