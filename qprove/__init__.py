"""qprove: a proof assistant for quantum circuits in Dirac notation."""

__version__ = "0.1.0"
