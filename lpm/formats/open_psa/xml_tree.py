"""An XML file as a tree of elements that know their place. No entity is expanded and no other file is opened."""

from __future__ import annotations

import codecs
import re
from xml.parsers import expat

from lpm import files
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.positions import Position, Source

MOST_ELEMENTS = 3_000_000

_DECLARED_ENCODING = rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']"""
_NAMED_ENTITY = r"&(?!#|(?:lt|gt|amp|quot|apos);)[^\s&;<]+;"
_NO_ENTITIES = "entities are not expanded; write the text out, or give all the files of the model on the command line"
_HINTS = {
    expat.errors.XML_ERROR_INVALID_TOKEN: "; a value needs straight quotes, and & and < are written &amp; and &lt;",
    expat.errors.XML_ERROR_UNDEFINED_ENTITY: f"; {_NO_ENTITIES}",
}


class Element:
    """`text` is all the text directly inside, or empty if there is only white space."""

    __slots__ = ("attributes", "children", "offset", "source", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], source: Source, offset: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.source = source
        self.offset = offset
        self.children: list[Element] = []
        self.text = ""

    @property
    def position(self) -> Position:
        return Position(self.source, self.offset)

    def is_only(self, key: str) -> bool:
        """Whether this attribute is all that the element has."""
        return key in self.attributes and len(self.attributes) == 1 and not (self.children or self.text)

    def error(self, message: str) -> LpmError:
        return LpmError(message, self.position)


def _looks_like_utf8(data: bytes) -> bool:
    """Whether more of its non-ASCII characters are sound than not."""
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd")


def decode_xml(data: bytes, name: str, encoding: str | None) -> files.Decoded:
    """Decode by the given encoding, else by the byte-order mark, else by the XML declaration, else like any text."""
    declaration = None if encoding or data.isascii() else re.match(_DECLARED_ENCODING, data)
    if declaration is None:
        return files.decode(data, name, encoding)
    declared = declaration[1].decode()
    try:
        codec = codecs.lookup(declared).name
        b"<?xml".decode(codec, "replace")  # Python also has codecs that are not character sets
    except (LookupError, ValueError):
        raise LpmError(f"{name}:1: unknown encoding '{declared}'; name the right one with --encoding") from None
    if codec.startswith("utf"):
        # Editors keep such a declaration whatever they save the file in, and real UTF-16 would not have matched.
        return files.decode(data, name, "utf-8" if _looks_like_utf8(data) else None)
    # Files that declare GB 2312 often use the characters that its successors added.
    source, _ = files.decode(data, name, "gb18030" if codec in ("gb2312", "gbk") else declared)
    doubt = Problem(f"{name}: read as {declared}, as it declares, but it looks like UTF-8; --encoding names another")
    return files.Decoded(source, (doubt,) if _looks_like_utf8(data) else ())


def parse_xml(source: Source) -> Element:
    """The root element."""
    if source.text.count("<") - source.text.count("</") > MOST_ELEMENTS:
        raise LimitError(f"an XML file may have at most {MOST_ELEMENTS} elements", Position(source, 0))
    # XML forbids blank lines above the declaration, but they are harmless and pasting leaves them.
    margin = len(source.text) - len(source.text.lstrip())
    data = source.text[margin:].encode("utf-8", "surrogatepass")
    is_ascii = data.isascii()
    parser = expat.ParserCreate("utf-8")
    document = Element("", {}, source, 0)
    open_elements = [document]
    texts: dict[Element, list[str]] = {}
    bytes_counted, characters_counted = 0, margin

    def offset_of(index: int) -> int:
        """Expat counts bytes, and positions count characters."""
        nonlocal bytes_counted, characters_counted
        characters_counted += len(data[bytes_counted:index].decode("utf-8", "replace"))
        bytes_counted = index
        return characters_counted

    def start(tag: str, attributes: dict[str, str]) -> None:
        index = parser.CurrentByteIndex
        element = Element(tag, attributes, source, margin + index if is_ascii else offset_of(index))
        open_elements[-1].children.append(element)
        if len(open_elements) > limits.NESTING:
            raise LimitError(f"elements nest more than {limits.NESTING} deep, which is the limit", element.position)
        open_elements.append(element)

    def characters(text: str) -> None:
        if not text.isspace() or open_elements[-1] in texts:
            texts.setdefault(open_elements[-1], []).append(text)

    def doctype(name: str, system_id: str | None, public_id: str | None, has_declarations: int) -> None:
        if has_declarations:
            position = Position(source, source.text.find("<!DOCTYPE"))
            raise LpmError(f"a DOCTYPE with declarations of its own is not supported: {_NO_ENTITIES}", position)
        # Expat would drop these silently, taking them for entities of the DTD that it does not fetch.
        if system_id is not None and (entity := re.search(_NAMED_ENTITY, source.text)):
            raise LpmError(_NO_ENTITIES, Position(source, entity.start()))

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: open_elements.pop()
    # Most files have no text at all, and a call for each line end would outnumber the elements.
    if re.search(rb">\s*+(?:[^<]|<!\[)", data):
        parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        position = Position(source, offset_of(max(parser.ErrorByteIndex, bytes_counted)))
        raise LpmError(f"this is not well-formed XML: {_explained(cause, open_elements[-1])}", position) from None
    for element, pieces in texts.items():
        element.text = "".join(pieces)
    return document.children[0]


def _explained(cause: str, innermost: Element) -> str:
    if innermost.tag and cause in (expat.errors.XML_ERROR_TAG_MISMATCH, expat.errors.XML_ERROR_NO_ELEMENTS):
        return f"<{innermost.tag}> of line {innermost.position.line} is not closed"
    return cause.replace("not well-formed (invalid token)", "unexpected character") + _HINTS.get(cause, "")
