"""Text in pictures. No font is at hand when a picture is laid out, so widths are generous guesses."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

from lpm.base.phrases import phrase
from lpm.base.suggest import alternatives
from lpm.base.terminal_text import printable
from lpm.base.translation import translated
from lpm.laws import Discrete, Markov
from lpm.model.design import Design
from lpm.model.gates import Gate

# In points. TeX's default fonts have both sizes.
NORMAL, SMALL = 9, 7
LEADING, SUBSCRIPT = 1.25, 0.75
LONGEST_LABEL = 200
_NAME_WIDTH, _LABEL_WIDTH = 110.0, 76.0


class TextRun(NamedTuple):
    """A piece of a formula that is set in one way."""

    text: str
    italic: bool = False
    lowered: bool = False


class Words(NamedTuple):
    """One line. If it has `runs` they are what is set, and `text` is for formats that have only plain text."""

    text: str
    size: int = NORMAL
    runs: tuple[TextRun, ...] = ()

    @property
    def width(self) -> float:
        if self.runs:
            return sum(Words(run.text, self.size).width * (SUBSCRIPT if run.lowered else 1) for run in self.runs)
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


def one_line(text: str, size: int = NORMAL) -> Words:
    return Words(translated(text), size)


def wrapped(text: str, size: int = NORMAL, width: float = _NAME_WIDTH) -> Lines:
    """Broken at spaces, or else after an underscore or a dot, or else anywhere."""
    lines, line = [], ""
    for char in " ".join(printable(translated(text)).split()):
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
    if name in design.components and isinstance(design.components[name].law, Markov):
        label += (one_line(phrase("Markov block"), SMALL),)
    cause = with_cause and name in design.components and design.components[name].cause
    return label + (wrapped(phrase("with {cause}", cause=cause), SMALL, _LABEL_WIDTH) if cause else ())


def name_and_label(design: Design, name: str) -> Lines:
    return wrapped(name) + label_of(design, name)


def state_names(design: Design, gate: Gate, holding: bool = True) -> list[str]:
    """A "state" gate as the states of its component in which it holds, or those in which it does not."""
    name, chosen = gate.data
    law = design.components[name].law
    states = law.states if isinstance(law, Discrete | Markov) else ()
    return [state for index, state in enumerate(states) if (index in chosen) == holding]


def states_of(design: Design, gate: Gate, holding: bool = True) -> Lines:
    states = alternatives(state_names(design, gate, holding))
    return wrapped(phrase("is {states}", states=states) if states else phrase("is in no state"), SMALL, _LABEL_WIDTH)
