"""The notebook edition: the prose and outputs of each built page, round its source's code."""

import json
import re
import shutil
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path

import jupytext
import nbformat
from bs4 import Tag
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from qrslib.book.publishing.built import parse
from qrslib.book.publishing.markdown import HEADINGS, Converter, has, png

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
WIDTH_PX = 720
FOLDED = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
SETUP = """\
import importlib.util

if not all(map(importlib.util.find_spec, {modules})):
{install}

from qrslib import book

book.numbering({numbers})"""
INSTALL = """\
    %pip install --quiet "qrslib[{extras}] @ {address}"
    importlib.invalidate_caches()"""
NO_ADDRESS = """\
    raise ModuleNotFoundError(
        "This notebook needs qrslib. In a copy of the book's repository, run `make lab`, "
        'or install it with `pip install ".[{extras}]"`. Then run this cell again.'
    )"""


def write(site: Path, pages: list[str], out: Path, address: str = "") -> None:
    """Write a notebook for each page of a built site into a new folder.

    `address` is where pip finds `qrslib`, such as ``git+https://github.com/OWNER/NAME@main``.
    """
    articles = {Path(page).name: _article(site / f"{page}.html") for page in pages}
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    for page in pages:
        name = Path(page).name
        source = (site / "_sources" / f"{page}.md").read_text(encoding="utf-8")
        nbformat.write(_notebook(name, source, articles, address), out / f"{name}.ipynb")


def needs_backends(source: str) -> bool:
    """Tell whether a page's code runs cvxpy or PyEMD, which take long to install."""
    code = "\n".join(cell.source for cell in _code_cells(source))
    return bool(re.search(r"(?i)(import|from) (cvxpy|pyemd)|[\"'](cvxpy|pyemd)[\"']", code))


def _code_cells(source: str) -> list[NotebookNode]:
    """The cells that a notebook runs. Solutions are not among them."""
    cells = jupytext.reads(source, "md:myst").cells
    return [
        c for c in cells if c.cell_type == "code" and "solution" not in c.metadata.get("tags", ())
    ]


def _article(page: Path) -> Tag:
    (article,) = parse(page).select("article.bd-article")
    for clutter in article.select(".headerlink, script, .toctree-wrapper, .citation > .label"):
        clutter.decompose()
    return article


def _notebook(name: str, source: str, pages: Mapping[str, Tag], address: str) -> NotebookNode:
    converter, article = Converter(name, pages), pages[name]
    code = _code_cells(source)
    cells = [_setup(source, article, address)] if code else []
    for block in _blocks(article):
        if has(block, "cell"):
            while "remove-cell" in code[0].metadata.get("tags", ()):  # the site has no trace of it
                cells.append(_code(code.pop(0), None, converter))
            cells.append(_code(code.pop(0), block, converter))
        elif text := converter.write(block):
            apart = block.css.match(f"{HEADINGS}, .exercise, .solution")
            if apart or not cells or cells[-1].cell_type == "code":
                cells.append(new_markdown_cell(text))
            else:
                cells[-1].source += "\n\n" + text
    cells += [_code(cell, None, converter) for cell in code]
    for k, cell in enumerate(cells):
        cell.id = f"cell-{k}"  # not random, so that an unchanged chapter gives the same file
    return new_notebook(
        cells=cells, metadata={"kernelspec": KERNEL, "language_info": {"name": "python"}}
    )


def _blocks(parent: Tag) -> Iterator[Tag]:
    """Yield the headings, paragraphs and cells of a page, or of a cell's output, in order."""
    for child in parent.find_all(recursive=False):
        yield from _blocks(child) if child.name == "section" else [child]


def _setup(source: str, article: Tag, address: str) -> NotebookNode:
    """The first cell, which installs what this notebook needs and numbers its figures."""
    modules, extras = ["qrslib", "ipywidgets", "pydicom", "sleepecg"], "notebook"
    if needs_backends(source):
        modules, extras = [*modules, "cvxpy", "PyEMD"], "notebook,backends"
    numbers = {
        thing["id"]: number.get_text().split()[-1]
        for thing in article.select("figure[id], table[id]")
        if (number := thing.select_one(".caption-number"))
    }
    listed = textwrap.fill(json.dumps(numbers, separators=(", ", ":")), 84, break_on_hyphens=False)
    code = SETUP.format(
        modules=json.dumps(modules),
        install=(INSTALL if address else NO_ADDRESS).format(extras=extras, address=address),
        numbers=f"\n{textwrap.indent(listed, '    ')}\n",
    )
    return _folded(new_code_cell(code), "Set-up: run this cell first")


def _code(source: NotebookNode, built: Tag | None, converter: Converter) -> NotebookNode:
    cell, tags = new_code_cell(source.source), source.metadata.get("tags", [])
    shown = built.select_one(".cell_output") if built else None
    for block in _blocks(shown) if shown else ():
        cell.outputs += _outputs(block, converter)
    if "answer" in tags or cell.source.startswith("book.check("):
        # With this tag, a slip in an answer does not stop Run All.
        cell.metadata.tags = [*tags, "raises-exception"]
    if not FOLDED & set(tags):
        return cell
    numbers = [n.get_text().strip() for n in shown.select(".caption-number")] if shown else []
    return _folded(cell, f"Code for {' and '.join(numbers)}" if numbers else "Supporting code")


def _folded(cell: NotebookNode, title: str) -> NotebookNode:
    """Fold a cell's code. JupyterLab then shows its first line, and Colab that line's title."""
    cell.source = f"# @title {title}\n{cell.source}"
    cell.metadata.update(jupyter={"source_hidden": True}, cellView="form", tags=["hide-input"])
    return cell


def _outputs(block: Tag, converter: Converter) -> Iterator[NotebookNode]:
    if block.name == "figure" and block.img and block.figcaption:
        alt = str(block.img["alt"])
        data = {"image/png": png(block.img), "text/plain": alt}
        yield new_output(
            "display_data", data, metadata={"image/png": {"width": WIDTH_PX, "alt": alt}}
        )
        hint = " *Run the notebook to get this figure's controls.*" if block.form else ""
        yield new_output(
            "display_data", {"text/markdown": converter.write(block.figcaption) + hint}
        )
    elif has(block, "stream") or has(block, "text_plain"):
        yield new_output("stream", name="stdout", text=block.get_text().strip("\n") + "\n")
    elif text := converter.write(block):
        yield new_output("display_data", {"text/markdown": text})
