"""Imports run one way, and a module keeps its underscored names to itself."""

import ast
import inspect
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

import symtensor as st
from tests.shared_data import ROOT

# Each may import only itself and those before it.
LAYERS = [
    *(
        "version",
        "wording",
        "errors",
        "files",
        "greek",
        "progress",
        "arguments",
        "exact",
        "groups",
        "representations",
    ),
    *(
        "tensors",
        "crystals",
        "questions",
        "multipoles",
        "models",
        "checking",
        "writing",
        "results",
        "figures",
    ),
    *("screening", "api", "stf", "app", "__main__"),
]
INSIDE_CRYSTALS = ["structure", "search", "readers"]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "symtensor").rglob("*.py")
    if path != ROOT / "symtensor" / "__init__.py"
}


def imports_of(module):
    found = set()
    for node in ast.walk(SOURCES[module]):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            named = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in SOURCES else node.module for name in named}
    return {name for name in found if name.split(".")[0] == "symtensor"}


def folders_imported_by(folder, depth=1):
    modules = [module for module in SOURCES if module.startswith(f"symtensor.{folder}.")]
    assert modules
    names = {name for module in modules for name in imports_of(module)}
    return {".".join(name.split(".")[1 : depth + 1]) for name in names}


def test_no_module_imports_from_a_higher_layer():
    assert len(SOURCES) > 100
    for module in SOURCES:
        own = LAYERS.index(module.split(".")[1])
        for name in imports_of(module):
            # The package itself is the public API, which only the applications use.
            layer = LAYERS.index(name.split(".")[1] if "." in name else "app")
            assert layer <= own, f"{module} imports {name}"


def test_reading_stands_on_searching_and_that_on_structures():
    for n, folder in enumerate(INSIDE_CRYSTALS):
        higher = {f"crystals.{each}" for each in INSIDE_CRYSTALS[n + 1 :]}
        assert not folders_imported_by(f"crystals.{folder}", depth=2) & higher


def test_writers_know_no_physics():
    assert folders_imported_by("writing") <= {"writing", "exact", "greek", "errors", "version"}


def test_there_is_no_import_cycle():
    graph = {module: imports_of(module) & SOURCES.keys() for module in SOURCES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_the_libraries_of_the_tests_are_not_used():
    names = set()
    for node in (node for tree in SOURCES.values() for node in ast.walk(tree)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names |= {node.module} if isinstance(node, ast.ImportFrom) else {each.name for each in node.names}
    libraries = {name.split(".")[0] for name in names} - sys.stdlib_module_names
    assert "spglib" in libraries and not libraries & {"spinspg", "spgrep", "scipy", "moyopy"}


@pytest.mark.parametrize(
    ("command", "most", "unused"),
    [
        (
            "tensor 136.499 M3",
            165,
            (
                "gemmi",
                "symtensor.results.overviews",
                "symtensor.results.multipoles",
                "symtensor.crystals.search.parent",
            ),
        ),
        ("report MnTe --brief", 265, ()),
    ],
)
def test_a_command_imports_only_what_it_needs(command, most, unused):
    script = "import sys; from symtensor.app.cli import main; assert not main(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script, *command.split()], cwd=ROOT)
    imported = set(printed.splitlines()[-1].decode().split())
    assert 100 < sum(name.startswith("symtensor.") for name in imported) <= most
    readers = (f"symtensor.crystals.readers.{each}" for each in ("cif", "vasp", "objects"))
    assert not imported & {"sympy", "tqdm", "symtensor.writing.latex", *readers, *unused}


def test_every_public_function_lives_in_api():
    values = [getattr(module, name) for module in (st, st.stf) for name in module.__all__]
    assert {each.__module__.split(".")[1] for each in values if inspect.isfunction(each)} == {"api"}


def is_private(name):
    of_libraries = ("_replace", "_asdict", "_fields", "_exit", "_SubParsersAction")
    return name.startswith("_") and not name.startswith("__") and name not in of_libraries


def test_no_module_reads_the_underscored_names_of_another():
    for module, tree in SOURCES.items():
        nodes = list(ast.walk(tree))
        members = [each for node in nodes if isinstance(node, ast.ClassDef) for each in node.body]
        own = {each.target.id for each in members if isinstance(each, ast.AnnAssign)}
        own |= {each.name for each in members if isinstance(each, ast.FunctionDef)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "super()"):
                assert not is_private(node.attr) or node.attr in own, f"{module} reads {ast.unparse(node)}"
            elif isinstance(node, ast.ImportFrom):
                assert not any(is_private(alias.name) for alias in node.names), module
