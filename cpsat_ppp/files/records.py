"""A list of dicts or a data frame, as a sheet. Neither pandas nor polars is imported."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class DataFrame(Protocol):
    """One of pandas or of polars."""

    @property
    def columns(self) -> Any: ...

    @property
    def shape(self) -> Any: ...


Records = Iterable[Mapping[Any, Any]] | DataFrame
Cells = Sequence[Sequence[str]]


def cells_of(records: Any) -> Cells:
    """The headings, and then a row of texts for each record."""
    if hasattr(records, "iter_rows"):
        headings, rows = records.columns, records.iter_rows()
    elif hasattr(records, "itertuples"):
        if any(records.index.names):  # A named index is a column that was set aside.
            records = records.reset_index(drop=set(records.index.names) <= set(records.columns))
        headings, rows = records.columns, records.itertuples(index=False, name=None)
    else:
        headings = list(dict.fromkeys(key for record in records for key in record))
        rows = ([record.get(key) for key in headings] for record in records)
    return [[_text(value) for value in row] for row in (headings, *rows)]


def _text(value: object) -> str:
    """A frame turns a column of whole numbers into floats as soon as one is missing."""
    if isinstance(value, str):
        return value
    text = str(value)
    if value is None or text in ("nan", "NaN", "NaT", "<NA>"):
        return ""
    if isinstance(value, Real):
        text = text.removesuffix(".0")
    return {"True": "yes", "False": "no"}.get(text, text)
