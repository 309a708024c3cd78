"""Circuits of Qiskit, Cirq and tket, written as OpenQASM 3 with every phase and every bit of every angle.

The libraries' own exporters drop phases or round angles. A module `from_x` is imported only for an object of x's.
"""
