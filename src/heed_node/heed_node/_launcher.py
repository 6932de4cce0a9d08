"""A node's tie to the program that launched it. Nobody is in charge once that is dead or suspended."""

import os
import time
from contextlib import suppress
from pathlib import Path

LOOK_EVERY_S = 0.05
NOT_RUNNING = "TZX"  # stopped, zombie and dead, as /proc has them


class Launcher:
    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._next_look = 0.0
        # In the launcher's process group, whatever killed or froze it would reach the bridge too.
        with suppress(PermissionError):  # the launcher has seen to it already
            os.setsid()

    def is_gone(self) -> bool:
        """Cheap enough to ask after every callback."""
        if (now := time.monotonic()) < self._next_look:
            return False
        self._next_look = now + LOOK_EVERY_S
        return not is_running(self._pid)


def is_running(pid: int, unless: str = NOT_RUNNING) -> bool:
    try:
        status = Path(f"/proc/{pid}/stat").read_bytes()
    except OSError:
        return False
    return chr(status.rpartition(b")")[2][1]) not in unless
