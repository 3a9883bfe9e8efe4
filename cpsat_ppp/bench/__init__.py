"""Benchmarks: suites, the runner and summaries."""
