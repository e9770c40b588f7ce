"""A task's messages to the page, in the order in which they are worked out."""

from __future__ import annotations

import base64
import traceback
from collections.abc import Iterator, Sequence

from lpm.api.answers.documents.report import report
from lpm.api.answers.symbolic.derivation import for_documents
from lpm.base import progress
from lpm.base.errors import LpmError, Problem
from lpm.base.terminal_text import printable
from lpm.render.document import paragraph
from lpm.workbench.colouring import coloured_lines
from lpm.workbench.markup import part_html
from lpm.workbench.tasks import Message, PageTask
from lpm.workbench.view import View, ViewPart, model_of, origin_of
from lpm.workbench.wording import say

_MOST_PROBLEMS = 30
_MOST_INNER_SYSTEMS = 500
_LONGEST_COLOURED = 100_000


def _view(task: PageTask) -> View:
    """The chosen system or variant may have been edited away; the outline then tells the page what is shown."""
    origin = origin_of(task.text, task.name)
    if task.saved_as:
        origin.content = bytes.fromhex(task.saved_as)  # so that the report's checksum is the file's
    model = model_of(origin, task.variant if task.variant in origin.variants else None, task.repair)
    is_known = task.system in model.design.systems or task.system in model.design.definitions
    return View(model, task.system if is_known else None, task.curve)


def _located(problem: Problem, kind: str, name: str) -> Message:
    place = problem.position
    if place is None or place.source.name != name:
        return {"place": str(place or say(kind)), "message": printable(problem.message)}
    spot = {"line": place.line, "column": place.column}
    return {**spot, "place": say(f"{kind}_at", **spot), "message": printable(problem.message)}


def _problems(problems: Sequence[Problem], kind: str, task: PageTask) -> Message:
    shown = [_located(problem, kind, task.name) for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > len(shown):
        shown.append({"place": say(kind), "message": say("more_problems", count=len(problems) - len(shown))})
    return {"type": "problems", "kind": kind, "problems": shown}


def _outline(view: View) -> Message:
    design = view.model.design
    inner = [name for name in design.definitions if name not in design.systems]
    return {
        "type": "outline",
        "title": design.title,
        "systems": design.systems,
        "inner": inner if len(inner) <= _MOST_INNER_SYSTEMS else [name for name in inner if name == view.system],
        "system": view.system or "",
        "variants": view.model.origin.variants,
        "variant": view.model.variant or "",
        "has_repair": design.has_repair,
        "parts": view.keys,
    }


def _own_fault(error: Exception) -> str:
    traceback.print_exception(error)
    return say("own_fault", reason=repr(error))


def _part(view: View, key: str) -> Message:
    try:
        part = view.part(key)
        html = part_html(part.blocks)
    except Exception as error:  # the other parts are still worth having
        part = ViewPart(key, [paragraph(_own_fault(error))], is_left_out=True)
        html = part_html(part.blocks)
    return {"type": "part", "key": key, "html": html, "is_left_out": part.is_left_out}


def _results(task: PageTask) -> Iterator[Message]:
    if len(task.text) <= _LONGEST_COLOURED:
        yield {"type": "colours", "lines": coloured_lines(task.text)}
    if not task.text.strip():
        yield {"type": "empty"}
        return
    warnings: list[Problem] = []
    progress.warning_listener.set(warnings.append)
    try:
        view = _view(task)
    except LpmError as error:
        yield _problems(error.problems, "error", task)
        return
    warnings += view.model.design.warnings
    yield _problems(warnings, "warning", task)
    yield _outline(view)
    for key in (key for key in view.keys if key != "curve"):
        known = len(warnings)
        yield _part(view, key)
        if len(warnings) > known:
            yield _problems(list(dict.fromkeys(warnings)), "warning", task)


def _report(task: PageTask) -> Iterator[Message]:
    try:
        content = report(for_documents(_view(task).study), task.report).content
    except LpmError as error:
        yield {"type": "stopped", "message": say("no_report", reason=error.message)}
        return
    assert isinstance(content, bytes)
    yield {"type": "report", "format": task.report, "content": base64.b64encode(content).decode()}


def replies(task: PageTask) -> Iterator[Message]:
    progress.warning_listener.set(lambda problem: None)  # they come with the results, and only there
    try:
        if task.is_curve:
            yield _part(_view(task), "curve")
        else:
            yield from _report(task) if task.report else _results(task)
    except MemoryError:
        yield {"type": "stopped", "message": say("worker_lost")}
    except Exception as error:
        yield {"type": "stopped", "message": _own_fault(error)}
