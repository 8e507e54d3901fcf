"""Print the built site as one PDF: `python -m qrslib.book.pdf`."""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from playwright.sync_api import Error, Page, sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.generic import Fit, IndirectObject, NameObject

from qrslib.book.publishing import built, handouts, paper
from qrslib.book.publishing.build import contents, has_these_contents
from qrslib.book.publishing.reuse import RECEIPT

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
OLDEST_CHROMIUM = 131  # the first that prints page numbers in the margin
SOURCES = ("_*.yml", "chapters/*", "data/results/*", "qrslib/**/*.py", "qrslib/**/*.npz")


class PrintError(Exception):
    """The PDF cannot be made, for the reason given."""


def find_chromium() -> str:
    """Return the browser that the variable `CHROMIUM` names, or else one from the PATH."""
    chosen = os.environ.get("CHROMIUM")
    for name in [chosen] if chosen else BROWSERS:
        if path := shutil.which(name):
            return path
    if chosen:
        raise PrintError(f"CHROMIUM is {chosen!r}, which is not a program")
    raise PrintError(
        f"it is printed by Chromium or Chrome, and none of {', '.join(BROWSERS)} is on the PATH. "
        "Install one, or give its place: make pdf CHROMIUM=/path/to/chrome"
    )


def write(site: Path, author: str, chromium: str) -> int:
    """Put the PDF into a built site, link the site to it, and return its number of pages."""
    book = built.read(site)
    document, headings = paper.compose(site, book, author)
    # Beside the site, since a browser that came as a snap cannot read the system's /tmp.
    with tempfile.TemporaryDirectory(dir=site.parent) as folder, sync_playwright() as playwright:
        file = Path(folder, "book.html")
        file.write_text(document, encoding="utf-8")
        try:
            options = ["--disable-gpu", "--font-render-hinting=none"]
            browser = playwright.chromium.launch(executable_path=chromium, args=options)
        except Error as error:
            raise PrintError(f"{chromium} did not start: {error.message}") from None
        if int(browser.version.partition(".")[0]) < OLDEST_CHROMIUM:
            raise PrintError(f"it needs Chromium {OLDEST_CHROMIUM} or later, not {browser.version}")
        page = browser.new_page()
        page.goto(file.as_uri(), timeout=0)
        if faults := page.evaluate("layOut()"):
            raise PrintError("\n  ".join(["some things cannot be printed:", *faults]))
        printed = _print_with_page_numbers(page)
    writer = PdfWriter(printed, full=True)
    _keep_white_white(writer)
    _add_bookmarks(writer, printed, headings)
    writer.add_metadata({"/Title": book.title, "/Author": author})
    writer.write(site / handouts.PDF)
    handouts.link(site)
    return len(writer.pages)


def _print_with_page_numbers(page: Page) -> PdfReader:
    """Print, see where each link leads, write that in, and print again until it is so."""
    written: dict[str, int] = {}
    for _ in range(4):
        printed = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True, print_background=True)))
        numbers = _page_numbers(printed)
        if numbers == written:
            return printed
        page.evaluate("numbers => writePageNumbers(numbers)", written := numbers)
    raise PrintError("its page numbers change each time that they are written in")


def _page_numbers(printed: PdfReader) -> dict[str, int]:
    return {
        name.lstrip("/"): 1 + (printed.get_destination_page_number(place) or 0)
        for name, place in printed.named_destinations.items()
    }


def _keep_white_white(writer: PdfWriter) -> None:
    """Through Chromium's colour profile, some viewers give every figure a grey background."""
    for page in writer.pages:
        for reference in page.get("/Resources", {}).get("/XObject", {}).values():
            image = reference.get_object()
            if "/ColorSpace" in image and "/ICCBased" in image["/ColorSpace"]:
                image[NameObject("/ColorSpace")] = NameObject("/DeviceRGB")


def _add_bookmarks(writer: PdfWriter, printed: PdfReader, headings: list[paper.Heading]) -> None:
    places, numbers = printed.named_destinations, _page_numbers(printed)
    writer.add_outline_item(title="Contents", page_number=2)  # after the title page and its back
    latest: dict[int, IndirectObject] = {}  # the last bookmark of each level
    for heading in headings:
        title = f"{heading.number} {built.words(heading.title)}".strip()
        in_no_part = heading.level == 1 and not heading.part
        latest[heading.level] = writer.add_outline_item(
            title=title,
            page_number=numbers[heading.anchor] - 1,
            parent=None if in_no_part else latest.get(heading.level - 1),
            fit=Fit.xyz(top=places[f"/{heading.anchor}"].top),
            is_open=heading.level == 0,
        )
    writer.page_mode = "/UseOutlines"


def edition_of(site: Path) -> str:
    """Return the value of `SOLUTIONS` that a site was built with."""
    pages = (page.read_text(encoding="utf-8") for page in site.glob("chapters/*.html"))
    return "yes" if any('<details class="solution">' in page for page in pages) else "no"


def is_current(book: Path, out: Path) -> bool:
    """Tell whether the last build was whole and clean, and nothing has been edited since."""
    if not (has_these_contents(book, out / "notebooks") and (out / RECEIPT).is_file()):
        return False
    if list(json.loads((out / RECEIPT).read_text(encoding="utf-8"))["pages"]) != contents(book):
        return False  # `make lab` has made notebooks of other pages than the site has
    finished = out / "html" / handouts.FIGURES
    # A draft, or a build that failed, keeps back notebooks.
    made = [finished, *(out / f"notebooks/{page}.ipynb" for page in contents(book))]
    return all(file.exists() for file in made) and all(
        source.stat().st_mtime <= finished.stat().st_mtime
        for pattern in SOURCES
        for source in book.glob(pattern)
    )


def bring_up_to_date(book: Path, out: Path, jobs: int) -> None:
    """Build the book if need be. Unless `SOLUTIONS` is set, the site keeps its edition."""
    has = edition_of(out / "html") if (out / "html" / handouts.FIGURES).exists() else "yes"
    wanted = os.environ.get("SOLUTIONS", has)
    if wanted != has or not is_current(book, out):
        print(f"Building the book first, with SOLUTIONS={wanted}", flush=True)
        command = [sys.executable, "-m", "qrslib.book.build", f"--jobs={jobs}", f"--out={out}"]
        if subprocess.run(command, cwd=book, env=os.environ | {"SOLUTIONS": wanted}).returncode:
            raise PrintError("the book did not build")


def main() -> None:
    parser = argparse.ArgumentParser(description="Make a PDF of the book in the current folder.")
    parser.add_argument("--out", type=Path, default=Path("_build"), help="default: _build")
    parser.add_argument("--jobs", type=int, default=1, help="chapters to run at once (default: 1)")
    parser.add_argument("--as-built", action="store_true", help="print even a stale site or draft")
    args = parser.parse_args()
    book, site = Path.cwd(), args.out.resolve() / "html"
    try:
        chromium = find_chromium()
        if not (book / "_config.yml").exists():
            raise PrintError(f"{book} has no _config.yml: run this in the book's folder")
        if (wanted := os.environ.get("SOLUTIONS", "yes")) not in ("yes", "no"):
            raise PrintError(f"SOLUTIONS must be yes or no, not {wanted!r}")
        if not args.as_built:
            bring_up_to_date(book, site.parent, args.jobs)
        elif not (site / "index.html").exists():
            raise PrintError(f"{site} holds no site: run `make book`")
        elif wanted == "no" and edition_of(site) == "yes":
            raise PrintError(f"SOLUTIONS is no, but {site} was built with solutions")
        settings = yaml.safe_load((book / "_config.yml").read_text(encoding="utf-8"))
        pages = write(site, settings.get("author", ""), chromium)
    except (PrintError, ValueError) as error:
        sys.exit(f"No PDF was made: {error}")
    solutions = "with" if edition_of(site) == "yes" else "without"
    print(f"Wrote {site / handouts.PDF}: {pages} pages, {solutions} solutions")
