"""Recordings are of a person's body, so only their owner may read them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def owner_only() -> Iterator[None]:
    """Files and folders made in here are never, even for a moment, open to others."""
    before = os.umask(0o077)
    try:
        yield
    finally:
        os.umask(before)
