"""Goals, proof states, matching and the Ltac interpreter. Untrusted: the kernel checks what they build."""
