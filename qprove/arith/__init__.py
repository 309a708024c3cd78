"""Decision procedures for numbers, with proofs. Untrusted."""
