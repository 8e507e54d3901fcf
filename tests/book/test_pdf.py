"""The PDF and the zip of figures, of a small made-up book and, by `make test-pdf`, the real one."""

import io
import os
import re
import shutil
import subprocess
import sys
import unicodedata
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup
from PIL import Image
from pypdf import PdfReader

from qrslib.book.publishing import built, pdf
from qrslib.book.publishing.build import contents
from qrslib.recordings.catalogue import DATABASES

TOC = """\
format: jb-book
root: chapters/index
parts:
  - caption: Methods
    numbered: 2
    chapters:
      - file: chapters/01-figures
      - file: chapters/02-words
"""
FILLER = "The heart beats again and again, and every beat must be found. " * 9 + "\n\n"
FIGURES = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3, language: python}
---
# Figures

```{code-cell} ipython3
:tags: [hide-input]
from qrslib import book

def folded_away(gain=1, lead="I"):
    fig, (ax,) = book.panels("mV", height_in=5.5)
    ax.plot([0, gain])
    return fig

book.show(folded_away(), "A line at $f_s$.", alt="A rising line.", label="line", vector=True)
```

```{code-cell} ipython3
:tags: [remove-input]
book.widget(folded_away, "A gain.", alt="Another line.", label="gain",
            gain=book.Slider("Gain (dB)", [1, 7], start=7, play=True),
            lead=book.Slider("Lead", ["I", "<V1>"], start="<V1>"))
```

This paragraph moves up.

## Summary

That is all.
"""
WORDS = f"""\
(ch-words)=
# Words & "quotes"

{FILLER * 9}
## Wide things

$$ {" + ".join(f"x_{{{k}}}" for k in range(19))} $$ (sum)

```python
first = [{"1000, " * 30}"last_of_the_line"]
```

| {" | ".join(f"Heading{k}" for k in range(12))} |
|{"---|" * 12}
|{" 1 |" * 12}

```{{admonition}} An aside
:class: dropdown
Folded prose is printed.
```

{FILLER * 9}
## Summary

```{{exercise}} Count
:label: count
How many beats are in {{eq}}`sum`?
```

```{{solution}} count
Seventeen beats.
```
"""


def command(folder, module, *options, **variables):
    env = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB", "SOLUTIONS"))}
    line = [sys.executable, "-m", f"qrslib.book.{module}", *options]
    return subprocess.run(line, cwd=folder, env=env | variables, capture_output=True, text=True)


@pytest.fixture(scope="module")
def chromium(unavailable):
    try:
        return pdf.find_chromium()
    except pdf.PrintError as error:
        unavailable(str(error))


@pytest.fixture(scope="module")
def unprinted(pytestconfig, tmp_path_factory):
    """The made-up book's folder, after `make book`."""
    folder = tmp_path_factory.mktemp("a book")
    (folder / "chapters").mkdir()
    shutil.copy(pytestconfig.rootpath / "_config.yml", folder)
    files = {
        "_toc.yml": TOC,
        "chapters/references.bib": "",
        "chapters/index.md": "# Front\n\nRead [the words](02-words.md), and {eq}`sum`.",
        "chapters/01-figures.md": FIGURES,
        "chapters/02-words.md": WORDS,
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    done = command(folder, "build", CHROMIUM="/no/such/browser")
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def copy(unprinted, tmp_path):
    return shutil.copytree(unprinted, tmp_path / "copy")


def opened(folder, site):
    reader = PdfReader(site / "book.pdf")
    pages = [
        BeautifulSoup((site / f"chapters/{name}.html").read_text("utf-8"), "html.parser").article
        for name in contents(folder)
    ]
    texts = [unicodedata.normalize("NFKC", page.extract_text()) for page in reader.pages]
    return SimpleNamespace(site=site, reader=reader, articles=pages, texts=texts)


@pytest.fixture(scope="module")
def made_up(chromium, unprinted, tmp_path_factory):
    folder = shutil.copytree(unprinted, tmp_path_factory.mktemp("printed") / "a book")
    done = command(folder, "pdf")
    assert done.returncode == 0 and "Building" not in done.stdout, done.stderr
    return opened(folder, folder / "_build/html")


@pytest.fixture(scope="module", params=["made-up", pytest.param("real", marks=pytest.mark.site)])
def book(request, pytestconfig):
    if request.param == "made-up":
        return request.getfixturevalue("made_up")
    return opened(pytestconfig.rootpath, request.getfixturevalue("site"))


def letters(text):
    """Extraction is unsure of spaces, and typeset mathematics is not its source."""
    return re.sub(r"[^A-Za-z0-9]", "", re.sub(r"\\\(.*", "", text, flags=re.S))


def headings(book):
    found = [it for article in book.articles for it in article.select("h1, section > h2")]
    return [letters(it.get_text()) for it in found]


def bookmarks(outline):
    for item in outline:
        yield from bookmarks(item) if isinstance(item, list) else [item]


def begins_a_line(heading, text):
    lines = text.splitlines()
    return any(letters("".join(lines[k : k + 2])).startswith(heading) for k in range(len(lines)))


def body(text):
    """The lines of a page, without its foot, which comes first."""
    return [line for line in text.splitlines() if line.strip()][1:]


def test_every_page_after_the_title_has_its_number(book):
    for number, text in enumerate(book.texts[2:], start=3):
        assert text.startswith(str(number)), text[:200]


def test_the_contents_give_the_page_that_each_heading_is_on(book):
    front = book.reader.get_destination_page_number(book.reader.outline[1])
    lines = [line for text in book.texts[2:front] for line in body(text)]
    listed = [entry for line in lines if (entry := re.fullmatch(r"(.*\D)(\d+)\s*", line))]
    if "Solutions" in listed[-1][1]:
        assert body(book.texts[int(listed.pop()[2]) - 1])[0] == "Solutions to the exercises"
    for heading, entry in zip(headings(book), listed, strict=True):
        assert letters(entry[1]).startswith(heading)
        assert begins_a_line(heading, "\n".join(body(book.texts[int(entry[2]) - 1]))), entry[0]


def test_every_heading_has_a_bookmark_that_leads_to_it(book):
    marks = {letters(mark.title): mark for mark in bookmarks(book.reader.outline)}
    assert set(headings(book)) <= set(marks)
    for title, mark in marks.items():
        text = book.texts[book.reader.get_destination_page_number(mark)]
        assert title.lower() in letters(text).lower() or "Solutions" in title


def test_no_page_is_empty_or_ends_with_a_heading(book):
    inner = {letters(it.get_text()) for a in book.articles for it in a.select("h2, h3")}
    front = book.reader.get_destination_page_number(book.reader.outline[1])
    for number, text in enumerate(book.texts[front:], start=front + 1):
        assert body(text), f"page {number} is empty"
        assert letters(body(text)[-1]) not in inner - {""}, f"page {number}"


def test_links_lead_to_a_page_or_to_the_web(book):
    links = [link.get_object() for page in book.reader.pages for link in page.get("/Annots", ())]
    inside = {link["/Dest"] for link in links if "/Dest" in link}
    assert len(inside) > len(headings(book)) and inside <= set(book.reader.named_destinations)
    places = book.reader.named_destinations.values()
    assert None not in map(book.reader.get_destination_page_number, places)
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/Dest" not in link)


def test_no_markup_or_control_is_printed(book):
    left = r".*(?:\\\(|\\\[|\\frac|(?:Show|Hide) the code|^Play$|^book\.check\().*"
    assert re.findall(left, "\n".join(book.texts), flags=re.M) == []


def test_every_figure_is_with_its_caption_in_the_pdf_and_in_the_zip(book):
    figures = [it for article in book.articles for it in article.select("figure:has(img)")]
    archive = ZipFile(book.site / "figures.zip")
    assert len([name for name in archive.namelist() if name.endswith("png")]) == len(figures) > 0
    pages = [letters(text) for text in book.texts]
    for figure in figures:
        number, caption = (figure.select_one(f".caption-{it}").text for it in ("number", "text"))
        opening = letters(number + caption)[:30]
        found = [book.reader.pages[k] for k, text in enumerate(pages) if opening in text]
        assert len(found) == 1 or not letters(caption), number  # it may open with mathematics
        assert any(figure.source or page["/Resources"].get("/XObject") for page in found), number
        name = f"figure-{number.split()[1]}"
        assert Image.open(io.BytesIO(archive.read(f"{name}.png"))).width >= 600
        assert letters(archive.read(f"{name}.txt").decode()).startswith(letters(caption))


def test_exercises_and_solutions_give_each_others_pages(book):
    references = [
        (found[1], int(found[2]))
        for text in book.texts
        for found in re.finditer(r"(Exercise [\d.]+:)[^\n]*?\n?[^\n]*?on page\s*(\d+)", text)
    ]
    assert len(references) == 2 * sum(len(it.select("details.solution")) for it in book.articles)
    for exercise, page in references:
        assert exercise in book.texts[page - 1]


def test_the_site_links_to_both_and_the_pdf_can_be_mailed(book):
    assert handouts_linked(book.site) == {"book.pdf", "figures.zip"}
    assert (book.site / "book.pdf").stat().st_size < 20e6


def handouts_linked(site):
    page = site / "chapters/index.html"
    links = BeautifulSoup(page.read_text("utf-8"), "html.parser").select(".handouts a")
    assert all((page.parent / link["href"]).is_file() for link in links)
    return {link["href"].removeprefix("../") for link in links}


def test_what_paper_keeps_and_leaves_out(made_up):
    text = " ".join(" ".join(made_up.texts).split())
    assert "A gain. [Gain (dB): 7; Lead: <V1>]" in text
    assert "Folded prose is printed" in text and "folded_away" not in text
    assert "last_of_the_line" in text and "Heading11" in text
    assert [k for k, page in enumerate(made_up.texts, 1) if "Seventeen" in page] == [
        len(made_up.texts)
    ]


def test_a_link_to_another_chapter_leads_to_its_page(made_up):
    reader = made_up.reader
    links = [link.get_object() for link in reader.pages[3].annotations]
    places = [reader.named_destinations[it["/Dest"]] for it in links]
    chapter, equation = (made_up.texts[reader.get_destination_page_number(it)] for it in places)
    assert body(chapter)[1].startswith("2. Words") and "Wide things" in equation


def test_text_fills_the_hole_that_a_figure_leaves(made_up):
    (page,) = (text for text in made_up.texts if "This paragraph moves up" in text)
    assert "Figure 1.1" in page and "Figure 1.2" not in page


def test_the_book_alone_has_the_figures_and_no_dead_link(unprinted):
    site = unprinted / "_build/html"
    assert handouts_linked(site) == {"figures.zip"}
    archive = ZipFile(site / "figures.zip")
    assert b"<svg" in archive.read("figure-1.1.svg")
    assert archive.read("figure-1.1.txt").startswith(b"A line at $f_s$.\n\nAlt text: A rising")
    assert b"[Gain (dB): 7; Lead: <V1>]" in archive.read("figure-1.2.txt")
    assert re.search(rb"(?s)creativecommons.*PhysioNet", archive.read("README.txt"))


def test_every_database_is_credited():
    assert set(built.DATABASES) == set(DATABASES)


def test_a_cut_book_without_solutions(chromium, copy):
    (copy / "_toc.yml").write_text(TOC.replace("      - file: chapters/01-figures\n", ""))
    done = command(copy, "pdf", SOLUTIONS="no")
    assert done.returncode == 0 and "without solutions" in done.stdout, done.stderr
    text = "".join(opened(copy, copy / "_build/html").texts)
    assert "How many beats" in text and "1. Words" in text
    assert not re.search("Seventeen|Solution|Figure 1", text)


@pytest.mark.parametrize(
    ("change", "solutions", "built_with"),
    [
        ("nothing", None, None),
        ("nothing", "no", "no"),
        ("edit", None, "yes"),
        ("fail", None, "yes"),
        ("other pages", None, "yes"),
        ("no solutions", None, None),
        ("no solutions, edit", None, "no"),
        ("no solutions", "yes", "yes"),
    ],
)
def test_when_the_book_is_built_again(copy, monkeypatch, change, solutions, built_with):
    if "no solutions" in change:
        (copy / "_build/html/chapters/02-words.html").write_text("")
    if "edit" in change:
        (copy / "chapters/index.md").write_text("# New")
    if "fail" in change:
        (copy / "_build/notebooks/index.ipynb").unlink()
    if "other pages" in change:  # than the notebooks have
        (copy / "_build" / pdf.RECEIPT).write_text('{"pages": {"index": ""}}')
    editions = []

    def build(_command, cwd, env):
        editions.append(env["SOLUTIONS"])
        return SimpleNamespace(returncode=0)

    monkeypatch.setattr(subprocess, "run", build)
    monkeypatch.setattr(os, "environ", {"SOLUTIONS": solutions} if solutions else {})
    pdf.bring_up_to_date(copy, copy / "_build", 1)
    assert editions == ([built_with] if built_with else [])


def test_what_cannot_be_printed_is_named(chromium, copy):
    page = copy / "_build/html/chapters/02-words.html"
    html = page.read_text("utf-8").replace("x_{0}", "x + " * 60).replace("Heading0", "W" * 60)
    page.write_text(html.replace("How many", r'<span class="math">\(\nonsense\)</span>'), "utf-8")
    with pytest.raises(pdf.PrintError) as error:
        pdf.write(page.parents[1], "Author", chromium)
    assert 'an equation too wide for the page, under "2.1. Wide things"' in str(error.value)
    assert "a table too wide" in str(error.value) and "bad mathematics" in str(error.value)
    assert handouts_linked(page.parents[1]) == {"figures.zip"}


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"PATH": "", "CHROMIUM": ""}, "none of chromium, .* is on the PATH"),
        ({"CHROMIUM": "/no/such/browser"}, "'/no/such/browser', which is not a program"),
        ({"CHROMIUM": sys.executable, "SOLUTIONS": "no"}, "was built with solutions"),
        ({"CHROMIUM": sys.executable, "SOLUTIONS": "No"}, "must be yes or no"),
        ({"CHROMIUM": sys.executable, "SOLUTIONS": "yes"}, "did not start"),
    ],
)
def test_a_refusal_names_its_cause(unprinted, monkeypatch, variables, cause):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(unprinted)
    monkeypatch.setattr(sys, "argv", ["pdf", "--as-built"])
    with pytest.raises(SystemExit, match=cause):
        pdf.main()
