"""Say at the top of every page when the book was built without some of its records."""

from typing import Any

from sphinx.application import Sphinx

from qrslib.book.records import lacking_mark

NOTICE = (
    "<strong>Offline edition.</strong> PhysioNet's records could not all be had when this copy was "
    "built. Stand-ins take their place, and the captions say where."
)


def announce_stand_ins(_app: Sphinx, _page: str, _template: str, context: dict, _tree: Any) -> None:
    """Put the notice in the theme's banner, before any announcement of the publisher's own."""
    if lacking_mark().exists():
        context["theme_announcement"] = f"{NOTICE} {context.get('theme_announcement') or ''}"
