"""Runs circuits in floating point on chosen inputs, with a bound on every error."""
