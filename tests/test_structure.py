"""The rooms of the package, and the direction of imports between them."""

import ast
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

PACKAGE = ROOT / "flpgen"
#: From the ground up. A part imports only from itself and from the rows before its own.
ROWS = [
    "_version errors arrays",
    "files values",
    "milp runtime",
    "problem text",
    "sheets",
    "readers layout",
    "formulations exact",
    "solvers search bounds",
    "builtin",
    "api",
    "library",
    "__init__",
    "web",
    "cli",
    "__main__",
]
ROW = {part: number for number, row in enumerate(ROWS) for part in row.split()}
MODULES = {".".join(path.relative_to(PACKAGE).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def imported(module):
    """The modules of flpgen that this one imports anywhere, also in a function or only for its types."""
    names = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    own = {name.removeprefix("flpgen.") for name in names if name.startswith("flpgen.")}
    return (own | ({"__init__"} if "flpgen" in names else set())) & MODULES.keys()


@pytest.mark.parametrize("part", sorted({module.split(".")[0] for module in MODULES}))
def test_imports_point_one_way(part):
    for module in MODULES:
        if module.split(".")[0] == part:
            others = {name.split(".")[0] for name in imported(module)} - {part}
            assert [other for other in others if ROW[other] >= ROW[part]] == [], module


def test_no_modules_import_each_other_in_a_circle():
    order = list(TopologicalSorter({module: imported(module) for module in MODULES}).static_order())
    assert order.index("problem.clearance") < order.index("problem.instance")


def test_the_reader_of_sheets_imports_nothing_of_the_guesser():
    strict = [name for name in MODULES if name.startswith(("sheets.reading.", "sheets.mapping", "sheets.keys"))]
    used = {name for module in strict for name in imported(module) if name.startswith("sheets.")}
    assert len(strict) > 10 and used <= set(strict)


def test_the_server_calls_only_the_api():
    used = {name.split(".")[0] for module in MODULES if module.startswith("web.") for name in imported(module)}
    assert used == {"web", "__init__", "api", "errors", "files"}


def test_few_files_are_loose_and_packages_only_introduce_themselves():
    assert len([path for path in PACKAGE.iterdir() if path.is_file()]) <= 8
    assert len(list(PACKAGE.glob("search/*.py"))) <= 8
    for path in set(PACKAGE.glob("*/**/__init__.py")) - {PACKAGE / "cli" / "__init__.py"}:
        tree = ast.parse(path.read_text())
        assert ast.get_docstring(tree) and len(tree.body) == 1, path


def test_the_tests_and_the_contributors_page_mirror_the_packages():
    packages = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert {path.parent.name for path in ROOT.glob("tests/*/test_*.py")} <= packages
    page = (ROOT / "docs" / "contributing.md").read_text()
    assert [package for package in packages if f"`{package}/`" not in page] == []
