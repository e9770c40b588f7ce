"""Users' text as a terminal shows it."""

from __future__ import annotations

import unicodedata


def printable(text: str) -> str:
    """The text with control characters as spaces, so that a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else " " for char in text)


def display_width(text: str) -> int:
    """Terminal columns that the text takes: two for a Chinese character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text
    )
