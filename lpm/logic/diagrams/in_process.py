"""Building a small diagram in this process, on engines that all its threads share.

The process may be someone else's program, which can catch Ctrl-C, fork, or exit while a thread is solving.
"""

from __future__ import annotations

import atexit
import contextvars
import importlib
import os
import threading
import weakref

from lpm.logic.diagrams.building import DiagramBuilder, Task
from lpm.logic.diagrams.engines import OxiddEngine, PyedaEngine
from lpm.logic.diagrams.orders import Order, as_written
from lpm.model.diagram import Diagram

MOST_BITS = 40_000  # oxidd recurses once for each bit, on a stack of 16 MB
CAPACITY = 1 << 21
_TINY_BITS = 14
_TINY_CAPACITY = 1 << 17
_STALL_SECONDS = 2.0


class _WatchedBuild:
    """A builder on a thread of its own, which can be left behind if one operation does not return.

    When oxidd's cache thrashes, an operation can spin without making nodes, so a node budget alone bounds nothing.
    """

    def __init__(self, builder: DiagramBuilder) -> None:
        self._builder = builder
        self._outcome: Diagram | BaseException | None = None
        # Not `Thread.join`: once Ctrl-C has interrupted that, Python 3.11 takes the thread for finished.
        self.finished = threading.Event()

    def _work(self) -> None:
        try:
            self._outcome = self._builder.diagram()
        except MemoryError:
            pass  # kept, its traceback would keep the nodes too
        except BaseException as error:
            self._outcome = error
        finally:
            self.finished.set()

    def _wait(self) -> None:
        """Until the builder ends, or one of its operations stalls."""
        operations = self._builder.operations
        while not self.finished.wait(_STALL_SECONDS):
            if self._builder.operations == operations and self._builder.done < 1:
                return
            operations = self._builder.operations

    def stop(self) -> None:
        self._builder.cancel()
        self._wait()

    def _start(self) -> None:
        thread = threading.Thread(target=contextvars.copy_context().run, args=(self._work,), daemon=True)
        usual_size = threading.stack_size(16 << 20)
        try:
            thread.start()
        except RuntimeError:  # the system has no thread to spare
            self.finished.set()
        finally:
            threading.stack_size(usual_size)

    def diagram(self) -> Diagram | None:
        try:
            self._start()
            self._wait()
        except BaseException:
            self.stop()
            raise
        self._builder.cancel()
        if isinstance(self._outcome, BaseException):
            raise self._outcome
        return self._outcome


class _SharedEngines:
    """Managers start threads and clear a cache, so two of them serve the whole process, one build at a time."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.by_capacity: dict[int, OxiddEngine] = {}
        self.unfinished: list[_WatchedBuild] = []
        self.exiting = False
        self.usable = True
        self._alive: weakref.WeakSet[OxiddEngine] = weakref.WeakSet()
        self._forking_thread: int | None = None

    def engine(self, tiny: bool) -> OxiddEngine:
        if self.exiting and threading.current_thread().daemon:
            raise SystemExit  # ends the thread quietly, as Python is about to
        capacity, cache = (_TINY_CAPACITY, 1 << 14) if tiny else (CAPACITY, 1 << 18)
        if capacity not in self.by_capacity:
            self.by_capacity[capacity] = OxiddEngine(capacity, cache)
            self._alive.add(self.by_capacity[capacity])
        engine = self.by_capacity[capacity]
        if engine.node_count() > capacity // 4:
            engine.reclaim()
        return engine

    def watch(self, builder: DiagramBuilder) -> Diagram | None:
        build = _WatchedBuild(builder)
        self.unfinished.append(build)
        try:
            return build.diagram()
        finally:
            if build.finished.is_set():
                self.unfinished.remove(build)
            else:
                del self.by_capacity[CAPACITY]  # the stalled operation keeps it

    def before_fork(self) -> None:
        """End the managers. Their sleeping threads stand in a table that oxidd would go on using in the child."""
        if self.lock.acquire(timeout=_STALL_SECONDS):
            self._forking_thread = threading.get_ident()
            self.by_capacity.clear()

    def after_fork_in_parent(self) -> None:
        if self._forking_thread == threading.get_ident():
            self._forking_thread = None
            self.lock.release()

    def after_fork_in_child(self) -> None:
        """If a manager was still in use, any call of oxidd can crash here, so workers must do all the building."""
        if self._alive:
            import ctypes

            self.usable = False
            # Freeing is such a call, even at exit, so the managers get a reference that is never given back.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(list(self._alive)))
        self.lock = threading.Lock()
        self._forking_thread = None
        self.unfinished = []

    def stop_all(self) -> None:
        """A thread that comes back from oxidd while Python shuts down crashes the process."""
        self.exiting = True
        for build in list(self.unfinished):
            build.stop()
        if self.lock.acquire(timeout=_STALL_SECONDS):
            self.lock.release()


_shared = _SharedEngines()
atexit.register(_shared.stop_all)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_shared.before_fork,
        after_in_parent=_shared.after_fork_in_parent,
        after_in_child=_shared.after_fork_in_child,
    )


def import_numpy() -> None:
    """With forks held off: a child forked in the middle of an import waits for ever when it needs that module."""
    with _shared.lock:
        importlib.import_module("numpy")


def can_build(task: Task) -> bool:
    return _shared.usable and task.bits < MOST_BITS


def build_with_oxidd(task: Task, order: Order, budget: int | None) -> Diagram | None:
    """None if it takes more than `budget` new nodes, fills the engine, or stalls."""
    tiny = task.bits <= _TINY_BITS and budget is not None and budget < _TINY_CAPACITY // 2
    with _shared.lock:
        builder = DiagramBuilder(task, order, _shared.engine(tiny), budget)
        try:
            return builder.diagram() if tiny else _shared.watch(builder)
        except MemoryError:
            return None


def build_with_pyeda(task: Task, budget: int) -> Diagram:
    with _shared.lock:  # pyeda has one table of nodes for the process
        return DiagramBuilder(task, as_written(task), PyedaEngine(), budget).diagram()
