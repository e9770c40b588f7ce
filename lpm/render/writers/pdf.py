"""Compiling a LaTeX document with the TeX that is installed."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path

from lpm.base.errors import LimitError, LpmError
from lpm.render.writers.latex import engine_for

_MOST_SECONDS = 300


def to_pdf(tex: str) -> bytes:
    engine = engine_for(tex)
    program = shutil.which(engine)
    if program is None:
        raise LpmError(
            f"a PDF needs {engine}, which is not installed; install TeX Live or MiKTeX, or write .tex or .html"
        )
    with tempfile.TemporaryDirectory(prefix="lpm-") as folder:
        Path(folder, "report.tex").write_text(tex, encoding="utf-8", errors="replace")
        command = [program, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
        try:
            done = subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise LimitError(f"{engine} did not finish within {_MOST_SECONDS} s; write .tex or .html instead") from None
        log = Path(folder, "report.log")
        lines = (log.read_bytes() if log.exists() else done.stdout).decode("utf-8", "replace").splitlines()
        # A letter that no font has would silently be left out.
        fault = next((line for line in lines if line.startswith(("!", "Missing character"))), None)
        if done.returncode or fault:
            reason = (fault or "no reason given").strip("! ")
            raise LpmError(f"{engine} could not make the PDF ({reason}); write .tex or .html instead")
        return Path(folder, "report.pdf").read_bytes()
