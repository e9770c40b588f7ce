"""The types of gates, and what each asks of its inputs."""

from __future__ import annotations

import re
from typing import NamedTuple

from lpm.base.suggest import did_you_mean
from lpm.formats.galileo.syntax import Statement, Word

RESTRICTIONS = ("seq", "mutex")
DEPENDENCIES = ("fdep", "pdep")

_STRICT = {**dict.fromkeys(("", "-incl", "-inc", "<="), False), **dict.fromkeys(("-excl", "-ex", "<"), True)}
_TYPES: dict[str, tuple[str, bool | None]] = {
    **{kind: (kind, None) for kind in ("and", "or", *RESTRICTIONS, *DEPENDENCIES)},
    **dict.fromkeys(("wsp", "csp", "hsp", "spare"), ("spare", None)),
    **{kind + ending: (kind, strict) for kind in ("pand", "por") for ending, strict in _STRICT.items()},
}
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})")
_REFUSED = {
    r"rdep.*": "rate dependencies",
    r"[0-9]*insp.*": "inspections",
    r"[0-9]*rep[0-9.]+|ru(_\w+)?": "repair units",
}


class WrittenGate(NamedTuple):
    """`kind` is "and", "or", "vot", "spare", "pand", "por", a restriction or a dependency.

    `data` is the number of failures that a vote needs, or whether a priority gate is exclusive.
    """

    statement: Statement
    kind: str
    data: int | None

    @property
    def inputs(self) -> tuple[Word, ...]:
        return self.statement.words[1:]

    @property
    def can_fail(self) -> bool:
        return self.kind not in RESTRICTIONS + DEPENDENCIES


def is_gate(statement: Statement) -> bool:
    first = statement.words[0] if statement.words else None
    return first is not None and (first.value is None or first.text.lower() in (*DEPENDENCIES, "rdep"))


def is_type(text: str) -> bool:
    return text.lower() in _TYPES or bool(_VOTE.fullmatch(text.lower()))


def _vote(word: Word, match: re.Match[str], inputs: int) -> int:
    needed = int(match[1] or match[2])
    if match[3] and int(match[3]) != inputs:
        raise word.error(f"{word} needs {int(match[3])} inputs, but has {inputs}")
    if not 1 <= needed <= inputs:
        raise word.error(f"{word} must ask for at least 1 of its inputs and at most all {inputs}")
    return needed


def read_gate(statement: Statement) -> WrittenGate:
    word, *inputs = statement.words
    text = word.text.lower()
    if not is_type(text):
        for pattern, what in _REFUSED.items():
            if re.fullmatch(pattern, text):
                raise word.error(f"lpm does not read {what} such as {word}")
        known = "and, or, votK, KofN, pand, por, wsp, csp, hsp, seq, mutex, fdep and pdep=P"
        raise word.error(f"unknown gate type {word}{did_you_mean(text, _TYPES) or f'; the types are {known}'}")
    if (word.value is None) == (text == "pdep"):
        raise word.error("write a dependency as fdep, or with its probability as pdep=0.5")
    if key := next((key for key in inputs if key.value is not None), None):
        raise key.error(f"a gate takes no key such as {key}; is a ';' missing before this event?")
    if text in DEPENDENCIES and len(inputs) < 2:
        raise word.error(f"{word} needs a trigger and at least one dependent event")
    if not inputs:
        raise word.error(f"{word} needs at least one input")
    if match := _VOTE.fullmatch(text):
        return WrittenGate(statement, "vot", _vote(word, match, len(inputs)))
    return WrittenGate(statement, *_TYPES[text])
