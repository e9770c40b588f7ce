"""How much more memory the system lets this process and its workers take."""

from __future__ import annotations

import contextlib
import posixpath
import sys
from collections.abc import Iterator
from typing import NamedTuple

_NO_LIMIT = 1 << 60  # version 1 of control groups writes a huge number where version 2 writes "max"


class _GroupFiles(NamedTuple):
    """Where a version of Linux's control groups keeps its figures. `cache` names lines of memory.stat."""

    mount: str
    limit: str
    usage: str
    cache: tuple[str, ...]


_VERSION_1 = _GroupFiles(
    "/sys/fs/cgroup/memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)
_VERSION_2 = _GroupFiles("/sys/fs/cgroup", "memory.max", "memory.current", ("active_file", "inactive_file"))


def _lines(path: str) -> list[str]:
    try:
        with open(path, "rb") as file:
            return file.read().decode(errors="surrogateescape").splitlines()
    except OSError:
        return []


def _number(path: str) -> int | None:
    lines = _lines(path)
    return int(lines[0]) if lines and lines[0].isdecimal() else None


def _total(path: str, names: tuple[str, ...]) -> int | None:
    """The sum of the named figures in a file with a name and a number on each line."""
    with contextlib.suppress(ValueError, IndexError):
        if found := [int(words[1]) for words in map(str.split, _lines(path)) if words[0] in names]:
            return sum(found)
    return None


def _groups(root: str) -> Iterator[tuple[str, _GroupFiles]]:
    """The folder of this process's control group, and of each group around it: any of them may hold the limit."""
    paths = {_VERSION_1: "/", _VERSION_2: "/"}
    for line in _lines(f"{root}/proc/self/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers:
            paths[_VERSION_2] = path
        elif "memory" in controllers.split(","):
            paths[_VERSION_1] = path
    for files, path in paths.items():
        while path.strip("/"):
            yield root + files.mount + path, files
            path = posixpath.dirname(path)
        yield root + files.mount, files


def free_megabytes(root: str = "") -> int | None:
    """The least of what the machine has available and what a container's limits leave. None if nothing says."""
    free = []
    if (kilobytes := _total(f"{root}/proc/meminfo", ("MemAvailable:",))) is not None:
        free.append(kilobytes << 10)
    for folder, files in _groups(root):
        limit = _number(f"{folder}/{files.limit}")
        if limit is not None and limit < _NO_LIMIT:
            usage = _number(f"{folder}/{files.usage}") or 0
            # Cached files count as used, but the system gives them up when memory is needed.
            cache = _total(f"{folder}/memory.stat", files.cache) or 0
            free.append(limit - max(usage - cache, 0))
    return max(min(free), 0) >> 20 if free else None


def address_space_megabytes() -> int | None:
    """What `ulimit -v` allows each process."""
    if sys.platform == "win32":
        return None
    import resource

    allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if allowed == resource.RLIM_INFINITY else allowed >> 20
