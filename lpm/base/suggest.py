"""The name that was probably meant."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from itertools import islice

from lpm.base.phrases import joined_text, phrase

_LOOK_ALIKES = str.maketrans("АВЕКМНОРСТХУаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧον", "ABEKMHOPCTXYaeopcyxiABEZHIKMNOPTYXov")
_MOST_COMPARED = 5000


def _script(char: str) -> str:
    return unicodedata.name(char, "unknown").split()[0].capitalize()


def appearance(name: str) -> str:
    """The same for names that differ only in Cyrillic or Greek twins of Latin letters."""
    return name.translate(_LOOK_ALIKES)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A clause such as "; did you mean 'valve'?" to end a message with, or nothing."""
    import difflib

    candidates = list(known)
    shape = appearance(name)
    for candidate in candidates:
        if candidate != name and appearance(candidate) == shape:
            typed, declared = next(pair for pair in zip(name, candidate, strict=True) if pair[0] != pair[1])
            return (
                f"; it has the {_script(typed)} letter '{typed}' where '{candidate}' "
                f"has the {_script(declared)} letter '{declared}'"
            )
    near = [candidate for candidate in candidates if candidate.casefold() == name.casefold()]
    alike = (candidate for candidate in candidates if abs(len(candidate) - len(name)) <= 6)
    near = near or difflib.get_close_matches(name[:100], list(islice(alike, _MOST_COMPARED)), n=1)
    return f"; did you mean '{near[0]}'?" if near else ""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names joined by commas, with a count of those that do not fit."""
    names = list(names)
    shown = joined_text(", ", names[:most])
    return phrase("{names} and {count} more", names=shown, count=len(names) - most) if len(names) > most else shown


def alternatives(names: Iterable[str]) -> str:
    """Names joined by "or"."""
    first, *others = list(names) or [""]
    for other in others:
        first = phrase("{first} or {second}", first=first, second=other)
    return first
