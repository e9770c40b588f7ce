"""The includes of an Open-PSA model. They are met from the files that were given, and no other file is opened."""

from __future__ import annotations

import os
from collections.abc import Sequence

from lpm.formats.open_psa.syntax import ROOTS, quoted
from lpm.formats.open_psa.xml_tree import Element


def is_include(element: Element) -> bool:
    """The format's own <include file>, or XInclude's <xi:include href> under any prefix."""
    return element.tag.rpartition(":")[2] == "include"


def _identity(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


class Includes:
    """A fragment is a file whose root is not that of a model. `missing` says that an included file was not given."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self._roots = {_identity(root.source.name): root for root in roots}
        self._unused_fragments = [root for root in roots if root.tag not in ROOTS]
        self.missing = False

    def unused_fragments(self) -> list[Element]:
        return list(self._unused_fragments)

    def parts(self, include: Element) -> list[Element]:
        """What stands in the place of an include: nothing for a whole model, which is read in its own turn."""
        if include.attributes.get("parse", "xml") != "xml":
            raise include.error("a file can be included only as XML")
        root = self._included(include)
        if root.tag in ROOTS:
            return []
        if root not in self._unused_fragments:
            raise include.error(f"{quoted(root.source.name)} is included twice")
        self._unused_fragments.remove(root)
        pointer = include.attributes.get("xpointer")
        contents = f"xpointer(/{root.tag}/*)"
        if pointer not in (None, contents):
            raise include.error(f"the only xpointer that lpm follows into this file is {quoted(contents)}")
        return root.children if pointer else [root]

    def _included(self, include: Element) -> Element:
        from urllib.parse import unquote

        key = "href" if ":" in include.tag or "href" in include.attributes else "file"
        name = include.attributes.get(key, "").strip()
        if not name:
            raise include.error(f"<{include.tag}> needs the attribute '{key}'")
        folder = os.path.dirname(include.source.name)
        spellings = (name, unquote(name).replace("\\", "/").replace("\0", ""))
        for path in [*(os.path.join(folder, spelling) for spelling in spellings), *spellings]:
            if root := self._roots.get(_identity(path)):
                return root
        self.missing = True
        raise include.error(f"this includes {quoted(name)}, but lpm opens only the files it is given; give it as well")
