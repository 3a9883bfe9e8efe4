"""Benchmarks: suites, the runner and summaries."""

from .runner import benchmark

__all__ = ["benchmark"]
