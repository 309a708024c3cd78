"""The commands, one file to a family. Each takes a state, and returns a new state and messages."""
