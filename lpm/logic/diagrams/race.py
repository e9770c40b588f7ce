"""Building a large diagram in worker processes, with a different variable order in each.

A process can be stopped in the middle of an operation, and if oxidd aborts for lack of memory only the worker dies.
"""

from __future__ import annotations

import contextlib
import os
import queue
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from lpm.base import progress
from lpm.base.errors import LimitError
from lpm.logic.diagrams.building import Task
from lpm.logic.diagrams.in_process import import_numpy
from lpm.logic.diagrams.orders import Heuristic
from lpm.logic.diagrams.scratch import scratch_folder
from lpm.logic.diagrams.worker import Failure, Headway, Job
from lpm.logic.diagrams.worker_process import Messages, WorkerProcess, interpreters
from lpm.logic.options import Options, too_large
from lpm.model.diagram import Diagram

_FIRST_TURN_SECONDS = 6.0
_GREETING_SECONDS = 30.0
_TWO_WORKERS_FROM_NODES = 4_000_000


class NoWorkerError(LimitError):
    """No worker process can be started."""


@dataclass
class _Turn:
    heuristic: Heuristic
    seconds: float
    started: float = 0.0
    done: float = 0.0
    nodes: int = 0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started


class _Race:
    def __init__(self, task: Task, orders: list[Heuristic], options: Options, folder: str | None) -> None:
        self._task, self._options, self._folder = task, options, folder
        two_fit = (os.cpu_count() or 1) > 1 and options.nodes_that_fit(2) > _TWO_WORKERS_FROM_NODES
        self._lanes = 2 if len(orders) > 1 and two_fit else 1
        self._capacity = options.nodes_that_fit(self._lanes)
        self._waiting = deque(_Turn(order, _FIRST_TURN_SECONDS) for order in orders)
        self._running: dict[WorkerProcess, _Turn] = {}
        self._messages: Messages = queue.SimpleQueue()
        self._pythons = interpreters()
        self._false_starts: list[str] = []
        self._deaths: list[str] = []

    def run(self, last_attempt: Callable[[], Diagram | None] | None) -> Diagram:
        try:
            if last_attempt:
                with contextlib.suppress(NoWorkerError):  # raised again below, if it matters
                    self._fill_lanes(self._lanes - 1)
                if diagram := last_attempt():
                    return diagram
            while self._waiting or self._running:
                self._fill_lanes(self._lanes)
                if diagram := self._take_message():
                    return diagram
                for worker, turn in list(self._running.items()):
                    if not worker.greeted and turn.elapsed > _GREETING_SECONDS:
                        self._failed(worker, Failure(f"did not answer in {_GREETING_SECONDS:g} s"))
        finally:
            for worker in self._running:
                worker.stop()
        if self._deaths:
            causes = "; another ".join(dict.fromkeys(self._deaths))
            raise LimitError(f"the decision diagram was not finished: a process that was building it {causes}")
        raise too_large(self._options)

    def _fill_lanes(self, lanes: int) -> None:
        while self._waiting and len(self._running) < lanes:
            if any(turn.done == 1 for turn in self._running.values()):
                return
            if not self._pythons:
                if self._running:
                    return
                causes = "; ".join(self._false_starts) or "no Python interpreter was found"
                raise NoWorkerError(
                    f"the decision diagram needs a process of its own, and none could be started: {causes}. "
                    "sys.executable must name a Python that can import lpm"
                )
            turn, python = self._waiting[0], self._pythons[0]
            cache = min(self._capacity // 4, 1 << 22 if turn.seconds == _FIRST_TURN_SECONDS else 1 << 24)
            job = Job(self._task, turn.heuristic, self._capacity, cache)
            turn.started = time.monotonic()
            try:
                self._running[WorkerProcess(python, job, self._folder, self._messages)] = turn
            except (OSError, RuntimeError) as error:
                self._rule_out(python, f"could not be run ({getattr(error, 'strerror', None) or error})")
            else:
                self._waiting.popleft()

    def _rule_out(self, python: str, cause: str | None) -> None:
        if python in self._pythons:
            self._pythons.remove(python)
            self._false_starts.append(f"'{python}' {cause or 'ran out of memory'}")

    def _take_message(self) -> Diagram | None:
        try:
            worker, message = self._messages.get(timeout=1.0)
        except queue.Empty:
            return None
        if isinstance(message, Diagram):
            return message
        if worker in self._running:
            if isinstance(message, Failure):
                self._failed(worker, message)
            else:
                self._advanced(worker, message)
        return None

    def _stop(self, worker: WorkerProcess) -> _Turn:
        worker.stop()
        return self._running.pop(worker)

    def _failed(self, worker: WorkerProcess, failure: Failure) -> None:
        turn = self._stop(worker)
        if not worker.greeted:
            self._rule_out(worker.python, failure.cause)
            self._waiting.appendleft(turn)
        elif failure.cause:
            self._deaths.append(failure.cause)

    def _advanced(self, worker: WorkerProcess, headway: Headway) -> None:
        turn = self._running[worker]
        turn.done, turn.nodes = headway
        leader = max(self._running.values(), key=lambda other: other.done)
        progress.report(f"decision diagram: {leader.done:.0%} of the gates, {leader.nodes} nodes")
        if turn.done == 1:
            # While the winner writes out its diagram, the others give way and this process gets ready to evaluate it.
            for other in [other for other in self._running if other is not worker]:
                stopped = self._stop(other)
                self._waiting.append(_Turn(stopped.heuristic, stopped.seconds))
            import_numpy()
        elif self._waiting and turn.elapsed > turn.seconds and (self._lanes == 1 or turn is not leader):
            self._stop(worker)
            self._waiting.append(_Turn(turn.heuristic, 2 * turn.seconds))


def race(
    task: Task, orders: list[Heuristic], options: Options, last_attempt: Callable[[], Diagram | None] | None = None
) -> Diagram:
    """Orders take turns that double in length, and the one that has got farthest is never interrupted.

    `last_attempt` is made in this process while the first worker starts. If it succeeds, its diagram is the one taken.
    """
    with scratch_folder() as folder:  # a worker that is killed cannot remove its own files
        return _Race(task, orders, options, folder).run(last_attempt)
