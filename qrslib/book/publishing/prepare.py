"""Make this environment ready to run the chapters."""

import argparse
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from jupytext_config.labconfig import LabConfig

import qrslib
from qrslib.book.publishing import working_copy
from qrslib.book.widgets import STILL_VARIABLE
from qrslib.dsp.compiling import always_compile


def open_chapters_as_notebooks() -> None:
    """Tell this environment's JupyterLab, and no other, that a Markdown file is a notebook."""
    file = Path(sys.prefix, "etc", "jupyter", "labconfig", "default_setting_overrides.json")
    settings = LabConfig(settings_file=file)
    settings.read()
    settings.set_default_viewers(["markdown", "myst"]).write()


def compile_kernels() -> None:
    """Run every detector once. Numba keeps what it compiles, so no slider has to wait for it."""
    always_compile()
    record = qrslib.simulate(300)  # long enough for the filters to work in pieces
    for method in qrslib.METHODS:
        print(f"Compiling {method}", flush=True)
        qrslib.trace(record.ecg, record.fs, method)
        with suppress(ValueError):  # not every method has a published form
            qrslib.trace(record.ecg, record.fs, method, published=True)


def hand_out_notebooks(book: Path, built: Path, jobs: int) -> None:
    """Bring the folder `notebooks` up to date, after building the notebooks if they are stale."""
    from qrslib.book.publishing.build import build, contents, has_these_contents

    def is_current(page: str) -> bool:
        source, notebook = book / f"chapters/{page}.md", built / f"{page}.ipynb"
        return notebook.exists() and notebook.stat().st_mtime >= source.stat().st_mtime

    if not has_these_contents(book, built) or not all(map(is_current, contents(book))):
        print("Making the notebooks. This takes a few minutes, once.", flush=True)
        os.environ[STILL_VARIABLE] = "1"
        with tempfile.TemporaryDirectory() as out:  # a site of stills must not replace a real one
            if not build(book, Path(out), jobs=jobs, quiet=True):
                sys.exit("The notebooks could not be made: see the warnings and errors above.")
            shutil.rmtree(built, ignore_errors=True)
            shutil.copytree(Path(out, "notebooks"), built)
    for name in working_copy.refresh(built, book / "notebooks"):
        print(f"Kept your notebooks/{name}. The book has a newer one: {built / name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--notebooks", action="store_true", help="also fill the folder notebooks")
    parser.add_argument("--out", type=Path, default=Path("_build"), help="default: _build")
    parser.add_argument("--jobs", type=int, default=1, help="chapters to run at once (default: 1)")
    args = parser.parse_args()
    open_chapters_as_notebooks()
    compile_kernels()
    if args.notebooks:
        try:
            hand_out_notebooks(Path.cwd(), args.out / "notebooks", args.jobs)
        except ValueError as error:
            sys.exit(f"Cannot make the notebooks: {error}")
