"""The words that say what became of a unit, and telling a column of flags or counts by its cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum

from lpm.formats.life_data.columns import folded


class Outcome(Enum):
    FAILED = "at its time"
    FAILED_EARLIER = "by its time: left censored"
    FAILED_BETWEEN = "between two inspections: interval censored"
    SURVIVED = "still working: right censored"


YES_OR_NO = {
    **dict.fromkeys("1 1.0 1,0 yes y true да истина 是".split(), True),
    **dict.fromkeys("0 0.0 0,0 no n false нет ложь 否".split(), False),
}
_WORDS = {
    Outcome.FAILED: "f, failed, failure, fail, exact, отказ, отказал, 失效, 故障",
    Outcome.FAILED_EARLIER: "lc, left censored, цензурировано слева, 左删失, 左截尾",
    Outcome.FAILED_BETWEEN: "ic, interval, interval censored, интервал, 区间删失",
    Outcome.SURVIVED: "s, c, rc, censored, right censored, cens, susp, suspended, suspension, survived, survivor, "
    "working, running, работает, исправен, приостановка, цензурировано, цензурировано справа, "
    "删失, 截尾, 右删失, 右截尾, 未失效",
}
OUTCOMES = {word: outcome for outcome, words in _WORDS.items() for word in words.split(", ")}

_MARKS = {"x", "*", "+", ">", "t", "l", "r", "i", "-1", "ok", "pass", "passed", "dead", "alive", "left", "right"}
_NOT_COUNTS = re.compile(r"batch|lot|year|партия|год|批次|批号|(time|stress|время|нагрузка|时间|应力)\b.*")
_SERIALS = re.compile(r"(.*\b)?(id|no\.?|serial|sn|s/n|index|row|unit|item|sample|specimen|номер)|#|no .*|.*[编序]号")


def flag_word(text: str) -> str:
    """'Right-Censored' and 'susp.' as the tables above spell them."""
    return re.sub(r"(?<=\w)[-_](?=\w)", " ", folded(text)).removesuffix(".")


def look_like_flags(texts: Sequence[str]) -> bool:
    """Most cells decide, so that a slip of the pen does not hide a column."""
    words = {text: flag_word(text) for text in set(texts)}
    if len(words) == 1 and words[texts[0]] in YES_OR_NO:
        return False  # the same for all units, so at most it says that all failed
    filled = [words[text] for text in texts if text]
    flags = [word for word in filled if word in OUTCOMES or word in _MARKS or word in YES_OR_NO]
    return len(flags) > 0.7 * len(filled)


def _whole_numbers(texts: Sequence[str]) -> list[int] | None:
    matches = [re.fullmatch(r"(\d{1,9})(?:[.,]0)?", re.sub(r"[\s,](?=\d{3}\b)", "", text)) for text in texts if text]
    numbers = [int(match[1]) for match in matches if match]
    return numbers if len(numbers) > 0.7 * len(matches) else None


def number_the_rows(texts: Sequence[str]) -> bool:
    numbers = _whole_numbers(texts) or []
    return len(numbers) > 2 and sorted(numbers) == list(range(min(numbers), min(numbers) + len(texts)))


def look_like_counts(name: str, texts: Sequence[str]) -> bool:
    numbers = _whole_numbers(texts)
    if numbers is None or set(texts) in ({"0"}, {"1"}) or number_the_rows(texts) or _NOT_COUNTS.fullmatch(folded(name)):
        return False
    return not (_SERIALS.fullmatch(flag_word(name)) and len(set(numbers)) == len(numbers))
