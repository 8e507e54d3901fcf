"""The progress bar of every long job."""

import sys
from contextlib import nullcontext
from typing import Any, Self


class _Hidden(nullcontext[Any]):
    """Stands in for a bar that nobody would see, so that tqdm need not be loaded."""

    def __enter__(self) -> Self:
        return self

    def update(self, *args: Any, **kwargs: Any) -> None:
        pass

    total = 0
    clear = close = set_description = update
    write = staticmethod(print)


def progress_bar(total: int, unit: str, shown: bool = True) -> Any:
    """Return a tqdm bar that appears after a second, in a terminal or notebook but not in a log."""
    if not (shown and is_watched()):
        return _Hidden()
    from tqdm import tqdm

    return tqdm(total=total, unit=unit, leave=False, delay=1)


def is_watched() -> bool:
    """Whether standard error goes to a terminal or a notebook."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
