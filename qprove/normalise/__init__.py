"""Normal forms of matrix terms, proved step by step. Untrusted: a mistake here can fail a proof, but not pass one."""
