"""Shared fixtures. A test that needs what a fresh clone may lack skips, but fails in CI."""

import os
import threading
from collections.abc import Callable, Iterator
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NoReturn

import pytest

from qrslib.dsp.compiling import always_compile
from qrslib.recordings.catalogue import DATABASES, expand, locate
from qrslib.recordings.downloads import data_folder

always_compile()  # so that no test depends on how much signal the tests before it ran


@pytest.fixture(scope="session")
def unavailable() -> Callable[[str], NoReturn]:
    """Call with a reason to skip the test or, where `CI` is set, to fail it."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def records(unavailable) -> Path:
    """The folder of PhysioNet databases that `qrslib.load` reads."""
    folder = data_folder()
    for name in (record for database in DATABASES for record in expand(database)):
        database, files = locate(name)
        if not all((folder / database / file).is_file() for file in files):
            unavailable(f"needs the PhysioNet records: run `qrslib fetch {' '.join(DATABASES)}`")
    return folder


@pytest.fixture(scope="session")
def infant(unavailable) -> Path:
    """The folder that holds record `infant1` of PhysioNet's PICS database."""
    folder = Path(os.environ.get("QRSLIB_INFANT", ""))
    if not (folder / "infant1.hea").is_file():
        unavailable("needs record infant1 of the PICS database in QRSLIB_INFANT")
    return folder


@pytest.fixture(scope="session")
def site(unavailable, pytestconfig) -> Path:
    """The built book. Its notebooks are in the folder beside it."""
    folder = Path(os.environ.get("QRSLIB_SITE", pytestconfig.rootpath / "_build/html")).resolve()
    if not (folder / "index.html").is_file():
        unavailable("needs the built book: run `make book`")
    return folder


@pytest.fixture(scope="session")
def serve() -> Iterator[Callable[[Path], str]]:
    """Call with a folder to serve it on the loopback interface; returns its address."""
    servers = []

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    def start(folder: Path) -> str:
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="session")
def example_chapter(pytestconfig) -> str:
    """The chapter that CONTRIBUTING.md gives as an example."""
    guide = (pytestconfig.rootpath / "CONTRIBUTING.md").read_text(encoding="utf-8")
    return guide.split("`````")[1].removeprefix("markdown\n")
