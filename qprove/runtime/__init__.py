"""What qprove asks of its process: time, memory, stack and a place for caches. It imports no other part of qprove."""
