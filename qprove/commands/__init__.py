"""The commands, one file to a family. Each takes a state, and returns a new state and messages."""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "draw explain help lemmas queries refute registers suggest")
