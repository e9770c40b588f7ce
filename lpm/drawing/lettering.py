"""Text in pictures. No font is at hand when a picture is laid out, so widths are generous guesses."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

from lpm.base.terminal_text import printable
from lpm.laws import Discrete
from lpm.model.design import Design
from lpm.model.gates import Gate

# In points. TeX's default fonts have both sizes.
NORMAL, SMALL = 9, 7
LEADING = 1.25
LONGEST_LABEL = 200
_NAME_WIDTH, _LABEL_WIDTH = 110.0, 76.0


class Words(NamedTuple):
    """One line."""

    text: str
    size: int = NORMAL

    @property
    def width(self) -> float:
        return self.size * sum(map(_ems, self.text))


Lines = tuple[Words, ...]


def _ems(char: str) -> float:
    if unicodedata.combining(char):
        return 0.0
    if unicodedata.east_asian_width(char) in "WF" or char in "MWm%@ЖШЩЮМЫФ—…":
        return 1.05
    if char.isupper() or char in "w&#<>=+~^жшщюмыф":
        return 0.82
    return 0.38 if char in " .,:;ijltfr[]()!'|/-" else 0.64 if char.isdigit() or not char.isascii() else 0.6


def wrapped(text: str, size: int = NORMAL, width: float = _NAME_WIDTH) -> Lines:
    """Broken at spaces, or else after an underscore or a dot, or else anywhere."""
    lines, line = [], ""
    for char in " ".join(printable(text).split()):
        if char != " " and Words(line + char, size).width > width:
            cut = line.rfind(" ") + 1 or max(line.rfind("_"), line.rfind(".")) + 1 or len(line)
            lines.append(line[:cut].rstrip())
            line = line[cut:]
        line += char
    return tuple(Words(line, size) for line in (*lines, line) if line)


def extent(lines: Lines) -> tuple[float, float]:
    return max((line.width for line in lines), default=0.0), LEADING * sum(line.size for line in lines)


def label_of(design: Design, name: str, with_cause: bool = True) -> Lines:
    named = design.components.get(name) or design.definitions.get(name)
    label = wrapped(named.label, SMALL, _LABEL_WIDTH) if named and len(named.label) <= LONGEST_LABEL else ()
    cause = with_cause and name in design.components and design.components[name].cause
    return label + (wrapped(f"with {cause}", SMALL, _LABEL_WIDTH) if cause else ())


def name_and_label(design: Design, name: str) -> Lines:
    return wrapped(name) + label_of(design, name)


def states_of(design: Design, gate: Gate, holding: bool = True) -> Lines:
    """A "state" gate as the states of its component in which it holds, or those in which it does not."""
    name, chosen = gate.data
    law = design.components[name].law
    states = [
        state
        for index, state in enumerate(law.states if isinstance(law, Discrete) else ())
        if (index in chosen) == holding
    ]
    return wrapped(f"is {' or '.join(states) or 'in no state'}", SMALL, _LABEL_WIDTH)
