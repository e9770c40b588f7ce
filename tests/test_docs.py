"""Every snippet in the manual runs, and shows what it says it shows."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import lpm
from lpm.base import limits
from lpm.cli.main import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def matches(shown, printed):
    """A line "..." stands for any lines."""
    pattern = "".join(
        "(?:.*\n)*?" if line.strip() == "..." else re.escape(line.rstrip()) + " *\n" for line in shown.splitlines()
    )
    return re.fullmatch(pattern, printed) is not None


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_and_links(page, cli, tmp_path, monkeypatch):
    """An lpm block whose first line is "# NAME.lpm" is saved under that name for the blocks after it."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    names = {}
    for kind, body in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text):
        if kind == "lpm" and (named := re.match(r"# (\w+\.lpm)\n", body)):
            Path(named[1]).write_text(body, encoding="utf-8")
        elif kind == "lpm":
            assert lpm.loads(body).warnings == ()
        elif kind == "pycon":
            session = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session, clear_globs=False).failed == 0
            names = session.globs
        elif kind == "console":
            for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", body):
                program, *args = shlex.split(command)
                run = cli(*args)
                assert program == "lpm" and matches(shown, run.err + run.out), f"$ {command}\n{run.err}{run.out}"
    for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", re.sub(r"(?ms)^```.*?^```|`[^`\n]*`", "", text)):
        assert (page.parent / target).exists(), target


def test_the_manual_covers_every_page_command_and_limit():
    readme, commands, stated = (
        path.read_text(encoding="utf-8") for path in (PAGES[0], ROOT / "docs/commands.md", ROOT / "docs/limits.md")
    )
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [command for command in COMMANDS if f"`{command}" not in commands] == []
    values = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert [name for name, value in values.items() if not re.search(rf"(?<![\d,]){value:,}(?!,?\d)", stated)] == []


def test_the_notebook_runs(examples):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(examples / "tour.ipynb", as_version=4)
    NotebookClient(
        notebook, timeout=200, resources={"metadata": {"path": examples}}, extra_arguments=["--ip=127.0.0.1"]
    ).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(r"\frac{49}{60 \lambda}" in output.get("data", {}).get("text/latex", "") for output in outputs)
