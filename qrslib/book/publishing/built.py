"""Read the built site back, for what is made from it: the PDF, the figures and the notebooks."""

import base64
import io
from dataclasses import dataclass
from pathlib import Path

from bs4 import BeautifulSoup, PageElement, Tag
from PIL import Image

LICENCE = (
    "The text and figures are under the Creative Commons Attribution 4.0 International licence "
    "(https://creativecommons.org/licenses/by/4.0/), and the code under the MIT licence."
)
DATABASES = {
    "mitdb": "MIT-BIH Arrhythmia (Moody and Mark, 2001)",
    "nstdb": "MIT-BIH Noise Stress Test (Moody, Muldrow and Mark, 1984)",
    "ludb": "Lobachevsky University, or LUDB (Kalyakulina et al., 2020)",
    "challenge-2011": "the PhysioNet/Computing in Cardiology Challenge 2011",
    "svdb": "MIT-BIH Supraventricular Arrhythmia, or SVDB (Greenwald, 1990)",
    "cudb": "Creighton University Ventricular Tachyarrhythmia, or CUDB (Nolle et al., 1986)",
    "adfecgdb": "Abdominal and Direct Fetal ECG (Jezewski et al., 2012)",
}
CREDIT = (
    "The real recordings come from PhysioNet (Goldberger et al., Circulation 101(23), 2000), under "
    "the Open Data Commons Attribution License 1.0. The databases are: "
    f"{'; '.join(DATABASES.values())}. One 12-lead strip is from pydicom's example files."
)


@dataclass(frozen=True)
class Page:
    """A page's file name without its ending, the part that it is in, and what is on it."""

    name: str
    part: str
    article: Tag


@dataclass(frozen=True)
class Book:
    """`notice` is the site's banner, if it has one, and `pages` are in the order of its menu."""

    title: str
    notice: str
    pages: list[Page]


def read(site: Path) -> Book:
    """Read every page, with each widget stopped at the frame that its author starts it on."""
    door = parse(site / "index.html").select("meta[content]")[0]  # it redirects to the first page
    first = site / str(door["content"]).partition("url=")[2]
    front = parse(first)
    pages = []
    for link in front.select(".bd-docs-nav li > a.internal"):
        file = first if link["href"] == "#" else first.parent / str(link["href"])
        heading = link.find_previous("p", class_="caption")
        (article,) = parse(file).select("article.bd-article")
        for widget in article.select(".widget"):
            _state_the_settings(widget)
        for clutter in article.select(".headerlink, script, form, .toctree-wrapper"):
            clutter.extract()
        pages.append(Page(file.stem, words(heading), article))
    banner = front.select_one(".bd-header-announcement__content")
    return Book(words(front.select_one(".logo__title")), words(banner), pages)


def words(element: Tag | None) -> str:
    """Return the text of an element, if there is one, on one line."""
    return " ".join(element.get_text().split()) if element else ""


def tag(name: str, *contents: PageElement | str, **attributes: str) -> Tag:
    """Make an element. Strings stay text, and `class_` is its class."""
    element = Tag(name=name, attrs={key.rstrip("_"): value for key, value in attributes.items()})
    element.extend(contents)
    return element


def embedded(url: object) -> bytes:
    """Return the file that a data URL holds."""
    if not str(url).startswith("data:"):
        raise ValueError(f"notebooks and handouts cannot hold the file {url}: use book.show")
    return base64.b64decode(str(url).partition(",")[2])


def png(image: Tag) -> bytes:
    """Return the picture of an `<img>` as PNG, which every viewer accepts."""
    file = io.BytesIO()
    Image.open(io.BytesIO(embedded(image["src"]))).convert("RGB").quantize(256).save(file, "png")
    return file.getvalue()


def parse(file: Path) -> BeautifulSoup:
    """Read one file of HTML."""
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")


def _state_the_settings(widget: Tag) -> None:
    """End a widget's caption with the value of each of its controls."""
    settings = [
        f"{control['aria-label']}: {words(control.select_one('output, label:has([checked])'))}"
        for control in widget.select("[role=group]")
    ]
    if caption := widget.find_next(class_="caption-text"):
        caption.extend([" ", tag("span", f"[{'; '.join(settings)}]", class_="settings")])
