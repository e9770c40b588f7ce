"""A system's picture, for a document or as the text of a file."""

from __future__ import annotations

from collections.abc import Callable

from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.drawing.graph import too_large
from lpm.drawing.scenes import scene_of
from lpm.drawing.shapes import Scene
from lpm.model.design import Design
from lpm.render.document import Picture
from lpm.render.writers.dot import to_dot
from lpm.render.writers.svg import to_svg
from lpm.render.writers.tikz import to_tikz

WRITERS = {"svg": to_svg, "dot": to_dot, "tikz": to_tikz}
# In points. Shrunk to a page, a larger picture would have letters under 3 pt.
_PAGE_WIDTH, _PAGE_HEIGHT = 1350, 1700


def for_a_page(scene: Scene) -> Picture:
    """Raises LimitError if the picture could not be read on one page."""
    if scene.width > _PAGE_WIDTH or scene.height > _PAGE_HEIGHT:
        limit = phrase("the limit for a page is {width} by {height} pt", width=_PAGE_WIDTH, height=_PAGE_HEIGHT)
        raise too_large(
            phrase(
                "it measures {width} by {height} pt, and {limit}", width=scene.width, height=scene.height, limit=limit
            )
        )
    return Picture(scene.title, to_svg(scene), to_tikz(scene))


def picture_of(design: Design, name: str, notation: str | None = None) -> Picture:
    return for_a_page(scene_of(design, name, notation))


def writer_of(format: str) -> Callable[[Scene], str]:
    if format not in WRITERS:
        raise LpmError(f"unknown format '{format}'; a picture can be {', '.join(WRITERS)}")
    return WRITERS[format]


def drawn(design: Design, name: str, format: str, notation: str | None = None) -> str:
    return writer_of(format)(scene_of(design, name, notation))
