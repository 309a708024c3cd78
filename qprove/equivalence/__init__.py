"""Compares two circuits for `qprove equiv`. It needs no state and no proof."""
