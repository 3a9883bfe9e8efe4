"""The printable page: one HTML file with no scripts and no network requests."""

from .clock import check_clock
from .render import render_page

__all__ = ["check_clock", "render_page"]
