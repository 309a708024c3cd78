"""The OpenQASM reader: version 2, and the gate level of version 3.

record      what a file does: gates, measurements and resets in the order of time
refusals    the words for what is not read
tokens      text to tokens, without pragmas and annotations
statements  tokens to syntax trees, one statement at a time
decimals    which decimals are rounded fractions of π
cancelling  quotients and roots that cancel
integers    literals, operators and types for whole numbers
angles      expressions to exact real terms
numbers     the named numbers of a scope, and the turns of a loop
standard    the gates that need no definition
versions    what the two versions read differently, and which one a file is
registers   operands to wires and bits
conditions  the test of an `if` to a condition on outcomes
powers      powers of gates that are not whole
gates       a file's own gates, and modifiers
program     statements to a record
plain       a short way for the lines that compilers write
preamble    a short way for the lines that a file begins with
reader      files to a record
"""
