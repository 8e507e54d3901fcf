"""Remember finished work, so that an interrupted run can go on where it stopped."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from qrslib.evaluation.counting import Row
from qrslib.recordings.downloads import cache_folder, data_folder
from qrslib.recordings.recording import Recording

_PACKAGE = Path(__file__).parents[1]


def checksum(signals: Sequence[Recording]) -> str:
    """Digest the samples and labels that a row is computed from, whatever files held them."""
    digest = hashlib.sha256()
    for r in signals:
        for numbers in (r.signal, r.fs, r.beats, r.unscored):
            digest.update(np.asarray(numbers, dtype="<f8").tobytes())
        digest.update("".join([] if r.symbols is None else r.symbols).encode())
    return digest.hexdigest()[:12]


class Journal:
    """The rows finished so far by one request, kept in the user's cache folder.

    They are offered again only to the same code, weights and package versions. Each row also
    carries the checksum of its data, which the caller must compare.
    """

    def __init__(self, request: str, versions: str) -> None:
        name = hashlib.sha256(request.encode()).hexdigest()[:16]
        self.path = (cache_folder() or data_folder()) / "unfinished" / f"{name}.jsonl"
        code = hashlib.sha256(versions.encode())
        for source in sorted([*_PACKAGE.rglob("*.py"), *_PACKAGE.rglob("*.npz")]):
            code.update(source.read_bytes())
        self.code = code.hexdigest()

    def earlier(self) -> dict[tuple[str, str], list[Row]]:
        """Return the rows of each finished case, by dataset and record."""
        cases = {}
        with suppress(OSError):
            for line in self.path.read_bytes().splitlines():
                with suppress(ValueError):  # the interruption may have cut a line short
                    code, rows = json.loads(line)
                    if code == self.code:
                        cases[rows[0]["dataset"], rows[0]["record"]] = rows
        return cases

    def add(self, rows: list[Row]) -> None:
        """Keep the rows of one case. Where nothing can be written, the run just cannot resume."""
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with open(self.path, "a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([self.code, rows]))

    def discard(self) -> None:
        """Forget a run that has ended, so that the next one computes everything afresh."""
        with suppress(OSError):
            self.path.unlink()
