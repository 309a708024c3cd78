"""The OpenQASM reader: all of version 2 that is unitary, and the gate level of version 3.

statements  text to syntax trees, one statement at a time
versions    what the two versions read differently, and which one a file is
decimals    which decimals are rounded fractions of π
cancelling  quotients and roots that cancel
angles      expressions to exact real terms
gates       the library's gates, a file's own, and modifiers
reader      a file to a `circuit` term
"""
