"""What an Open-PSA element may carry, the literals in its attributes, and the faults gathered in one run."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem, Reported
from lpm.base.positions import Source
from lpm.base.suggest import did_you_mean
from lpm.base.terminal_text import printable
from lpm.formats.open_psa.xml_tree import Element

MANY = 10**9
MOST_PROBLEMS = 20

# The format has no place for the mission time, so lpm keeps it in this attribute of the model.
MISSION_ATTRIBUTE = "lpm-mission-hours"
VALUE_ATTRIBUTE = "lpm-value"
DEFAULT_MISSION_HOURS = 8760

# XFTA's files have the second.
ROOTS = ("opsa-mef", "open-psa")
EVENT_TREE_DECLARATIONS = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)
EVENT_TREE_TESTS = ("test-initiating-event", "test-functional-event")

_REFUSED = {
    "this belongs directly under the root element": " ".join(EVENT_TREE_DECLARATIONS),
    "this has a value only in the instructions of an event tree": " ".join(EVENT_TREE_TESTS),
    "substitutions are not supported": "define-substitution",
    "alignments are not supported": "define-alignment",
    "external functions are not supported": "define-extern-library define-extern-function extern-function",
    "a file can be included only among declarations": "include",
}


class Problems:
    """The errors and the warnings of one run."""

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self.warnings: list[Problem] = []
        self._errors: dict[Problem, None] = {}

    def report(self, error: LpmError | Reported) -> None:
        """Note an error, so that reading can go on. A limit ends the run."""
        if isinstance(error, Reported):
            return
        if isinstance(error, LimitError) or len(error.problems) > 1:
            raise error
        self._errors[error.problems[0]] = None
        if len(self._errors) >= MOST_PROBLEMS:
            raise LpmError([*self._in_order(), Problem("too many errors; the rest was not read")])

    def raise_errors(self) -> None:
        if self._errors:
            raise LpmError(self._in_order())

    def _in_order(self) -> list[Problem]:
        def place(problem: Problem) -> tuple[int, int]:
            position = problem.position
            known = position and position.source in self.sources
            return (self.sources.index(position.source), position.offset) if position and known else (-1, 0)

        return sorted(self._errors, key=place)


class ElementShape:
    """How many elements stand inside an element, and its attributes."""

    __slots__ = ("allowed", "least", "most", "required")

    def __init__(self, least: int, most: int, required: str = "", optional: str = "") -> None:
        self.least, self.most = least, most
        self.required = set(required.split())
        self.allowed = self.required | set(optional.split())

    def check(self, element: Element) -> None:
        tag, given, count = element.tag, element.attributes.keys(), len(element.children)
        if given != self.required:
            for key in given:
                if key not in self.allowed:
                    raise element.error(f"<{tag}> has no attribute '{key}'{did_you_mean(key, sorted(self.allowed))}")
            if missing := self.required - given:
                raise element.error(f"<{tag}> needs the attribute '{min(missing)}'")
        if element.text and tag != "label":
            raise element.error(f"<{tag}> holds the stray text {quoted(element.text.strip())}")
        if not self.least <= count <= self.most:
            raise element.error(f"<{tag}> takes {self._wanted()} inside it, not {count}")

    def _wanted(self) -> str:
        if self.least == self.most:
            return {0: "no element", 1: "one element"}.get(self.least, f"{self.least} elements")
        return f"{self.least} or more elements" if self.most == MANY else f"{self.least} or {self.most} elements"


def check(element: Element, shapes: Mapping[str, ElementShape], place: str) -> None:
    """`shapes` has the elements that may stand in this `place`."""
    shape = shapes.get(element.tag)
    if shape is None:
        raise misplaced(element, shapes, place)
    shape.check(element)


def misplaced(element: Element, expected: Iterable[str], place: str) -> LpmError:
    for reason, tags in _REFUSED.items():
        if element.tag.rpartition(":")[2] in tags.split():
            name = f" {quoted(element.attributes['name'])}" if "name" in element.attributes else ""
            return element.error(f"<{element.tag}>{name}: {reason}")
    return element.error(f"<{element.tag}> is not known {place}{did_you_mean(element.tag, expected)}")


def quoted(text: str) -> str:
    return f"'{printable(text[:60])}{'...' if len(text) > 60 else ''}'"


def name_of(element: Element) -> str:
    """The name that an element declares."""
    name = element.attributes["name"].strip()
    if not is_name(name):
        raise element.error(f"{quoted(name)} is not a name; a name has letters, digits, '_' and '-'")
    return name


def is_name(text: str) -> bool:
    return text.isidentifier() or (text[:1] not in "-" and f"_{text.replace('-', '_')}".isidentifier())


def choice_of(element: Element, key: str, choices: Iterable[str]) -> str:
    """The attribute's value as `choices` spells it, or nothing if it is absent."""
    if key not in element.attributes:
        return ""
    value = element.attributes[key].strip()
    spellings = {choice.lower(): choice for choice in choices}
    if value.lower() not in spellings:
        raise element.error(f"'{key}' cannot be {quoted(value)}; it is one of {', '.join(spellings.values())}")
    return spellings[value.lower()]


def truth_of(element: Element) -> bool:
    return choice_of(element, "value", ("true", "false", "1", "0")) in ("true", "1")


def number_of(element: Element, key: str = "value") -> Fraction:
    text = element.attributes[key].strip().replace("−", "-")
    match = re.fullmatch(r"[-+]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?", text)
    if match is None:
        hint = "; the decimal sign is a point" if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", text) else ""
        raise element.error(f"'{key}' of <{element.tag}> must be a number, not {quoted(text)}{hint}")
    if len(match[1]) > limits.NUMBER_DIGITS + 1:
        raise LimitError(f"a number may have at most {limits.NUMBER_DIGITS} digits", element.position)
    if match[2] and (len(match[2]) > 20 or abs(int(match[2])) > limits.NUMBER_EXPONENT):
        message = f"the exponent of a number may be at most {limits.NUMBER_EXPONENT} either way"
        raise LimitError(message, element.position)
    return Fraction(Decimal(text))


def whole_of(element: Element, key: str = "value") -> int:
    value = number_of(element, key)
    if value.denominator != 1:
        raise element.error(f"'{key}' of <{element.tag}> must be a whole number, not {quoted(element.attributes[key])}")
    return value.numerator
