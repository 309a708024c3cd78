"""Goals, proof states, matching and the Ltac interpreter. Untrusted: the kernel checks what they build.

theorems    laws, derived, identities, library_lemmas, big_operators, amplitudes, unlabelling
lemmas      facts, citations, hints
matching    matching, digits, redexes, patterns
proofs      goals, proofs
tactics     calls, ltac
"""
