"""Matplotlib figures in one style, with users' text as text and fonts that can show it."""

from __future__ import annotations

import io
import logging
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from lpm.base.errors import LpmError
from lpm.base.isolation import settings_lock
from lpm.base.phrases import phrase
from lpm.files import extension_of

FORMATS = ("png", "svg", "pdf")
_USUAL_FONT = "DejaVu Sans"  # comes with Matplotlib; has Latin, Greek and Cyrillic

_STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.88",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "pdf.fonttype": 3,
    "svg.hashsalt": "lpm",
    "savefig.dpi": 300,
}
# These steer the host's windows, and no figure of ours.
_LEFT_ALONE = ("backend", "backend_fallback", "interactive")

_settings_lock = settings_lock()


def format_of(path: str | os.PathLike[str]) -> str:
    extension = extension_of(path)[1:]
    if extension not in FORMATS:
        raise LpmError(f"cannot tell the format of '{os.fspath(path)}'; name it .png, .svg or .pdf")
    return extension


def _lacking(path: str, characters: set[str]) -> set[str]:
    try:
        known = font_manager.get_font(path).get_charmap()
    except (OSError, RuntimeError):
        return characters
    return {char for char in characters if ord(char) not in known}


def _family_in(path: str) -> str:
    """A collection of CJK fonts has the Japanese letter forms first, and the Chinese ones further on."""
    chinese = (font.name for font in font_manager.fontManager.ttflist if font.fname == path and "CJK SC" in font.name)
    return min(chinese, key=len, default=font_manager.get_font(path).family_name)


def _fonts_for(texts: Iterable[str]) -> list[str]:
    wanted = {char for text in texts for char in text if char.isprintable()}
    missing = _lacking(font_manager.findfont(_USUAL_FONT), wanted)
    families = [_USUAL_FONT]
    # Matplotlib's own list is a cache, which misses fonts installed since.
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda path: ("Sans" not in path, "Regular" not in path, path)):
        if missing and (left := _lacking(path, missing)) != missing:
            if all(font.fname != path for font in font_manager.fontManager.ttflist):
                font_manager.fontManager.addfont(path)
            families.append(_family_in(path))
            missing = left
    if missing:
        raise LpmError(
            phrase(
                "no installed font has the letters {letters}; install one, such as Noto Sans CJK",
                letters=" ".join(sorted(missing)[:8]),
            )
        )
    return families


@contextmanager
def _borrowed(settings: Mapping[Any, Any]) -> Iterator[None]:
    """Unlike `rc_context`, this puts back only what it changed, and so keeps what another thread sets meanwhile."""
    current: Any = matplotlib.rcParams
    # `_get` and `_set` are stable API despite their names; they skip the warnings about deprecated settings.
    hosts = {key: current._get(key) for key, value in settings.items() if current._get(key) != value}
    try:
        for key in hosts:
            current._set(key, settings[key])
        yield
    finally:
        for key, value in hosts.items():
            if current._get(key) is settings[key]:
                current._set(key, value)


@contextmanager
def own_settings() -> Iterator[None]:
    """Matplotlib's defaults and lpm's style, whatever the host has set. They are global, so threads take turns."""
    defaults: Any = matplotlib.rcParamsDefault
    settings = {key: defaults._get(key) for key in defaults if key not in _LEFT_ALONE}
    with _settings_lock, _borrowed({**settings, **matplotlib.RcParams(_STYLE)}):
        yield


@contextmanager
def _quietly() -> Iterator[None]:
    """Without Matplotlib's remarks on fallback fonts and on crowded layouts."""
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "constrained_layout not applied")
            yield
    finally:
        logger.setLevel(level)


@contextmanager
def canvas(texts: Iterable[str], size: tuple[float, float] = (6.0, 3.8)) -> Iterator[Figure]:
    """`texts` are all the users' words that the figure will show. The size is in inches."""
    with own_settings(), _quietly(), _borrowed({"font.family": _fonts_for(texts)}):
        yield Figure(size, layout="constrained")


def figure_bytes(figure: Figure, format: str) -> bytes:
    """Without a date, so that the same figure gives the same file."""
    buffer = io.BytesIO()
    metadata = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}}.get(format)
    figure.savefig(buffer, format=format, metadata=metadata, bbox_inches="tight")
    return buffer.getvalue()
