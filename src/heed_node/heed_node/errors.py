"""The one exception that users are meant to see."""

import difflib
from collections.abc import Iterable

BAD_INPUT_STATUS = 2


class HeedError(Exception):
    """Bad input or an unavailable device. The message is one line: where, the cause, the remedy."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that points from a misspelt name to the right one."""
    names = sorted(known)
    if closest := difflib.get_close_matches(wrong, names, n=1):
        return f"Did you mean '{closest[0]}'?"
    return f"Choose from: {', '.join(names)}."
