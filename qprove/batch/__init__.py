"""Checks many files: finds them, shares them among processes, and caches their reports."""
