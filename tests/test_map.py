"""The map of the package, in its docstring and in CONTRIBUTING.md, matches the files."""

import ast
import re
from pathlib import Path

import pytest

import qrslib

PACKAGE = Path(qrslib.__file__).parent
MAP = qrslib.__doc__.partition("\n\n")[2]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for pattern in ("*.py", "dsp/*.py", "methods/*.py")
    for path in PACKAGE.glob(pattern)
    if path.stem != "__init__"
}


def imports(module):
    """The modules that this one imports itself."""
    names = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return {name for name in MODULES if f"qrslib.{name}" in names}


def needs(*modules):
    """These modules, and all that they import at any remove."""
    found = set(modules)
    while more := set().union(*map(imports, found)) - found:
        found |= more
    return found


def within(folder, modules):
    return {name.partition(".")[2] for name in modules if name.startswith(f"{folder}.")}


@pytest.fixture(scope="module")
def rows():
    """For each chapter, the names in each column. A line with no chapter continues the last."""
    table, chapter = {}, None
    for line in re.findall(r"^\|(.*)\|$", MAP, re.MULTILINE)[2:]:
        number, *cells = line.split("|")
        chapter = number.strip() or chapter
        for names, cell in zip(table.setdefault(chapter, ([], [], [])), cells, strict=True):
            names += re.findall(r"\w+", cell)
    return table


def test_the_guide_has_the_same_map(pytestconfig):
    assert MAP in (pytestconfig.rootpath / "CONTRIBUTING.md").read_text("utf-8")


@pytest.mark.parametrize(("column", "folder"), [(0, "methods"), (1, "dsp")])
def test_every_file_is_listed_once(rows, column, folder):
    listed = [name for row in rows.values() for name in row[column]]
    assert sorted(listed) == sorted(within(folder, MODULES))


def test_a_method_stands_at_the_chapter_that_bears_its_name(rows, pytestconfig):
    for page in pytestconfig.rootpath.glob("chapters/[0-9]*.md"):
        number, _, name = page.stem.partition("-")
        assert (name in qrslib.METHODS) == (name in rows.get(number.lstrip("0"), [[]])[0]), name


def test_a_part_stands_at_the_first_chapter_that_needs_it(rows):
    earlier = set()
    for chapter, (methods, parts, _) in rows.items():
        needed = within("dsp", needs("detection", *(f"methods.{name}" for name in methods)))
        assert set(parts) == needed - earlier, f"chapter {chapter}"
        earlier |= needed


def test_what_a_method_borrows_is_listed(rows):
    shared = {*rows["3"][0], *rows["3"][1]}
    for chapter, (methods, parts, borrowed) in rows.items():
        used = set().union(*(imports(f"methods.{name}") for name in methods))
        expected = (within("dsp", used) | within("methods", used)) - {*shared, *methods, *parts}
        assert set(borrowed) == expected, f"chapter {chapter}"


def test_the_prose_names_every_folder_and_only_files_that_exist():
    named = {name.replace("/", ".") for name in re.findall(r"`([\w/]+?)(?:\.py|/)`", MAP)}
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders <= named <= folders | MODULES.keys()
