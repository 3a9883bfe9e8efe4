"""Schedules that exist already: matched to a fleet, warm-started from, or re-planned."""
