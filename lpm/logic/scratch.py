"""A temporary folder for work that can also do without one."""

from __future__ import annotations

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
    try:
        yield folder
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
