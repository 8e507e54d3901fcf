"""Keep checked copies of PhysioNet's files on disk."""

import hashlib
import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qrslib.arguments import check_number
from qrslib.progress import progress_bar
from qrslib.recordings.catalogue import locate
from qrslib.recordings.server import CHECKSUMS, CONNECTIONS, Server, parse_checksums
from qrslib.writing import write_whole

PHYSIONET_URL = "https://physionet.org/files"


def data_folder() -> Path:
    """Return ``QRSLIB_DATA`` if it is set, and otherwise the user's cache folder."""
    if chosen := os.environ.get("QRSLIB_DATA"):
        return Path(chosen).expanduser().absolute()
    if folder := cache_folder():
        return folder
    raise OSError("this user has no home folder: set QRSLIB_DATA to a folder for the records")


def cache_folder() -> Path | None:
    """Return the user's cache folder. A user without a home, as in some containers, has none."""
    import pooch

    try:
        return Path(pooch.os_cache("qrslib"))
    except RuntimeError:
        return None


def fetch(
    names: Iterable[str], *, progress: bool = True, time_limit_s: float | None = None
) -> dict[str, str]:
    """Download whichever files of these records are absent or damaged.

    Nothing is written and no connection is opened when all of them are in order. Each file is
    kept as soon as it is whole and checked, so a call that fails, is interrupted or reaches
    `time_limit_s` leaves less for the next.

    Returns
    -------
    dict
        For each record that could not be had, the reason.
    """
    if time_limit_s is not None:
        check_number("the time limit in seconds", time_limit_s, most=threading.TIMEOUT_MAX)
    wanted = {name: files for name in dict.fromkeys(names) if (files := lacking(name))}
    if not wanted:
        return {}
    if os.environ.get("QRSLIB_OFFLINE", "0") not in ("", "0"):
        reason = f"absent from {data_folder()} or damaged, and QRSLIB_OFFLINE is set"
        return dict.fromkeys(wanted, reason)
    return _download(wanted, progress, time_limit_s)


def fetch_or_raise(names: Iterable[str], *, progress: bool = True) -> None:
    """Run `fetch`, and raise `FileNotFoundError` if any record could not be had."""
    if failures := fetch(names, progress=progress):
        raise FileNotFoundError(explain(failures))


def explain(failures: dict[str, str]) -> str:
    """Say which records could not be had, why not, and what to do."""
    groups: dict[str, list[str]] = {}
    for name, reason in failures.items():
        groups.setdefault(reason, []).append(name)
    causes = "; ".join(f"{', '.join(names)}: {reason}" for reason, names in groups.items())
    databases = dict.fromkeys(name.partition("/")[0] for name in failures)
    wanted = " ".join(failures if len(failures) <= 3 else databases)
    return f"cannot get {causes}. With a connection, run `qrslib fetch {wanted}`"


def lacking(name: str) -> list[str]:
    """List the files of a record that are absent, or that no longer match their checksums."""
    database, files = locate(name)
    folder = data_folder() / database
    listing = folder / CHECKSUMS
    known = parse_checksums(listing.read_bytes()) if listing.is_file() else {}

    def sound(file: str) -> bool:
        if not (folder / file).is_file():
            return False
        digest = hashlib.sha256((folder / file).read_bytes()).hexdigest()
        return known.get(file, digest) == digest

    return [file for file in files if not sound(file)]


def _download(
    wanted: dict[str, list[str]], progress: bool, time_limit_s: float | None
) -> dict[str, str]:
    """Copy the files of a few records at a time, and return the failures."""
    # Unlike those of concurrent.futures, its threads do not hold up Python's exit.
    from multiprocessing import TimeoutError
    from multiprocessing.pool import ThreadPool

    server = Server(os.environ.get("QRSLIB_PHYSIONET_URL") or PHYSIONET_URL)
    bar = progress_bar(sum(map(len, wanted.values())), "file", progress)
    failures = dict.fromkeys(wanted, "the time limit was reached")  # until we know better
    writing, ended = threading.Lock(), threading.Event()

    def copy(name: str) -> None:
        database = locate(name)[0]
        try:
            for file in wanted[name]:
                body = server.get(database, file)
                with writing:
                    if ended.is_set():
                        return
                    _store(data_folder() / database, file, body)
                    bar.set_description(f"Fetching {name}", refresh=False)
                    bar.update()
                    if file == wanted[name][-1]:
                        del failures[name]
        except OSError as error:
            if not ended.is_set():
                failures[name] = str(error)

    with bar, ThreadPool(CONNECTIONS) as pool:
        try:
            with suppress(TimeoutError):
                pool.map_async(copy, wanted, chunksize=1).get(time_limit_s)
        finally:
            with writing:
                ended.set()
            server.close(trusted=not failures)
    return failures


def _store(folder: Path, file: str, body: bytes) -> None:
    """Note a file's checksum, and then write it whole or not at all."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with open(folder / CHECKSUMS, "a", encoding="utf-8") as known:
            known.write(f"{hashlib.sha256(body).hexdigest()} {file}\n")
        write_whole(folder / file, body)
    except OSError as error:
        raise OSError(
            f"cannot write to {folder} ({error.strerror}); set QRSLIB_DATA to another folder"
        ) from error
