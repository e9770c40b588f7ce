"""A temporary folder for work that can also do without one."""

from __future__ import annotations

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def scratch_folder() -> Iterator[str | None]:
    """None if none can be made. Unlike a `TemporaryDirectory`, it is not removed when a forked child exits."""
    try:
        folder = tempfile.mkdtemp(prefix="lpm-")
    except OSError:
        folder = None
    owner = os.getpid()

    def remove() -> None:
        if folder and os.getpid() == owner:
            shutil.rmtree(folder, ignore_errors=True)

    atexit.register(remove)  # a daemon thread may never leave the block
    try:
        yield folder
    finally:
        remove()
        atexit.unregister(remove)
