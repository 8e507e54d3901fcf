"""Mark a folder of students' detectors, or of their chapter notebooks.

Each submission runs in a process of its own, with limits on time and memory. That is no sandbox:
the students' code can do whatever you can, so mark on a machine or an account that you can throw
away.
"""

import argparse
import re
import secrets
from pathlib import Path
from typing import TYPE_CHECKING

from qrslib.arguments import check_number
from qrslib.commands import complain
from qrslib.grading.submissions import FEEDBACK, Submission, find
from qrslib.writing import write_whole

if TYPE_CHECKING:
    from qrslib.grading.exam import Exam
    from qrslib.grading.sheet import Marked

SEED_FILE = "secret-seed.txt"
DOWNLOAD_S = 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="holds NAME.py, NAME/detector.py or NAME.ipynb"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("marks.csv"),
        metavar="OUT.csv",
        help=f"write the marks here, and the students' pages in OUT{FEEDBACK} (default: marks.csv)",
    )
    parser.add_argument(
        "--seed",
        metavar="TEXT",
        help=f"draws the recordings (default: the text of {SEED_FILE} beside the marks, which is "
        "made at random the first time)",
    )
    parser.add_argument("--simulated", action="store_true", help="mark detectors on no real record")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="of computing, for each recording (default: 10) or exercise (default: 60)",
    )
    parser.add_argument(
        "--memory-limit", type=int, default=2000, metavar="MB", help="on Linux (default: 2000)"
    )


def run(args: argparse.Namespace) -> int:
    """Write a row and a page for every submission. A broken one is no error of the command's."""
    if args.time_limit is not None:
        check_number("--time-limit, in seconds,", args.time_limit, most=86_400)
    check_number("--memory-limit, in MB with the libraries,", args.memory_limit, 1000, 10**9)
    submissions = find(args.folder)

    from qrslib.grading import feedback, sheet

    if args.output.suffix.lower() != ".csv" or not args.output.parent.is_dir():
        raise ValueError(f"{args.output} must be a .csv file in a folder that exists")
    if not sheet.may_replace(args.output):
        raise ValueError(f"{args.output} holds something other than marks: choose another with -o")
    if any(not each.problem and _is_notebook(each) for each in submissions):
        _prepare_checks()
    detectors = any(not each.problem and not _is_notebook(each) for each in submissions)
    exam = _set_exam(args) if detectors else None

    pages = args.output.with_name(args.output.stem + FEEDBACK)
    rows: list[sheet.Row] = []
    for submission, page in zip(submissions, _page_names(submissions), strict=True):
        marked = _mark(submission, exam, args)
        write_whole(pages / page, feedback.page(submission.name, marked))
        file = submission.path.relative_to(args.folder).as_posix()
        row: sheet.Row = {"name": submission.name, "mark": round(marked.mark, 1), "file": file}
        row |= {
            "status": marked.status,
            "reason": marked.reason,
            "feedback": f"{pages.name}/{page}",
        }
        rows.append(row | marked.cells)
        line = f"{file}: {marked.reason}".removesuffix(": ")
        print(f"{marked.mark:5.1f}  {marked.status:14}  {sheet.printable(line)}", flush=True)
    write_whole(args.output, sheet.table(rows))
    print(f"The marks are in {args.output}, and the students' pages in {pages}.")
    return 0


def _mark(submission: Submission, exam: "Exam | None", args: argparse.Namespace) -> "Marked":
    from qrslib.grading import detectors, notebooks
    from qrslib.grading.process import Limits
    from qrslib.grading.sheet import Marked

    if submission.problem:
        return Marked(0, "missing", submission.problem)
    if _is_notebook(submission):
        return notebooks.mark(
            submission, Limits(args.time_limit or notebooks.TIME_S, args.memory_limit)
        )
    assert exam is not None
    limits = Limits(args.time_limit or detectors.TIME_S, args.memory_limit)
    return detectors.mark(submission, exam, limits)


def _is_notebook(submission: Submission) -> bool:
    return submission.path.suffix.lower() == ".ipynb"


def _prepare_checks() -> None:
    from qrslib.grading.notebooks import require_extra
    from qrslib.recordings.catalogue import BOOK_RECORDS
    from qrslib.recordings.downloads import lacking

    require_extra()
    if any(map(lacking, BOOK_RECORDS)):
        complain("where the book's records are missing, checks use stand-ins: see `qrslib fetch`")


def _set_exam(args: argparse.Namespace) -> "Exam":
    from qrslib.grading.exam import Exam
    from qrslib.grading.troubles import RECORDS
    from qrslib.recordings.downloads import explain, fetch

    seed = _kept_seed(args.output.with_name(SEED_FILE)) if args.seed is None else args.seed
    if not seed.strip():
        raise ValueError(f"the seed is empty: give one with --seed, or delete {SEED_FILE}")
    failures = {} if args.simulated else fetch(RECORDS, time_limit_s=DOWNLOAD_S)
    if failures:
        complain(f"marking on simulated recordings alone: {explain(failures)}")
    return Exam(seed.strip(), real=not (args.simulated or failures))


def _kept_seed(file: Path) -> str:
    """Keep the seed, so that a late submission is marked on the same recordings."""
    if not file.exists():
        file.touch(mode=0o600)
        file.write_text(secrets.token_hex(16) + "\n", encoding="utf-8")
        print(f"Drew a new seed, and kept it in {file}. Do not publish it.")
    return file.read_text(encoding="utf-8-sig")


def _page_names(submissions: list[Submission]) -> list[str]:
    """Name each page after its student, in letters that any file system and mail program take."""
    names: dict[str, str] = {}
    for each in submissions:
        words = each.name + f" {each.path.stem}" * (_is_notebook(each) and not each.alone)
        name = stem = re.sub(r"[^\w-]+", "_", words).strip("_-")[:50] or "student"
        copies = 1
        while name.casefold() in names:
            copies += 1
            name = f"{stem}-{copies}"
        names[name.casefold()] = f"{name}.html"
    return list(names.values())
