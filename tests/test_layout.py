"""The shape of the source that docs/architecture.md describes. `lint-imports` checks the layers."""

import ast
import configparser
from collections import Counter
from pathlib import Path

import networkx

ROOT = Path(__file__).parent.parent
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for path in (ROOT / "lpm").rglob("*.py")
}
PACKAGES = [path.parent for path in (ROOT / "lpm").rglob("__init__.py")]


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in MODULES else node.module


def test_no_modules_import_each_other_in_a_circle():
    graph = networkx.DiGraph((name, other) for name, tree in MODULES.items() for other in imported(tree))
    assert [members for members in networkx.strongly_connected_components(graph) if len(members) > 1] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in MODULES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_is_crowded():
    assert [folder.name for folder in PACKAGES if len(list(folder.glob("[!_]*.py"))) > 20] == []


def test_every_package_is_installed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    found = {".".join(folder.relative_to(ROOT).parts) for folder in PACKAGES}
    assert set(setup["options"]["packages"].split()) == found | {"lpm.grammar"}
