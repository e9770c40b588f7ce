import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from lpm.cli.main import main

# The tests run side by side already, and threads that wait for a core are slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parent.parent


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err

        def not_json(name):
            raise ValueError(f"{name} is not strict JSON")

        return json.loads(self.out, parse_constant=not_json)


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process."""

    def run(*argv):
        capsys.readouterr()
        status = main([str(arg) for arg in argv])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes in a file and gives its path."""

    def save(content, name="model.lpm"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def program():
    """Finds a program that a test needs. The test is skipped without it, except in CI."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def typeset(program, tmp_path):
    """Compiles LaTeX with the engine that its first line names, checks the log, and gives the PDF's text."""

    def compile_(tex):
        engine = "xelatex" if "xelatex" in tex.partition("\n")[0] else "pdflatex"
        (tmp_path / "page.tex").write_text(tex, encoding="utf-8")
        command = [program(engine), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=200)
        log = (tmp_path / "page.log").read_text(encoding="utf-8", errors="replace")
        assert done.returncode == 0, log[-2000:]
        assert [line for line in log.splitlines() if line.startswith(("Overfull", "Missing character"))] == []
        command = [program("pdftotext"), "-layout", "page.pdf", "-"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True).stdout

    return compile_
