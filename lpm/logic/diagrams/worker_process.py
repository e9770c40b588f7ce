"""A worker as its parent sees it: starting it, reading its messages, and finding out why it died."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import threading
from collections import deque

from lpm.base.terminal_text import printable
from lpm.logic.diagrams.worker import GREETING, Failure, Headway, Job
from lpm.model.diagram import Diagram

_BOOTSTRAP = "import sys; sys.path[:] = sys.argv[1:]; import lpm.logic.diagrams.worker as w; w.main()"
_EXIT_SECONDS = 2.0
_LONGEST_LINE = 300
# As Python, Rust, the C library, the loader and OpenBLAS say it.
_OUT_OF_MEMORY = re.compile(
    r"MemoryError|memory allocation|allocate memory|out of memory|failed to map segment", re.IGNORECASE
)

Messages = queue.SimpleQueue[tuple["WorkerProcess", Headway | Diagram | Failure]]


def interpreters() -> list[str]:
    """The programs that may be this Python, the likeliest first.

    Where Python is embedded, `sys.executable` is the host or is empty. In a frozen program it is the program itself.
    """
    name = "python.exe" if os.name == "nt" else "bin/python{}.{}".format(*sys.version_info)
    beside_library = [os.path.join(prefix, name) for prefix in (sys.exec_prefix, sys.base_exec_prefix)]
    found = [path for path in beside_library if os.path.isfile(path)]
    if sys.executable and not getattr(sys, "frozen", False):
        is_named_python = os.path.basename(sys.executable).lower().startswith("python")
        found = [sys.executable, *found] if is_named_python else [*found, sys.executable]
    return list(dict.fromkeys(found))


def _ending(status: int) -> str:
    if status >= 0:
        return f"ended with status {status}"
    try:
        name = signal.Signals(-status).name
    except ValueError:
        name = f"signal {-status}"
    if name == "SIGKILL":
        return "was killed by SIGKILL (the system does that when memory runs out; if so, lower --max-memory)"
    return f"was killed by {name}"


class WorkerProcess:
    """Puts (itself, message) on the queue: its Headway, again and again; then a Diagram or a Failure.

    `greeted` says that the program proved to be a Python that can import lpm.
    """

    def __init__(self, python: str, job: Job, folder: str | None, messages: Messages) -> None:
        self.python = python
        self.greeted = False
        self._stopped = False
        self._last_lines: deque[str] = deque(maxlen=5)
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1", "RUST_BACKTRACE": "0"}
        if folder:
            environment["TMPDIR"] = folder
        self._process = subprocess.Popen(
            [python, "-P", "-c", _BOOTSTRAP, *(entry for entry in sys.path if isinstance(entry, str))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
        )
        self._error_reader = threading.Thread(target=self._read_errors, daemon=True)
        self._talker = threading.Thread(target=self._talk, args=(job, messages), daemon=True)
        try:
            self._error_reader.start()
            self._talker.start()
        except BaseException:
            self.stop()
            raise

    def _read_errors(self) -> None:
        assert self._process.stderr
        with self._process.stderr as errors:
            for line in errors:
                if text := printable(line.decode(errors="replace")).strip():
                    self._last_lines.append(text[:_LONGEST_LINE])

    def _talk(self, job: Job, messages: Messages) -> None:
        assert self._process.stdin and self._process.stdout
        try:
            with self._process.stdin as requests, self._process.stdout as replies:
                if not any(line.endswith(GREETING) for line in replies):
                    raise EOFError
                self.greeted = True
                pickle.dump(job, requests)
                requests.flush()
                while not self._stopped:
                    message = pickle.load(replies)
                    messages.put((self, message))
                    if not isinstance(message, Headway):
                        return
        except MemoryError:
            messages.put((self, Failure()))
        except Exception:  # a message that is cut off or damaged can raise anything
            messages.put((self, self._post_mortem()))

    def _post_mortem(self) -> Failure:
        try:
            status = self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            return Failure("stopped answering")
        self._error_reader.join(_EXIT_SECONDS)
        lines = [line for line in list(self._last_lines) if not line.startswith("note: run with `RUST_BACKTRACE")]
        if self.greeted and any(map(_OUT_OF_MEMORY.search, lines)):
            return Failure()
        return Failure(f"{_ending(status)}, saying: {lines[-1]}" if lines else _ending(status))

    def stop(self) -> None:
        self._stopped = True
        self._process.kill()
        self._process.wait()
        for thread in (self._talker, self._error_reader):
            with contextlib.suppress(RuntimeError):  # it never started
                thread.join(_EXIT_SECONDS)  # a program that the worker started may keep its pipes open
