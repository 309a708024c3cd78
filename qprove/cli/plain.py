"""Text from a file, made safe to print. This needs no rich, which is slow to import."""

import unicodedata


def printable(text: str) -> str:
    """Each character that would steer a terminal becomes one that shows."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(
        c if c == "\n" or c.isprintable() else " " if c == "\t" or unicodedata.category(c) == "Zs" else "\ufffd"
        for c in text
    )
