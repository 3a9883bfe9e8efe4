"""What a notebook shows of a value: a few lines and a table, with users' text escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from .event import Event
from .nouns import nouns
from .schedule import Schedule

_MOST_ROWS = 60


def as_html(text: str, header: Sequence[object] = (), rows: Sequence[Sequence[object]] = ()) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    html = f"<p>{'<br>'.join(map(escape, text.splitlines()))}</p>"
    if rows:
        body = "".join(line("td", row) for row in rows[:_MOST_ROWS])
        html += f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    if len(rows) > _MOST_ROWS:
        html += f"<p>The first {_MOST_ROWS} of {len(rows):,} rows are shown.</p>"
    # These classes stop Jupyter from setting what stands between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def schedule_as_html(text: str, event: Event, schedule: Schedule | None) -> str:
    """A row for each crew, and a column for each period."""
    periods = event.presentation.period_names or [
        f"Period {period}" for period in range(1, event.periods + 1)
    ]
    rows = [
        [event.label(crew), *(event.label(host) if host else "" for host in hosts)]
        for crew, hosts in enumerate(schedule or (), 1)
        if event.boat(crew).crew
    ]
    return as_html(text, [nouns(event).row.title(), *periods], rows)
