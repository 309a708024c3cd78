"""Runs a sentence on an immutable state, and returns a new state and messages. Loads theories. Prints nothing."""
