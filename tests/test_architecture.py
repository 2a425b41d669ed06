"""Rules for the package's structure. import-linter checks the order of its floors."""

import ast
import tomllib
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
NAMED_TUPLE_API = ("_asdict", "_fields", "_replace")  # public, despite the underscore


def modules_in(folder):
    """Each module's syntax tree, by its path."""
    return {
        file.relative_to(folder).as_posix(): ast.parse(file.read_text(encoding="utf-8"))
        for file in sorted(folder.rglob("*.py"))
    }


def import_cycle(package, ignored=()):
    """One cycle, or None. Imports in functions and under TYPE_CHECKING count."""
    graph = grimp.build_graph(package, cache_dir=None)
    imports = {
        module: {
            other
            for other in graph.find_modules_directly_imported_by(module)
            if f"{module} -> {other}" not in ignored
        }
        for module in graph.modules
    }
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return None


def repeated_class_names(modules):
    places = defaultdict(list)
    for path, tree in modules.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                places[node.name.lstrip("_")].append(path)
    return {name: paths for name, paths in places.items() if len(paths) > 1}


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NAMED_TUPLE_API


def is_on_self(attribute):
    return ast.unparse(attribute.value) in ("self", "cls", "super()")


def names_defined_in(tree):
    """Its functions, classes, globals, and its classes' members."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        if isinstance(node, ast.Module | ast.ClassDef):
            for line in node.body:
                if isinstance(line, ast.Assign | ast.AnnAssign):
                    stored = (each for each in ast.walk(line) if isinstance(each, ast.Name))
                    names |= {each.id for each in stored if isinstance(each.ctx, ast.Store)}
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and is_on_self(node):
            names.add(node.attr)
    return names


def private_uses(modules, package):
    """Uses of a private name that only another module defines.

    Members go by name, since types are not inferred. One that no module defines is a library's,
    and a subclass may use its base's through `self`.
    """
    defined = {path: names_defined_in(tree) for path, tree in modules.items()}
    ours, uses = set().union(*defined.values()), set()
    for path, tree in modules.items():
        foreign = ours - defined[path]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                if node.level or node.module.partition(".")[0] == package:
                    uses |= {(path, each.name) for each in node.names}
            elif isinstance(node, ast.Attribute) and node.attr in foreign and not is_on_self(node):
                uses.add((path, node.attr))
    return {(path, name) for path, name in uses if is_private(name)}


@pytest.fixture(scope="module")
def modules():
    return modules_in(ROOT / "som_widget")


def test_no_modules_import_each_other():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    contracts = settings["tool"]["importlinter"]["contracts"]
    ignored = [line for each in contracts for line in each.get("ignored_imports", [])]
    assert import_cycle("som_widget", ignored) is None


def test_no_two_classes_share_a_name(modules):
    assert repeated_class_names(modules) == {}


def test_no_module_uses_anothers_private_names(modules):
    assert private_uses(modules, "som_widget") == set()


FAULTY = {
    "__init__.py": "",
    "a.py": """
from typing import TYPE_CHECKING
if TYPE_CHECKING:
    from faulty import b
_LIMIT = 1
class Box:
    def __init__(self):
        self._lid = None
    def copy(self, other):
        return other._lid
""",
    "b.py": """
from collections import _tuplegetter
class _Box: ...
def peek(box, row):
    from faulty.a import _LIMIT
    return box._lid, row._asdict()
""",
}


def test_the_checks_find_each_fault(tmp_path, monkeypatch):
    (folder := tmp_path / "faulty").mkdir()
    for name, text in FAULTY.items():
        (folder / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    assert set(import_cycle("faulty")) == {"faulty.a", "faulty.b"}
    assert import_cycle("faulty", ["faulty.a -> faulty.b"]) is None
    assert repeated_class_names(modules_in(folder)) == {"Box": ["a.py", "b.py"]}
    assert private_uses(modules_in(folder), "faulty") == {("b.py", "_LIMIT"), ("b.py", "_lid")}
