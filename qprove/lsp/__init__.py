"""`qprove lsp`: the Language Server Protocol, as a shell over `document/draft.py`.

- `server.py` has a handler for each message. It runs on the event loop, and never touches a term.
- `documents.py` keeps the open texts with their checks, and decides what is worked on next.
- `scheduler.py` does that work on the worker, and lets a quick question in while a sentence runs.
- `text.py` turns the protocol's positions into offsets, and back.
- `diagnostics.py`, `goals.py`, `hover.py`, `definitions.py`, `completion.py`, `outline.py` and `actions.py` each make
  one kind of answer from a `Check` (`checks.py`). `meanings.py` tells them which thing a name stands for at a place.
"""
