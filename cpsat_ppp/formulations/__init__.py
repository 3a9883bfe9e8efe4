"""The published systems, each standing on its own, for comparison."""
