"""One run of `qrslib detect`: which files it reads, where each output goes, and the work on one."""

import os
import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qrslib import outputs
from qrslib.progress import is_watched
from qrslib.recordings import folders
from qrslib.recordings.reading import files_of
from qrslib.report import analyse
from qrslib.variability import measure

LARGE_BYTES = 50e6  # a recording that takes long enough to read for a terminal to be told


@dataclass(frozen=True)
class Selection:
    """The recordings that the arguments stand for, and the files that are passed over.

    `several` depends on the arguments, not on how many files they match, so that a script gets
    its outputs in one form. `inputs` identifies every file that must not be written to.
    """

    recordings: list[Path]
    passed_over: list[Path]
    several: bool
    inputs: set[object]


def select(arguments: Sequence[Path]) -> Selection:
    """Expand folders and patterns, and keep one file for each recording.

    Named files are sifted too, since a shell may have expanded them from a pattern. A file
    that is named alone is always tried, and an argument that matches nothing stays, to fail.
    """
    paths = [Path(os.path.expanduser(argument)) for argument in arguments]
    several = len(paths) > 1 or folders.stands_for_many(paths[0])
    files = list(dict.fromkeys(file for path in paths for file in folders.expand(path) or [path]))
    streams = _redirections()
    sifted = [file for file in files if several and os.path.isfile(file)]
    ours = {file for file in sifted if outputs.is_output(file) or folders.identity(file) in streams}
    others = ours | set(filter(folders.is_paperwork, sifted))
    if not (kept := [file for file in files if file not in others]):
        raise ValueError(f"there is no recording among {listing(files)}")
    inputs = {folders.identity(part) for file in set(files) - ours for part in files_of(file)}
    return Selection(folders.one_for_each_recording(kept), sorted(others), several, inputs)


def _redirections() -> set[object]:
    """Identify the files that standard output and error go to, which a shell makes in advance."""
    found: set[object] = set()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            status = os.fstat(stream.fileno())
            found.add((status.st_dev, status.st_ino))
    return found


def listing(paths: Sequence[Path], most: int = 5) -> str:
    """The first few paths, and how many more there are."""
    more = f" and {len(paths) - most} more" if len(paths) > most else ""
    return ", ".join(map(str, paths[:most])) + more


def output_names(recordings: Sequence[Path]) -> dict[Path, Path]:
    """The name that each recording's outputs start with, inside a folder of outputs.

    Namesakes keep what tells them apart: their subfolders, or else their extensions.
    """
    namesakes = defaultdict(list)
    for path in recordings:
        namesakes[_stem(path).casefold()].append(path)
    names = {}
    for group in namesakes.values():
        homes = [Path(os.path.abspath(path)).parent for path in group]
        top = os.path.commonpath(homes)
        for path, home in zip(group, homes, strict=True):
            name = path.name if homes.count(home) > 1 else _stem(path)
            names[path] = home.relative_to(top) / name
    return names


def _stem(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def check_targets(targets: Sequence[Path], inputs: set[object]) -> None:
    """Refuse to write over an input, or twice to one file."""
    taken = set()
    for target in targets:
        identity = folders.identity(target)
        if identity in inputs:
            raise ValueError(f"writing {target} would overwrite an input; choose another name")
        if identity in taken:
            raise ValueError(f"writing {target} would overwrite another output of this run")
        taken.add(identity)


def check_no_recording(target: Path) -> None:
    """Refuse to write over a recording, as a shell makes `--summary *.csv` ask for."""
    if not outputs.is_output(target) and folders.is_recording(target):
        raise ValueError(f"writing {target} would overwrite a recording; choose another name")


@dataclass(frozen=True)
class Outcome:
    """What one recording gave: the contents of its outputs and its summaries, or else an error."""

    contents: dict[str, bytes] = field(default_factory=dict)
    summary: str = ""
    row: dict[str, str] = field(default_factory=dict)
    error: str = ""


def process(
    path: Path, suffixes: dict[str, str], exclude_ectopic: bool, settings: dict[str, Any]
) -> Outcome:
    """Analyse a recording, and render each kind of output in `suffixes`.

    This may run in another process, so it writes no output, and returns no signal.
    """
    try:
        if folders.stands_for_many(path):
            found = os.listdir(path) if path.is_dir() else None  # raises if it may not be read
            raise ValueError("no file matches" if found is None else "the folder holds no file")
        if settings.get("progress") and is_watched() and _bytes_in(path) > LARGE_BYTES:
            print(f"reading {path}", file=sys.stderr)
        report = analyse(path, **settings)
        measures = measure(report.rr_s, exclude_ectopic=exclude_ectopic)
        contents = {
            kind: outputs.render(kind, report, measures, suffix)
            for kind, suffix in suffixes.items()
        }
    except Exception as error:  # whatever is wrong with one file must not stop the rest
        return Outcome(error=describe(error, path))
    summary = f"{report.summary()}\nHRV: {measures}"
    if "rr" in suffixes and (breaks := outputs.breaks_in_list(measures)):
        summary += (
            f"\nnote: The list of intervals has {breaks} unmarked break{'s' * (breaks > 1)}, "
            "where some were left out. An RMSSD from the list alone will differ from the one above."
        )
    return Outcome(contents, summary, outputs.summary_row(report, measures, settings["method"]))


def _bytes_in(path: Path) -> int:
    return sum(file.stat().st_size for file in files_of(path) if file.is_file())


def describe(error: Exception, path: Path) -> str:
    """The cause of a failure, without the name of the recording."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or path}: {error.strerror}".removeprefix(f"{path}: ")
    if isinstance(error, MemoryError):
        return "there is not enough memory; choose one channel with --lead"
    return (str(error) or type(error).__name__).removeprefix(f"{path}: ")
