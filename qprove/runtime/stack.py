"""A thread that can recurse deep, in a process whose other threads keep their recursion limit.

`sys.setrecursionlimit` would let every thread run off the end of its stack. But CPython counts the calls that remain
for each thread by itself, in `PyThreadState`, so one thread can be given more.
"""

import ctypes
import sys
import threading
from collections.abc import Callable

STACK_BYTES = 255 << 20  # Windows refuses 256 MiB. Only the pages that are used take memory.
MAX_FRAMES = 410_000  # A call by way of C takes a few hundred bytes of stack, and any other takes none.
_SLOTS = 1 << 18  # They make a block of 4 MiB, and leave half of it for some ten thousand frames.
_FIELDS = 20  # The counter is among the first few, at a place that differs between versions.


def deep_thread(run: Callable[[], None]) -> threading.Thread:
    """Starts `run`, with room for MAX_FRAMES calls inside each other."""

    def deepened() -> None:
        if (counter := _calls_remaining()) is not None:
            counter.value = MAX_FRAMES
        run()

    # CPython keeps frames in blocks of 16 KiB, and maps one and unmaps it each time a call crosses into it, which took
    # a sixth of a long proof's time. A first frame that asks for much room gets a large block, and the rest share it.
    deepened.__code__ = deepened.__code__.replace(co_stacksize=_SLOTS)
    thread = threading.Thread(target=deepened, name="qprove", daemon=True)
    usual = threading.stack_size(STACK_BYTES)
    try:
        thread.start()
    except RuntimeError as error:
        raise MemoryError("there is no room for qprove's thread") from error
    finally:
        threading.stack_size(usual)
    return thread


def _calls_remaining() -> ctypes.c_int | None:
    """This thread's counter, known by its behaviour: it falls by one with each call, and the limit stands next to it.

    If no field does that, nothing is written, and a deep term gets the error that a deeper one would.
    """
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))()
    fields = (ctypes.c_int * _FIELDS).from_address(address)

    def seen(depth: int) -> list[int]:
        return seen(depth - 1) if depth else fields[:]

    here, below = seen(0), seen(7)
    for i in range(_FIELDS - 1):
        if here[i] - below[i] == 7 and here[i + 1] == below[i + 1] == sys.getrecursionlimit():
            return ctypes.c_int.from_buffer(fields, i * ctypes.sizeof(ctypes.c_int))
    return None
