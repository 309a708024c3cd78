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


def one_line(text: str) -> str:
    """For a file's name, where a newline could pass for the start of another report."""
    return printable(text).replace("\n", "\ufffd")
