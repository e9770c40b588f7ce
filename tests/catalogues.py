"""The phrases in lpm's source. Run with a language's code, it brings that catalogue up to date, or starts it."""

import subprocess
import sys
from pathlib import Path

import polib

PACKAGE = Path(__file__).resolve().parent.parent / "lpm"


def path_of(language):
    return PACKAGE / "base" / "catalogues" / f"{language}.po"


def template():
    sources = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
    markers = ["--keyword", "--keyword=phrase", "--keyword=sentence", "--keyword=counted:1,2"]
    command = ["xgettext", *markers, "--from-code=UTF-8", "--no-location", "--output=-", *sources]
    return subprocess.run(command, cwd=PACKAGE, capture_output=True, check=True).stdout


def messages():
    """The plural of each message, which is empty for most."""
    return {entry.msgid: entry.msgid_plural for entry in polib.pofile(template().decode())}


def update(language):
    path = path_of(language)
    command = ["msginit", "--no-translator", f"--locale={language}.UTF-8", "--input=-"]
    if path.exists():
        command = ["msgmerge", "--quiet", path, "-"]
    subprocess.run([*command, "--width=120", f"--output-file={path}"], input=template(), check=True)


if __name__ == "__main__":
    for code in sys.argv[1:]:
        update(code)
