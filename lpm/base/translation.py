"""Phrases in the reader's language, by gettext catalogues."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING

from lpm.base.errors import LpmError
from lpm.base.phrases import Phrase

if TYPE_CHECKING:
    from gettext import NullTranslations

ENGLISH = "en"
LANGUAGES = (ENGLISH, "ru", "zh")

_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


@cache
def _catalogue(language: str) -> NullTranslations:
    """Compiled in memory, so there is no compiled file to fall behind its source."""
    import gettext
    import io
    from importlib.resources import files

    import polib

    source = (files("lpm.base") / "catalogues" / f"{language}.po").read_text(encoding="utf-8")
    return gettext.GNUTranslations(io.BytesIO(polib.pofile(source).to_binary()))


def translated(text: str) -> str:
    """A phrase in the current language; any other text as it is."""
    if (language := _language.get()) == ENGLISH or not isinstance(text, Phrase):
        return text
    if not text.message:
        return "".join(map(translated, text.pieces))
    catalogue, count = _catalogue(language), text.values.get("count")
    if text.plural and isinstance(count, int):
        message = catalogue.ngettext(text.message, text.plural, count)
    else:
        message = catalogue.gettext(text.message)
    values = {name: translated(value) if isinstance(value, str) else value for name, value in text.values.items()}
    return message.format_map(values) if values else str(message)


def current_language() -> str:
    return _language.get()


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Phrases are `translated` into this language meanwhile."""
    if language not in LANGUAGES:
        raise LpmError(f"unknown language {language!r}; the languages are {', '.join(LANGUAGES)}")
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)
