"""Let only as many nodes load at once as there are cores.

Loading is mostly imports, so it ends no later this way, and a rig that is already flying keeps its share.
"""

import os
import select
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE_S = 5.0  # a node may be reading a long recording


class Loading:
    def __init__(self, at_once: int | None = None) -> None:
        self._at_once = at_once or len(os.sched_getaffinity(0))
        self._pipes: list[int] = []

    @contextmanager
    def turn(self) -> Iterator[int]:
        """Wait for a free core. Gives a descriptor for the new process, which closes it once loaded."""
        if len(self._pipes) >= self._at_once:
            done, _, _ = select.select(self._pipes, [], [], PATIENCE_S)
            self._forget(done or self._pipes[:1])
        ours, theirs = os.pipe()
        self._pipes.append(ours)
        try:
            yield theirs
        finally:
            os.close(theirs)

    def close(self) -> None:
        self._forget(self._pipes[:])

    def _forget(self, pipes: list[int]) -> None:
        for pipe in pipes:
            self._pipes.remove(pipe)
            os.close(pipe)
