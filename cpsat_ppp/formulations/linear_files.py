"""A linear model as text, in the CPLEX LP format or in free MPS."""

from collections.abc import Callable, Iterator, Sequence

from .linear import LinearModel

_WORDS_A_LINE = 6
_OBJECTIVE = "hosts"


def lp_lines(model: LinearModel) -> Iterator[str]:
    def total(terms: Sequence[tuple[int, int]]) -> str:
        # The format has no empty sum.
        return _wrapped([_term(c, model.variables[x]) for x, c in terms or [(0, 0)]])

    yield f"\\ Progressive party problem, {model.name}"
    yield "Minimize"
    yield f" {_OBJECTIVE}: {total([(x, 1) for x in model.objective])}"
    yield "Subject To"
    for row in model.rows:
        yield f" {row.name}: {total(list(row.terms()))} {row.sense} {row.bound}"
    ranges = dict(zip(model.variables, model.most, strict=True))
    if general := [name for name, most in ranges.items() if most != 1]:
        yield "Bounds"
        yield from (f" 0 <= {name} <= {ranges[name]}" for name in general)
        yield from ("Generals", f" {_wrapped(general)}")
    if binary := [name for name, most in ranges.items() if most == 1]:
        yield from ("Binaries", f" {_wrapped(binary)}")
    yield "End"


def mps_lines(model: LinearModel) -> Iterator[str]:
    columns: list[list[str]] = [[] for _ in model.variables]
    for x in model.objective:
        columns[x].append(f"{_OBJECTIVE} 1")
    yield from (f"NAME {model.name}", "ROWS", f" N {_OBJECTIVE}")
    for row in model.rows:
        yield f" {'E' if row.sense == '=' else 'L'} {row.name}"
        for x, coefficient in row.terms():
            columns[x].append(f"{row.name} {coefficient}")
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    for name, entries in zip(model.variables, columns, strict=True):
        yield from (f"    {name} {entry}" for entry in entries)
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    RHS {row.name} {row.bound}" for row in model.rows if row.bound)
    yield "BOUNDS"
    for name, most in zip(model.variables, model.most, strict=True):
        yield f" {'UP' if most else 'FX'} BOUND {name} {most}"
    yield "ENDATA"


WRITERS: dict[str, Callable[[LinearModel], Iterator[str]]] = {"lp": lp_lines, "mps": mps_lines}


def _term(coefficient: int, name: str) -> str:
    size = "" if abs(coefficient) == 1 else f"{abs(coefficient)} "
    return f"{'-' if coefficient < 0 else '+'} {size}{name}"


def _wrapped(words: Sequence[str]) -> str:
    """Some readers take no line over 255 characters."""
    starts = range(0, len(words), _WORDS_A_LINE)
    return "\n   ".join(" ".join(words[at : at + _WORDS_A_LINE]) for at in starts)
