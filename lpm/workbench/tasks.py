"""What the page asks to have worked out. The server and its workers both read it."""

from __future__ import annotations

from typing import Any, NamedTuple

from lpm.base.translation import ENGLISH

# As JSON. Its "type" says what the other keys are.
Message = dict[str, Any]
# A worker says this when it is ready. Python's start-up files may print before it.
GREETING = b"lpm page worker\n"
# The parts of the results, as they stand on the page.
READING_ORDER = (
    "picture",
    "sequences",
    "on_demand",
    "closed_form",
    "numbers",
    "curve",
    "requirements",
    "availability",
    "polynomial",
    "sets",
)


class PageTask(NamedTuple):
    """The results of a text or, if `report` names a format, its report. Empty names choose the defaults.

    `serial` comes back in every message. `name` is the file's, and `saved_as` its bytes in hexadecimal.
    The curve takes about as long as all the rest, so it is a task of its own, for another worker.
    """

    serial: int
    text: str
    system: str = ""
    variant: str = ""
    repair: bool = False
    curve: str = "reliability"
    report: str = ""
    name: str = "model"
    saved_as: str = ""
    language: str = ENGLISH
    is_curve: bool = False


def task_in(request: Message) -> PageTask:
    """Raises ValueError for what the page would never send."""
    usual = PageTask(0, "")._asdict()
    given: Message = {
        key: request.get(key) for key in ("serial", "text", "system", "variant", "repair", "curve", "report")
    }
    if any(type(value) is not type(usual[key]) for key, value in given.items()):
        raise ValueError("not a task")
    return PageTask(**(usual | given))
