"""Find the beats in your own recordings.

Reads text tables, xlsx, EDF, WFDB, MATLAB and the other formats of chapter 12, up to 8 GB a file.
Writes CSV with the columns sample,time_s,rr_s,heart_rate_bpm to standard output, and a summary
with the HRV to standard error. With several files, a folder or a pattern, each OUT except that of
--summary is a folder, and standard output gains a first column, file. A file that fails does not
stop the rest, and makes the exit status 1.
"""

import argparse
import os
import sys
from collections.abc import Generator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qrslib.commands import add_parallel_arguments, complain
from qrslib.methods import DEFAULT
from qrslib.progress import progress_bar
from qrslib.writing import write_whole

if TYPE_CHECKING:
    from qrslib.batch import Outcome, Selection

Targets = dict[str, Path]  # where each kind of output of one recording goes
_NOT_REACHED = "the run stopped before this file was done"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="a recording, a folder (subfolders included), or a pattern such as 'data/*.edf'",
    )
    add = parser.add_argument_group("reading and detecting").add_argument
    add("--fs", type=float, metavar="HZ", help="sampling rate, for a file that gives none")
    add("--ignore-clock", action="store_true", help="trust --fs, not the file's times or rate")
    add("--lead", help="channel name, or position from 0 (default: every ECG channel)")
    add("--method", default=DEFAULT, help=f"one of qrslib.METHODS (default: {DEFAULT})")
    add("--max-rate-bpm", type=float, metavar="BPM", help="fastest heart rate; 900 for a mouse")
    add(
        "--exclude-ectopic",
        action="store_true",
        help="leave ectopic beats out of the HRV and of --rr; the CSV keeps every beat",
    )
    add = parser.add_argument_group("outputs").add_argument
    add("-o", "--output", metavar="OUT", help="write the CSV here")
    add("--summary", metavar="OUT.csv", help="write a row of HRV for each file, failures included")
    add("--rr", metavar="OUT.txt", help="write the known intervals in seconds, one on each line")
    add("--report", metavar="OUT.html", help="write a page on which to see and correct the beats")
    add("--plot", metavar="OUT.png", help="draw the beats and the heart rate")
    add("--annotations", metavar="OUT.qrs", help="write the beats as a WFDB annotation file")
    add_parallel_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Work through the files, and return 1 if any of them failed."""
    from qrslib import batch, outputs

    settings = _settings(args)
    selection = batch.select(args.files)
    plan = _plan(args, selection)
    if selection.passed_over:
        print(f"passed over: {batch.listing(selection.passed_over)}", file=sys.stderr)
    errors: dict[Path, str] = {}
    rows: dict[Path, dict[str, str]] = {}
    try:
        with (
            progress_bar(len(plan), "file", shown=selection.several) as bar,
            closing(_outcomes(args, settings, plan)) as outcomes,
        ):
            for (path, targets), outcome in zip(plan.items(), outcomes, strict=True):
                bar.clear()
                if error := outcome.error or _save(outcome, targets, path):
                    errors[path] = error
                    complain(f"{path}: {error}")
                else:
                    rows[path] = outcome.row
                    if _prints_beats(args):
                        _print_beats(outcome, path if selection.several else None, len(rows) == 1)
                    print(path, *outcome.summary.split("\n"), sep="\n  ", file=sys.stderr)
                bar.update()
    finally:  # an interrupted run keeps what it has done
        if args.summary and (rows or errors):
            table = (
                {"file": outputs.file_cell(path)}
                | rows.get(path, {"error": outputs.text_cell(errors.get(path, _NOT_REACHED))})
                for path in plan
            )
            _write(Path(args.summary), outputs.summary_table(table))
    if len(plan) > 1:
        doubtful = sum(bool(row["warnings"]) for row in rows.values())
        tally = f"analysed: {len(rows)} ({doubtful} with warnings); failed: {len(errors)}"
        print(tally, file=sys.stderr)
    return int(bool(errors))


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `analyse`, checked once so that a slip does not fail every file."""
    from qrslib import inputs

    inputs.check_method(args.method, False)
    if args.fs is not None:
        inputs.check_fs(args.fs)
    elif args.ignore_clock:
        raise ValueError("--ignore-clock needs --fs, the rate to use in place of the file's own")
    settings = {name: getattr(args, name) for name in ("fs", "lead", "method", "ignore_clock")}
    if args.max_rate_bpm is not None:
        settings["max_rate_bpm"] = inputs.check_number("max_rate_bpm", args.max_rate_bpm)
    return settings


def _plan(args: argparse.Namespace, selection: "Selection") -> dict[Path, Targets]:
    """Settle where every output goes, before any work is done."""
    from qrslib import batch, outputs

    plan: dict[Path, Targets] = {path: {} for path in selection.recordings}
    names = batch.output_names(selection.recordings)
    for kind, ending in outputs.ENDINGS.items():
        if (out := getattr(args, kind)) and (kind, out) != ("output", "-"):
            is_folder = _is_folder(kind, out, selection.several, Path(ending).suffix or ending)
            for path, targets in plan.items():
                targets[kind] = Path(out, f"{names[path]}{ending}") if is_folder else Path(out)
    every = [target for targets in plan.values() for target in targets.values()]
    if args.summary:
        if _is_folder("summary", args.summary, False, ".csv"):
            raise ValueError("--summary must name a file, such as summary.csv")
        every.append(Path(args.summary))
    batch.check_targets(every, selection.inputs)
    if args.summary:
        batch.check_no_recording(Path(args.summary))
    return plan


def _is_folder(kind: str, out: str, several: bool, suffix: str) -> bool:
    """Whether the option `kind` names a folder. Raise if nothing can be written there."""
    path = Path(out)
    if out == "-":
        raise ValueError(f"--{kind} needs a name; only the beats go to standard output")
    if path.is_dir():
        return True
    if several or out.endswith(("/", os.sep)):
        if path.exists() or out.lower().endswith(suffix):
            raise ValueError(f"{'with several files, ' * several}--{kind} must name a folder")
        return True
    if not path.parent.is_dir():
        raise ValueError(f"there is no folder {path.parent} to write {out} in")
    return False


def _outcomes(
    args: argparse.Namespace, settings: dict[str, Any], plan: dict[Path, Targets]
) -> Generator["Outcome", None, None]:
    from qrslib import batch
    from qrslib.evaluation.parallel import run_all, runs_here

    here = runs_here(len(plan), args.jobs, args.dask)
    printed = {"output": ""} if _prints_beats(args) else {}
    tasks = [
        partial(
            batch.process,
            path if here else path.absolute(),  # workers start elsewhere
            printed | {kind: target.suffix for kind, target in targets.items()},
            args.exclude_ectopic,
            settings | {"progress": here},
        )
        for path, targets in plan.items()
    ]
    yield from run_all(tasks, jobs=args.jobs, dask=args.dask, progress=False)


def _prints_beats(args: argparse.Namespace) -> bool:
    """On a terminal the beats would bury the messages of a run that is after something else."""
    if args.output:
        return bool(args.output == "-")
    return not ((args.summary or args.rr or args.report) and sys.stdout.isatty())


def _print_beats(outcome: "Outcome", path: Path | None, first: bool) -> None:
    """Print one recording's part of the table, with a column for its `path` if that is given."""
    from qrslib.outputs import file_cell

    heading, *lines = outcome.contents["output"].decode().splitlines(keepends=True)
    name, cell = ("file,", f"{file_cell(path)},") if path else ("", "")
    sys.stdout.write((name + heading) * first + "".join(cell + line for line in lines))
    sys.stdout.flush()


def _save(outcome: "Outcome", targets: Targets, path: Path) -> str:
    """Write a recording's outputs, and return what went wrong, if anything did."""
    from qrslib.batch import describe

    try:
        for kind, target in targets.items():
            _write(target, outcome.contents[kind])
    except OSError as error:
        return describe(error, path)
    return ""


def _write(target: Path, content: bytes) -> None:
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        target.write_bytes(content)
    else:
        write_whole(target.resolve(), content)
