"""Pack the book's figures for slides, and link the site to whichever handouts it has."""

import os
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from bs4 import Tag
from sphinx.application import Sphinx

from qrslib.book.publishing import built
from qrslib.book.publishing.built import words

PDF, FIGURES = "book.pdf", "figures.zip"
LINKS = {PDF: "The book (PDF)", FIGURES: "Figures (zip)"}
MENU = re.compile(r'(<p class="handouts">.*?</p>)?(?=<nav class="bd-links bd-docs-nav")')
GUIDE = (
    "Each figure is a PNG file named by its number, and a diagram is an SVG file too. The text "
    "file of the same name has its caption, with mathematics in LaTeX, its alt text and a line of "
    "credit. A figure with controls shows the settings in brackets at the end of its caption."
)


def pack_figures(app: Sphinx, error: Exception | None) -> None:
    """Put the zip of figures into a finished site."""
    if not error and app.builder.name == "html":
        write_figures(Path(app.outdir), app.config.author)
        link(Path(app.outdir))


def write_figures(site: Path, author: str) -> None:
    """Write every figure and its caption, with the licence and the data's credit."""
    book = built.read(site)
    source = f"{book.title}, by {author}"
    readme = [f"The figures of {source}.", book.notice, GUIDE, built.LICENCE, built.CREDIT]
    with ZipFile(site / FIGURES, "w", ZIP_DEFLATED) as archive:
        paragraphs = [textwrap.fill(text, 80, break_on_hyphens=False) for text in readme if text]
        archive.writestr("README.txt", "\n\n".join(paragraphs) + "\n")
        for page in book.pages:
            for figure in page.article.select("figure:has(img)"):
                number = words(figure.select_one(".caption-number"))
                for ending, content in _files(figure, f"{number} of {source}. CC BY 4.0."):
                    archive.writestr(f"{number.lower().replace(' ', '-')}.{ending}", content)


def _files(figure: Tag, credit: str) -> Iterator[tuple[str, bytes | str]]:
    image = figure.select("img")[0]
    yield "png", built.png(image)
    if vector := figure.select_one("source"):
        yield "svg", built.embedded(vector["srcset"])
    caption = re.sub(r"\\[()]", "$", words(figure.select_one(".caption-text")))
    yield "txt", f"{caption}\n\nAlt text: {image['alt']}\n\n{credit} See README.txt for the data.\n"


def link(site: Path) -> None:
    """Put a link above every page's menu to each handout that exists, and to no other."""
    for page in site.rglob("*.html"):
        root = Path(os.path.relpath(site, page.parent)).as_posix()
        links = [
            f'<a href="{root}/{name}">{text}</a>'
            for name, text in LINKS.items()
            if (site / name).exists()
        ]
        html = page.read_text(encoding="utf-8")
        html = MENU.sub(f'<p class="handouts">{" ".join(links)}</p>', html, count=1)
        page.write_text(html, encoding="utf-8")
