"""A system's picture, for a document or as the text of a file."""

from __future__ import annotations

from lpm.base.errors import LpmError
from lpm.drawing.graph import too_large
from lpm.drawing.scenes import scene_of
from lpm.model.design import Design
from lpm.render.document import Picture
from lpm.render.writers.dot import to_dot
from lpm.render.writers.svg import to_svg
from lpm.render.writers.tikz import to_tikz

WRITERS = {"svg": to_svg, "dot": to_dot, "tikz": to_tikz}
# In points. Shrunk to a page, a larger picture would have letters under 3 pt.
_PAGE_WIDTH, _PAGE_HEIGHT = 1350, 1700


def picture_of(design: Design, name: str, notation: str | None = None) -> Picture:
    """Raises LimitError if the picture could not be read on one page."""
    scene = scene_of(design, name, notation)
    if scene.width > _PAGE_WIDTH or scene.height > _PAGE_HEIGHT:
        limit = f"the limit for a page is {_PAGE_WIDTH} by {_PAGE_HEIGHT} pt"
        raise too_large(f"it measures {scene.width} by {scene.height} pt, and {limit}")
    return Picture(scene.title, to_svg(scene), to_tikz(scene))


def drawn(design: Design, name: str, format: str, notation: str | None = None) -> str:
    if format not in WRITERS:
        raise LpmError(f"unknown format '{format}'; a picture can be {', '.join(WRITERS)}")
    return WRITERS[format](scene_of(design, name, notation))
