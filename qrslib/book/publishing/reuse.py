"""Build another edition from the pages that an earlier build has read, without running them again.

Only the front page, which holds the table of contents, and pages that are new or changed are run.
"""

import hashlib
import json
import os
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from qrslib.book.publishing.contents import contents
from qrslib.book.records import lacking_mark
from qrslib.book.widgets import STILL_VARIABLE

READ = ".doctrees"  # where Sphinx keeps what it has read
RECEIPT = f"{READ}/receipt.json"  # only a clean build has one


def receipt(book: Path) -> dict[str, Any]:
    """Note what a build is made from."""
    files = {page: book / f"chapters/{page}.md" for page in contents(book)}
    settings = {
        "book": str(book.resolve()),
        "_config.yml": _digest(book / "_config.yml"),
        "SOLUTIONS": os.environ.get("SOLUTIONS", "yes"),
        STILL_VARIABLE: STILL_VARIABLE in os.environ,
    }
    return {"settings": settings, "pages": {page: _digest(file) for page, file in files.items()}}


def take_over(earlier: Path, out: Path, wanted: dict[str, Any]) -> list[str]:
    """Copy what the build in `earlier` has read; return the pages that need not be read again."""
    if not (earlier / RECEIPT).is_file():
        raise ValueError(f"{earlier} holds no clean build to reuse: run `make book` first")
    had = json.loads((earlier / RECEIPT).read_text(encoding="utf-8"))
    for name, value in wanted["settings"].items():
        if had["settings"].get(name) != value:
            raise ValueError(f"cannot reuse {earlier}: it was built with another {name}")
    if earlier.resolve() != out.resolve():
        shutil.rmtree(out / READ, ignore_errors=True)
        shutil.copytree(earlier / READ, out / READ)
    (out / RECEIPT).unlink()
    same = [page for page, digest in wanted["pages"].items() if had["pages"].get(page) == digest]
    return [f"chapters/{page}" for page in same]


def skip_reused(app: Sphinx, env: Any, pages: list[str]) -> None:
    """Choose the pages to read, and remember if those that are reused showed stand-ins."""
    reused = set(app.config.reused_pages) & set(env.all_docs) - {app.config.root_doc}
    if app.config.reused_pages:
        pages[:] = sorted(env.found_docs - reused)
    if reused and env.lacked_records:
        lacking_mark().touch()


def note_stand_ins(_app: Sphinx, env: Any) -> None:
    """Keep with the pages whether some record could not be had for them."""
    env.lacked_records = lacking_mark().exists()


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else ""
