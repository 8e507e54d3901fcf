"""The rules of CONTRIBUTING.md that can be read off a chapter's source."""

import ast
import re
from pathlib import Path

import jupytext
import pytest
from pybtex.database import parse_file
from pybtex.style.sorting.author_year_title import SortingStyle

from qrslib.book import cases
from qrslib.book.topics import collect
from qrslib.recordings.catalogue import BOOK_RECORDS, locate

CHAPTERS = sorted(Path(__file__).parents[2].glob("chapters/[0-9]*.md"))


@pytest.fixture(params=CHAPTERS, ids=lambda path: path.stem[3:].replace("-", "_"))
def text(request):
    return request.param.read_text("utf-8")


@pytest.fixture
def cells(text):
    return [cell for cell in jupytext.reads(text, "md:myst").cells if cell.cell_type == "code"]


def calls(cells, *names):
    nodes = (node for cell in cells for node in ast.walk(ast.parse(cell.source)))
    return [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) in names]


def test_a_picture_comes_before_any_code(cells):
    assert "hide-input" in cells[0].metadata.get("tags", ())
    assert calls(cells[:1], "book.show", "book.widget")


def test_whatever_is_numbered_has_a_label(cells):
    """A running notebook finds the site's number by the label."""
    for call in calls(cells, "book.show", "book.widget", "book.table"):
        assert "label" in {keyword.arg for keyword in call.keywords}, ast.unparse(call)[:80]


def test_no_cell_writes_a_role(cells):
    """A running notebook would show it as it is."""
    for cell in cells:
        assert re.findall(r"\{(?:numref|ref|eq|cite:\w|eval|doc)\}+`", cell.source) == []


def test_no_example_depends_on_a_download(cells):
    assert calls(cells, "book.case", "book.cohort") and not calls(cells, "book.load")


def test_every_exercise_has_a_difficulty(text):
    options = re.findall(r"\{exercise\}.*\n((?::.*\n)*)", text)
    assert options and all(":difficulty:" in each for each in options)


def test_four_works_and_further_reading(text):
    cited = {
        key.strip() for keys in re.findall(r"\{cite:\w+\}`(.*?)`", text) for key in keys.split(",")
    }
    assert len(cited) >= 4 and "\n## Further reading\n" in text


def test_fetch_gets_every_case_and_under_60_mb(records):
    entries = collect(cases.__name__, "CASES").values()
    for members in (each if isinstance(each, list) else [each] for each in entries):
        assert {member.record for member in members} <= set(BOOK_RECORDS)
        assert any(member.stand_in and member.otherwise for member in members), members[0].record
    paths = [records / folder / f for folder, files in map(locate, BOOK_RECORDS) for f in files]
    assert sum(path.stat().st_size for path in paths) < 60e6


def test_the_bibliography_is_all_cited_and_sorts_by_first_author():
    folder = CHAPTERS[0].parent
    entries = parse_file(folder / "references.bib").entries
    prose = "".join(page.read_text("utf-8") for page in folder.glob("*.md"))
    assert set(entries) == set(re.findall(r"\{cite:\w+\}`(.*?)`", prose))
    ordered = SortingStyle().sort(entries.values())
    names = [str(each.persons["author"][0]) for each in ordered if "author" in each.persons]
    initials = [name.lstrip("{")[0].upper() for name in names]
    assert initials == sorted(initials)
