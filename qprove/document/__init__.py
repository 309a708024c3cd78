"""The fold over the sentences of a text, reports on it, and the loading of theories. It prints nothing."""

from qprove.runtime.loading import on_first_use

__getattr__ = on_first_use(__name__, "qasm_files")
