"""lpm's own words, which documents give in the reader's language.

A phrase is its English text to everything but `translation`. So errors, JSON and caches are the same in every language,
and users' text, which is never a phrase, is never translated.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping


class Phrase(str):
    """It is made of `pieces`, or else of a `message` with its `plural` and the `values` of its placeholders.

    `+` keeps a phrase translatable; an f-string or `str.join` does not.
    """

    message = plural = ""
    values: Mapping[str, object] = {}
    pieces: tuple[str, ...] = ()

    def __add__(self, other: str) -> str:
        return joined_text("", (self, other))

    def __radd__(self, other: str) -> str:
        return joined_text("", (other, self))


def phrase(message: str, /, **values: object) -> str:
    """`message` is a literal, so that it can be extracted. Without values, it is left to be `filled`."""
    return filled(message, **values)


def filled(message: str, /, **values: object) -> str:
    """A phrase that was chosen first, now with its values."""
    made = Phrase(message.format_map(values) if values else message)
    made.message, made.values = str(message), values
    return made


def counted(singular: str, plural: str, count: int, /, **values: object) -> str:
    """A phrase whose form depends on `{count}`."""
    made = Phrase((singular if count == 1 else plural).format(count=count, **values))
    made.message, made.plural, made.values = singular, plural, {"count": count, **values}
    return made


def joined_text(separator: str, texts: Iterable[str]) -> str:
    """As `str.join`, but the phrases among them stay translatable."""
    pieces = tuple(piece for text in texts for piece in (separator, text))[1:]
    made = Phrase("".join(pieces))
    made.pieces = pieces
    return made


def run_on(*texts: str) -> str:
    """One after another, without those that are empty. Chinese puts no space between them."""
    first, *others = [text for text in texts if text] or [""]
    return phrase("{sentence} {next}", sentence=first, next=run_on(*others)) if others else first
