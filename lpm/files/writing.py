"""Writing results whole or not at all, and never over an input."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable

from lpm.base.errors import LpmError
from lpm.files.reading import Path


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    for source in inputs:
        try:
            same = os.path.samestat(os.stat(path), os.fstat(0) if source == "-" else os.stat(source))
        except (OSError, ValueError):
            continue
        if same and os.path.isfile(path):
            raise LpmError(f"{os.fspath(path)} is an input of this command; choose another output file")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a whole file, as UTF-8 if it is text, or leave what was there."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # a device or a pipe cannot be replaced
                stream.write(data)
            return
        target = os.path.realpath(path)
        temporary = os.path.join(os.path.dirname(target), f".lpm-{os.urandom(6).hex()}")
        try:
            with open(temporary, "xb") as file:
                file.write(data)
            if os.path.exists(target):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(temporary, target)
        finally:
            if os.path.exists(temporary):
                os.unlink(temporary)
    except (OSError, ValueError) as error:
        raise LpmError(f"{os.fspath(path)}: cannot write the file: {getattr(error, 'strerror', error)}") from None
