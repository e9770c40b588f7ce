"""Wall time and peak memory of a whole process with its children. Needs Linux."""

import compileall
import contextlib
import importlib.util
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

LPM = [str(Path(sys.executable).with_name("lpm"))]


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str


def compile_lpm():
    """As pip does on installing. A checkout under PYTHONDONTWRITEBYTECODE would be compiled anew in every run."""
    compileall.compile_dir(Path(importlib.util.find_spec("lpm").origin).parent, quiet=1)


def _resident(pid):
    """In MB, of a process and those that it started."""
    with contextlib.suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
        return own + sum(map(_resident, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    return 0


def once(command, timeout=600):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        ended, peaks = threading.Event(), [0.0]

        def watch():
            while not ended.wait(0.05):
                peaks.append(_resident(process.pid))
                if time.perf_counter() - start > timeout:
                    # Popen's own methods would reap it, and Storm answers SIGTERM with a partial result.
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(process.pid, signal.SIGKILL)

        threading.Thread(target=watch).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Measured(seconds, max(usage.ru_maxrss / 1024, *peaks), process.returncode, output.read())


def measure(command, runs=3, timeout=600):
    """The median time and the largest memory of some runs. A run of over ten seconds is not repeated."""
    results = [once(command, timeout)]
    results += [once(command, timeout) for _ in range(runs - 1) if results[0].seconds < 10]
    seconds = statistics.median(result.seconds for result in results)
    return results[-1]._replace(seconds=seconds, megabytes=max(result.megabytes for result in results))
