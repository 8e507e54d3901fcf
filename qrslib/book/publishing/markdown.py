"""Turn the HTML of a built page back into Markdown that any notebook viewer can show.

Starting from the built page means that every number, reference and citation is the site's own.
"""

import base64
import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote, urlparse

from bs4 import Tag
from markdownify import MarkdownConverter

from qrslib.book.publishing import built

HEADINGS = "h1, h2, h3, h4, .exercise > .admonition-title"


class Converter(MarkdownConverter):
    """Writes parts of one page. `pages` holds the article of every page, by its name."""

    def __init__(self, name: str, pages: Mapping[str, Tag]) -> None:
        super().__init__(heading_style="atx", bullets="-", wrap=True, wrap_width=None)
        self.name, self.pages = name, pages

    def write(self, element: Tag) -> str:
        """Return the Markdown of an element."""
        return self.process_tag(element, set()).strip()  # type: ignore[attr-defined]

    def escape(self, text: str, parent_tags: Any) -> str:
        return re.sub(r"([*_$\\])", r"\\\1", text).replace("<", "&lt;")

    def convert_em(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        """The types in the reference are runs of `<em>`, whose stars would read as bold."""
        if any(
            getattr(beside, "name", "") == "em"
            for beside in (element.previous_sibling, element.next_sibling)
        ):
            return text
        return super().convert_em(element, text, parent_tags)  # type: ignore[misc]

    def convert_span(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        if has(element, "math"):
            tex = " ".join(element.get_text()[2:-2].split())
            if "table" in parent_tags:  # where a bar would end the cell
                tex = tex.replace(r"\|", r"\Vert ").replace("|", r"\vert ").strip()
            return f"${tex}$"
        return f"**{text.strip()}.** " if has(element, "caption-number") else text

    def convert_div(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        if has(element, "math"):
            number, tex = re.fullmatch(  # type: ignore[union-attr]
                r"(?s)\s*(?:\(([\d.]+)\))?\s*(?:\\\[)?(.*?)(?:\\\])?\s*", element.get_text()
            ).groups()
            text = "$$ " + " ".join(tex.split()) + (rf" \tag{{{number}}}" if number else "") + " $$"
        elif has(element, "admonition") and not has(element, "exercise"):
            text = re.sub(r"(?m)^", "> ", text.strip())
        elif has(element, "cell_output") and element.find("pre"):
            text = "This gives:\n\n" + text.strip()
        return f"\n\n{text.strip()}\n\n"

    def convert_p(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        if has(element, "admonition-title") or has(element, "rubric"):
            text = f"### {text}" if has(element.parent, "exercise") else f"**{text.strip()}**"
        return text.strip() if "_inline" in parent_tags else f"\n\n{text.strip()}\n\n"

    def convert_pre(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        python = element.find_parent(class_=re.compile("highlight-(i?python|default)"))
        code = element.get_text().strip("\n")
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
        return f"\n\n{fence}{'python' if python else 'text'}\n{code}\n{fence}\n\n"

    def convert_details(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        if not has(element, "solution"):
            return text
        return (
            f"\n\n<details>\n<summary><b>Solution</b></summary>\n\n{text.strip()}\n\n</details>\n\n"
        )

    def convert_summary(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        return ""

    def convert_form(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        return ""

    def convert_img(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        alt = re.sub(r"[\[\]]", "", str(element.get("alt", "")))
        return f"\n\n![{alt}](data:image/png;base64,{png(element)})\n\n"

    def convert_table(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        rows = [row.find_all(["th", "td"]) for row in element.find_all("tr")]
        cells = [[self.write(cell).removesuffix("|").strip() for cell in row] for row in rows]
        cells.insert(1, ["--:" if has(cell, "text-right") else ":--" for cell in rows[0]])
        caption = self.write(element.caption) if element.caption else ""
        return f"\n\n{caption}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in cells) + "\n"

    def convert_dt(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        words = built.words(element)
        return f"\n\n**`{words}`**\n\n" if has(element, "sig") else f"\n\n**{text.strip()}**\n\n"

    def convert_dd(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        return f"\n\n{text.strip()}\n\n"

    def convert_a(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        address = str(element.get("href", ""))
        if element.find_parent(class_="bibtex-citation") or address.startswith("data:"):
            return text
        if not urlparse(address).scheme:
            address = self._within_book(address)
        return f"[{text}]({address})" if address else text

    def _within_book(self, address: str) -> str:
        """A notebook has anchors only at headings, so go to the heading above the target."""
        path, _, anchor = address.partition("#")
        name = PurePosixPath(path).stem or self.name
        if name not in self.pages:
            return ""
        file = "" if name == self.name else f"{name}.ipynb"
        target = self.pages[name].find(id=anchor) if anchor else None
        if target is None:
            return file
        if not has(target, "exercise") and target.name != "section":
            if not file and target.name != "span":
                return ""  # a figure, a table or an equation of this very notebook
            target = target.find_parent("section") or target
        heading = target.select_one(HEADINGS)
        if heading is None or heading.name == "h1":
            return file
        return f"{file}#{quote(heading.get_text().strip().replace(' ', '-'), safe=':')}"


def has(element: Tag | None, name: str) -> bool:
    """Tell whether an element is of a CSS class."""
    return element is not None and name in element.get_attribute_list("class")


def png(image: Tag) -> str:
    """Return the picture of an `<img>` as a notebook stores it."""
    return base64.b64encode(built.png(image)).decode()
