"""The names of users' files, and their bytes."""

from __future__ import annotations

import os
import sys

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError

Path = str | os.PathLike[str]


def name_of(path: Path) -> str:
    return "<stdin>" if path == "-" else os.fspath(path)


def extension_of(path: Path | None) -> str:
    """In lower case and with its dot, or nothing."""
    return os.path.splitext(path or "")[1].lower()


def read_bytes(path: Path) -> bytes:
    """The contents of a file, or of standard input for "-"."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise LpmError(f"{name_of(path)}: cannot read the file: {getattr(error, 'strerror', error)}") from None
    if len(data) > limits.FILE_BYTES:
        raise LimitError(
            f"{name_of(path)}: the file is larger than {limits.FILE_BYTES // 10**6} MB, which is the limit"
        )
    return data
