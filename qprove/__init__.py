"""qprove: a proof assistant for quantum circuits in Dirac notation. The names below are its Python API."""

from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "Goal",
    "Lemma",
    "ProofError",
    "Report",
    "Session",
    "Term",
    "check_file",
    "check_string",
    "equiv",
    "from_sympy",
    "prove",
    "tensor",
    "term",
]


def load_ipython_extension(shell: object) -> None:
    """What `%load_ext qprove` calls."""
    from qprove.notebook import magics

    magics.load(shell)


if TYPE_CHECKING:
    from qprove.api import (
        Goal,
        Lemma,
        ProofError,
        Report,
        Session,
        Term,
        check_file,
        check_string,
        equiv,
        from_sympy,
        prove,
        tensor,
        term,
    )
else:

    def __getattr__(name: str) -> object:
        """The API is loaded at first use, so that the command line does not wait for it."""
        if name not in __all__:
            raise AttributeError(f"module 'qprove' has no attribute {name!r}")
        from qprove import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted([*globals(), *__all__])
