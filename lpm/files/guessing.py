"""Guessing the encoding of a file that does not state it.

A model may have one or two words outside ASCII, which is too few for charset-normalizer.
tests/benchmarks/encoding_guess.py compares the two.
"""

from __future__ import annotations

import re
from collections.abc import Iterable


def guess_encoding(data: bytes) -> str | None:
    """None for UTF-8. The legacy code pages differ in how much their reading looks like their own language."""
    head = data[:4000]
    if head.count(0) > len(head) // 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    readings = {}
    for encoding in ("utf-8", *_LIKELIHOOD):
        try:
            readings[encoding] = data.decode(encoding)[:200_000]
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8":
            return "gbk" if _is_disguised_chinese(readings[encoding]) else None
    return max(readings, key=lambda encoding: _LIKELIHOOD[encoding](readings[encoding]), default=None)


def _is_disguised_chinese(text: str) -> bool:
    """A few words in GBK can be valid UTF-8 too, and then come out as phonetic or archaic letters: 系统 as ϵͳ."""
    if text.isascii() or max(text) > "\u07ff":
        return False
    unlikely = re.search("[\u025a-\u02af\u02bd-\u02c5\u0370-\u0373\u0460-\u0489]", text)
    return bool(unlikely) and _like_chinese(text.encode().decode("gbk", "replace")) > 0.99


# Signs that any language uses. Those of the second kind, if they touch a foreign letter, are half of a Chinese one.
_SIGNS = re.compile(r"[\xa0“”„‘’«»–—…]|°(?=С\b)|(?<![^\0-\xa0])[№°±×·µ¬§](?![^\0-\xa0])")


def _share(text: str, likely: Iterable[str]) -> float:
    foreign = sum(not char.isascii() for char in text)
    fitting = sum(1 for run in likely for char in run if not char.isascii())
    return (fitting + len(_SIGNS.findall(text))) / max(foreign, 1)


def _like_russian(text: str) -> float:
    # A Latin symbol often has a Russian subscript: Tср.
    words = re.findall(r"(?:[A-Za-z](?=[А-яЁё]{2}))?([^\W\d_µ]+)", text)
    return _share(
        text,
        (
            word
            for word in words
            if re.fullmatch("[А-ЯЁ]+|(?:[А-ЯЁ]?[а-яё]+)+", word)
            and (len(word) < 4 or word.isupper() or re.search("[аеёиоуыэюя]", word))
            and not re.search("[а-яё][А-ЯЁ][а-яё]?$|^[а-яё][А-ЯЁ]|^[ЪЫЬъыь]", word)
        ),
    )


def _like_chinese(text: str) -> float:
    # Rows A1-A3 of GB 2312 hold punctuation and B0-D7 the common characters. Lower-case Russian lands beyond them.
    def common(char: str) -> bool:
        code = char.encode("gb18030")
        return len(code) == 2 and code[1] > 0xA0 and (0xA1 <= code[0] <= 0xA6 or 0xB0 <= code[0] <= 0xD7)

    # Chinese is often also a row of Russian capitals, and takes an even count of bytes in every word by design.
    return 0.999 * _share(text, filter(common, _SIGNS.sub("", text)))


def _like_western(text: str) -> float:
    return 0.99 * _share(text, re.findall("(?<=[A-Za-z])[À-ÖØ-öø-ÿ]{1,2}|[À-ÖØ-öø-ÿ](?=[A-Za-z])", text))


_LIKELIHOOD = {"cp1251": _like_russian, "gbk": _like_chinese, "cp1252": _like_western}
