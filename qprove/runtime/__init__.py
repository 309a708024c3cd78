"""What qprove asks of its process: time, memory, stack and a place for caches. Of qprove, it imports the kernel alone.

All work runs on one long-lived thread (`worker.py`). The thread that asked for it waits, takes the signals, and every
few hundredths of a second has the work check its budgets (`limits.py`, `cancellation.py`) at its next poll.

What new code must do:

- Recursion: nothing. The worker's stack is deep (`stack.py`), and past it comes a RecursionError. A walk that follows
  a long product should call itself directly or from a comprehension. A call by way of C (`map`, `all`, `@cache`)
  spends the machine's stack, and Python 3.12 and 3.13 allow only a few thousand inside each other. Never recurse
  through a sorting key, which spends more stack than there is.
- Loops: nothing, if they make terms or theorems, do arithmetic on the kernel's scalars or numbers, or run tactics,
  since those poll. Any other loop that can run for long (over integers, text or NumPy arrays) calls
  `qprove.kernel.terms.poll()` once a turn. One call into C cannot be stopped, so bound its size.
- SymPy does not poll: call it under `tracing.polling_in_sympy()`, as a `with` block or a decorator.
- A poll may raise, so write to a shared table only with a finished result, and do not catch BaseException.
- A new way in (a command, a server, an API function) passes its work to `worker.on_deep_stack` or `limits.within`.
  Calls take turns, so work must not wait for input, or for another thread's call.
"""
