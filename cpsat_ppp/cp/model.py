"""A CP-SAT model, written straight to CP-SAT's own format.

`ortools.sat.python.cp_model` imports pandas, which takes several times as long as solving the
classic instance. This is the small part of it that we need. A variable is its index, and
`~literal` is its negation, exactly as CP-SAT encodes it.
"""

from collections.abc import Iterable, Sequence

Terms = Iterable[tuple[int, int]]
"""A weighted sum, as (coefficient, variable) pairs. Variables must not be negated."""

_HUGE = 2**60


class Model:
    """Variables and constraints, kept as entries of a `CpModelProto` in protobuf text."""

    def __init__(self) -> None:
        self.variables: list[str] = []
        self.constraints: list[str] = []
        self.hints: dict[int, int] = {}
        self._constants: dict[int, int] = {}
        self._strategies: list[str] = []
        self._objective = ""

    def boolean(self, name: str = "") -> int:
        return self._variable(name, [0, 1])

    def integer(self, least: int, most: int, name: str = "") -> int:
        return self._variable(name, [least, most])

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.integer(value, value)
        return self._constants[value]

    def one_of(self, values: Iterable[int], name: str = "") -> int:
        """An integer variable over ascending `values`."""
        bounds: list[int] = []
        for value in values:
            if bounds and bounds[-1] == value - 1:
                bounds[-1] = value
            else:
                bounds += (value, value)
        return self._variable(name, bounds)

    def any_of(self, literals: Iterable[int]) -> None:
        self.constraints.append(f"constraints{{bool_or{{literals:{list(literals)}}}}}")

    def at_most_one(self, literals: Iterable[int]) -> None:
        self.constraints.append(f"constraints{{at_most_one{{literals:{list(literals)}}}}}")

    def exactly_one(self, literals: Iterable[int]) -> None:
        self.constraints.append(f"constraints{{exactly_one{{literals:{list(literals)}}}}}")

    def all_different(self, variables: Iterable[int], when: Sequence[int] = ()) -> None:
        entries = " ".join(f"exprs{{vars:{x} coeffs:1}}" for x in variables)
        self.constraints.append(f"constraints{{{_only_if(when)}all_diff{{{entries}}}}}")

    def linear(
        self, terms: Terms, least: int = -_HUGE, most: int = _HUGE, when: Sequence[int] = ()
    ) -> None:
        """least ≤ Σ terms ≤ most, if every literal of `when` holds."""
        self._linear(terms, [least, most], when)

    def differs(self, terms: Terms, value: int, when: Sequence[int] = ()) -> None:
        """Σ terms ≠ value, if every literal of `when` holds."""
        self._linear(terms, [-_HUGE, value - 1, value + 1, _HUGE], when)

    def channel(self, literal: int, variable: int, value: int) -> None:
        """literal ⇔ (variable = value)."""
        term = f"linear{{vars:{variable} coeffs:1 domain:"
        others = f"[{-_HUGE},{value - 1},{value + 1},{_HUGE}]"
        self.constraints += (
            f"constraints{{enforcement_literal:{literal} {term}[{value},{value}]}}}}",
            f"constraints{{enforcement_literal:{~literal} {term}{others}}}}}",
        )

    def minimise(self, terms: Terms, offset: int = 0) -> None:
        self._objective = f"objective{{{_sum(terms)} offset:{offset}}}"

    def branch_on(self, variables: Iterable[int], choose: str, select: str) -> None:
        """Add a decision strategy, by the names of CP-SAT's `DecisionStrategyProto`."""
        entries = " ".join(f"exprs{{vars:{x} coeffs:1}}" for x in variables)
        self._strategies.append(
            f"search_strategy{{{entries} variable_selection_strategy:{choose} "
            f"domain_reduction_strategy:{select}}}"
        )

    def entries(self) -> list[str]:
        """The whole model, in pieces that can be parsed one after another."""
        hint = f"solution_hint{{vars:{list(self.hints)} values:{list(self.hints.values())}}}"
        rest = [self._objective, *self._strategies, hint if self.hints else ""]
        return [*self.variables, *self.constraints, *filter(None, rest)]

    def _variable(self, name: str, domain: list[int]) -> int:
        label = f'name:"{name}" ' if name else ""
        self.variables.append(f"variables{{{label}domain:{domain}}}")
        return len(self.variables) - 1

    def _linear(self, terms: Terms, domain: list[int], when: Sequence[int]) -> None:
        if domain[0] > domain[-1]:
            self.any_of(~literal for literal in when)
        else:
            body = f"linear{{{_sum(terms)} domain:{domain}}}"
            self.constraints.append(f"constraints{{{_only_if(when)}{body}}}")


def _sum(terms: Terms) -> str:
    listed = list(terms)
    return f"vars:{[x for _, x in listed]} coeffs:{[c for c, _ in listed]}"


def _only_if(literals: Sequence[int]) -> str:
    return f"enforcement_literal:{list(literals)} " if literals else ""
