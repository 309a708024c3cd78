"""Looks for counterexamples, and checks proved statements again on explicit matrices. It proves nothing."""
