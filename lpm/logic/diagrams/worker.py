"""The process that `race` starts: reads one job from standard input, and writes its progress and result."""

from __future__ import annotations

import os
import pickle
import sys
import threading
import traceback
from typing import NamedTuple

from lpm.logic.diagrams.building import DiagramBuilder, Task
from lpm.logic.diagrams.engines import OxiddEngine
from lpm.logic.diagrams.orders import Heuristic
from lpm.model.diagram import Diagram

# What comes before this line is not the worker's: Python's start-up files may print.
GREETING = f"lpm worker on {sys.implementation.cache_tag}\n".encode()

_STACK_PER_LEVEL = 1024


class Job(NamedTuple):
    task: Task
    heuristic: Heuristic
    capacity: int
    cache: int


class Headway(NamedTuple):
    """The share of the gates that is done, and the nodes that the engine holds."""

    done: float
    nodes: int


class Failure(NamedTuple):
    """Why a worker gave no diagram. `cause` is None if the diagram did not fit."""

    cause: str | None = None


def _serve() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever is printed from now on stays out of the messages
    channel.write(GREETING)
    channel.flush()

    def send(message: Headway | Diagram | Failure) -> None:
        """Fails once the parent is gone, which ends this process too."""
        pickle.dump(message, channel)
        channel.flush()

    task, heuristic, capacity, cache = pickle.load(sys.stdin.buffer)
    engine = OxiddEngine(capacity, cache)
    builder = DiagramBuilder(task, heuristic(task), engine)
    results: list[Diagram | Failure] = []

    def work() -> None:
        try:
            results.append(builder.diagram())
        except MemoryError:
            results.append(Failure())

    # oxidd recurses once for each level.
    threading.stack_size((8 + (task.bits * _STACK_PER_LEVEL >> 20)) << 20)
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        send(Headway(builder.done, engine.manager.approx_num_inner_nodes()))
        thread.join(0.1)
    if not results:
        os._exit(1)  # the thread has printed its error
    send(results[0])
    os._exit(0)  # freeing millions of nodes one by one would take seconds


def main() -> None:
    try:
        _serve()
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)
