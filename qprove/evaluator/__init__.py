"""Exact evaluation without proof steps. Trusted only by the proofs whose theorems carry its mark."""
