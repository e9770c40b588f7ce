"""lpm's guess at an encoding against charset-normalizer's, on short Russian and Chinese models and tables.

The words come from the system's message catalogues, so neither guess was tuned on them. A guess is right if it gives
the text back. Usage: python tests/benchmarks/encoding_guess.py [FOLDER_OF_LOCALES]
"""

import gettext
import random
import re
import sys
from pathlib import Path

from charset_normalizer import from_bytes

from lpm import LpmError, files

LANGUAGES = {"ru": ("cp1251", "[А-яЁё]{3,12}"), "zh_CN": ("gbk", "[一-龥]{2,5}")}
FILES_OF_EACH_KIND = 100


def words_of(folder, pattern):
    words = set()
    for path in folder.glob("LC_MESSAGES/*.mo"):
        with path.open("rb") as file:
            try:
                messages = gettext.GNUTranslations(file)._catalog.values()
            except (OSError, ValueError, IndexError):
                continue
        words.update(word for word in re.findall(r"\w+", " ".join(messages)) if re.fullmatch(pattern, word))
    return sorted(words)


def model(words):
    components = "".join(f"component {word}: exp(1e-4 /h)\n" for word in words)
    return f"mission 1000 h\n{components}system Y = {' | '.join(words)}\n"


def table(words):
    rows = [words, *([str(137 * row + column) for column in range(len(words))] for row in range(1, 9))]
    return "".join(";".join(row) + "\n" for row in rows)


def by_lpm(data):
    try:
        return files.decode(data, "sample").source.text
    except LpmError:
        return None


def by_library(data):
    return str(from_bytes(data).best())


def by_library_among_ours(data):
    return str(from_bytes(data, cp_isolation=["utf_8", "cp1251", "gbk", "cp1252"]).best())


def main(locales="/usr/share/locale"):
    rng = random.Random(0)
    print("language  words  files  lpm  charset-normalizer  the same among lpm's encodings")
    for language, (encoding, pattern) in LANGUAGES.items():
        words = words_of(Path(locales, language), pattern)
        words = [word for word in words if word.encode(encoding, "replace").decode(encoding) == word]
        for count in (1, 2, 4, 8, 16):
            texts = [kind(rng.sample(words, count)) for kind in (model, table) for _ in range(FILES_OF_EACH_KIND)]
            guesses = (by_lpm, by_library, by_library_among_ours)
            right = [sum(guess(text.encode(encoding)) == text for text in texts) for guess in guesses]
            print(f"{language:8} {count:6} {len(texts):6} {right[0]:4} {right[1]:19} {right[2]:31}")


if __name__ == "__main__":
    main(*sys.argv[1:])
