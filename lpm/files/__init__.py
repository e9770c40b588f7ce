"""Reading users' files in whatever encoding they were saved, and writing results whole or not at all."""

from lpm.files.decoding import Decoded, decode, source_of
from lpm.files.reading import Path, extension_of, name_of, read_bytes
from lpm.files.writing import refuse_overwriting, write_atomically

__all__ = [
    "Decoded",
    "Path",
    "decode",
    "extension_of",
    "name_of",
    "read_bytes",
    "refuse_overwriting",
    "source_of",
    "write_atomically",
]
