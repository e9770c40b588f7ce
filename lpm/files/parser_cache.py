"""Keeping the parser's tables between runs, since they take longer to make than a small model takes to solve.

Lark's own cache checks that its tables are current, but not that they are intact. So the file here starts with a digest
of the tables and of what they were made from, and nothing is unpickled unless that matches.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import os
import sys
from collections.abc import Callable

import lark

from lpm import files
from lpm.base.errors import LpmError

_DIGEST_BYTES = hashlib.sha256().digest_size


def _tables_file(name: str) -> str | None:
    """The tables are a pickle, so they are never kept in a folder that others can write to."""
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folder = os.path.join(home, "lpm")
    if not os.path.isabs(folder):
        return None
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
        status = os.stat(folder)
    except OSError:
        return None
    if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return os.path.join(folder, f"{name}-tables-{sys.implementation.cache_tag}")


def _digest(recipe: str, tables: bytes) -> bytes:
    return hashlib.sha256(f"{lark.__version__}\0{recipe}\0".encode() + tables).digest()


def cached_parser(recipe: str, make: Callable[[], lark.Lark], name: str = "parser") -> lark.Lark:
    """The parser that `make` gives. `recipe` is a text that changes whenever that parser does."""
    path = _tables_file(name)
    if path is None:
        return make()
    with contextlib.suppress(LpmError):
        stored = files.read_bytes(path)
        digest, tables = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if digest == _digest(recipe, tables):
            # Intact tables still name classes, which another version of lpm may have under other names.
            with contextlib.suppress(AttributeError, ImportError):
                return lark.Lark.load(io.BytesIO(tables))
    parser = make()
    buffer = io.BytesIO()
    parser.save(buffer)
    with contextlib.suppress(LpmError):
        files.write_atomically(path, _digest(recipe, buffer.getvalue()) + buffer.getvalue())
    return parser
