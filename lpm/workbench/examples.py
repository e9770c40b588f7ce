"""The example models that come with lpm."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    name: str
    title: str
    text: str


def examples() -> list[Example]:
    """An installed lpm has them inside the package, and a checkout beside it."""
    package = Path(__file__).parent.parent
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    found = []
    for path in sorted(folder.glob("*.lpm")):
        text = path.read_text(encoding="utf-8")
        title = re.search(r'(?m)^title "(.*)"', text)
        found.append(Example(path.stem, title[1] if title else path.stem, text))
    return found
