"""The one file that the page may read and write."""

from __future__ import annotations

import codecs
import hashlib
import os
from typing import NamedTuple

from lpm import files
from lpm.base.errors import LimitError, LpmError
from lpm.files.guessing import guess_encoding
from lpm.workbench.wording import say

MOST_BYTES = 2_000_000  # of the file, and of a request
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


class FileState(NamedTuple):
    """`version` stands for the bytes. Without a file it is empty and there is no text. `notice` is for the user."""

    version: str
    text: str | None
    notice: str = ""


class ChangedElsewhere(Exception):
    """The file is no longer the version that the text was based on."""


class NotSaved(Exception):
    """Holds the sentence that says why."""


def _version(data: bytes | None) -> str:
    return "" if data is None else hashlib.sha256(data).hexdigest()


class ModelFile:
    """It is saved in the encoding and with the line ends that it had. Raises LpmError if it cannot be read."""

    def __init__(self, path: str, encoding: str | None = None) -> None:
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise LpmError(f"{files.name_of(path)}: the page needs an ordinary file, which it can follow and save")
        if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
            raise LpmError(f"{path}: there is no such folder")
        try:
            "".encode(encoding or "utf-8")  # of a new file, nothing else would try it before the first save
        except LookupError:
            raise LpmError(f"unknown encoding '{encoding}'; try utf-8, utf-16, cp1251 or gbk") from None
        self.path, self._named_encoding = path, encoding
        self._encoding, self._line_end = encoding or "utf-8", "\n"
        self._data: bytes | None = None
        self._state = self._decoded(None)
        self.state()

    def _bytes(self) -> bytes | None:
        if not os.path.exists(self.path):
            return None
        if not os.path.isfile(self.path):
            raise LpmError(f"{self.path}: this is no longer an ordinary file")
        data = files.read_bytes(self.path)
        if len(data) > MOST_BYTES:
            raise LimitError(
                f"{self.path}: the file is larger than {MOST_BYTES // 10**6} MB, which is the page's limit"
            )
        return data

    def _decoded(self, data: bytes | None) -> FileState:
        if data is None:
            return FileState("", None, say("no_file", name=os.path.basename(self.path)))
        source, warnings = files.decode(data, self.path, self._named_encoding)
        marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
        guessed = guess_encoding(data) if warnings else None
        self._encoding = self._named_encoding or marked or guessed or "utf-8"
        self._line_end = "\r\n" if "\r\n" in data.decode(self._encoding, "replace") else "\n"
        return FileState(_version(data), source.text, say("guessed_encoding", encoding=guessed) if guessed else "")

    def state(self) -> FileState:
        """The bytes are compared, since a quick change can leave the time and the size as they were."""
        data = self._bytes()
        if data != self._data:
            self._state, self._data = self._decoded(data), data
        return self._state

    def bytes_of(self, text: str) -> bytes | None:
        """The file's bytes, if it held this text when it was last read."""
        return self._data if text == self._state.text else None

    def _encoded(self, text: str) -> tuple[bytes, str]:
        text = text.replace("\n", self._line_end)
        try:
            return text.encode(self._encoding), say("saved")
        except UnicodeEncodeError as error:
            # XML names its encoding itself, and one that the user named would be wrong the next time.
            if self._named_encoding or text.lstrip().startswith("<") or self._encoding.startswith("utf"):
                raise NotSaved(say("not_encodable", encoding=self._encoding, letter=text[error.start])) from None
        return text.encode("utf-8", "replace"), say("saved_as_utf8", encoding=self._encoding)

    def save(self, text: str, over_version: str) -> FileState:
        """Only over the version that the user has seen."""
        try:
            data, notice = self._encoded(text)
            if os.path.exists(self.path) and not os.access(self.path, os.W_OK):
                raise NotSaved(say("read_only"))
            if _version(self._bytes()) != over_version:
                raise ChangedElsewhere
            files.write_atomically(self.path, data)
        except LpmError as error:
            raise NotSaved(say("not_saved", reason=error.message)) from None
        return FileState(_version(data), text, notice)
