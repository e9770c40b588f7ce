"""Bytes to text, in whatever encoding they were saved."""

from __future__ import annotations

import codecs
import unicodedata
from typing import NamedTuple

from lpm.base.errors import LpmError, Problem
from lpm.base.positions import Position, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Decoded(NamedTuple):
    """A file's text, and a warning if its encoding had to be guessed."""

    source: Source
    warnings: tuple[Problem, ...]


def source_of(text: str, name: str) -> Source:
    """The text with one kind of line end and composed accents."""
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, unicodedata.normalize("NFC", text))


def _guess(data: bytes) -> str | None:
    if data.isascii() and b"\0" not in data:
        return None
    from lpm.files.guessing import guess_encoding

    return guess_encoding(data)


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode by the given encoding, else by the byte-order mark, else as UTF-8, else by an announced guess."""
    encoding = encoding or next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    guess = None if encoding else _guess(data)
    encoding = encoding or guess or "utf-8"
    try:
        source = source_of(data.decode(encoding), name)
    except LookupError:
        raise LpmError(f"unknown encoding '{encoding}'; try utf-8, utf-16, cp1251 or gbk") from None
    except UnicodeDecodeError as error:
        offset = len(source_of(data[: error.start].decode(encoding, "replace"), name).text)
        position = Position(source_of(data.decode(encoding, "replace"), name), offset)
        raise LpmError(f"this is not {encoding} text; name the file's encoding with --encoding", position) from None
    except ValueError as error:
        raise LpmError(f"{name}: cannot be read as {encoding}: {error}") from None
    if "\0" in source.text:
        raise LpmError(f"{name}: this is not a text file; save it as plain text")
    if not guess:
        return Decoded(source, ())
    return Decoded(source, (Problem(f"{name}: not UTF-8, so read as {guess}; --encoding names another"),))
