"""The bag of a live run. Trouble with the disk ends the recording, and nothing else."""

import itertools
import shutil
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rosbags.interfaces import Qos

from heed_node.errors import HeedError
from heed_node.files import data_home, is_vacant
from heed_node.health import Health, Level
from heed_recordings.bags import SUFFIX
from heed_recordings.bags.writer import BagWriter

RESERVE_BYTES = 100 * 2**20  # left free for logs, profiles and the rest of the system


class Message(NamedTuple):
    nanoseconds: int
    topic: str
    kind: str
    offered: Qos
    data: bytes


def new_bag_path() -> Path:
    stem = time.strftime("%Y-%m-%d_%H-%M-%S")
    names = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    return next(path for name in names if not (path := data_home() / "recordings" / (name + SUFFIX)).exists())


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_open = True
        self._count = 0
        self._problem = ""
        try:
            if not is_vacant(path):
                raise HeedError(f"{path}: already exists. Choose a new folder to record into.")
            if path.exists():
                path.rmdir()  # the writer insists on making it
            self._bag = BagWriter(path)
            self._bag.checkpoint()
        except OSError as error:
            raise HeedError(f"{path}: cannot be written: {error.strerror}. Record elsewhere.") from error

    @property
    def health(self) -> Health:
        values = {"path": self.path, "messages": self._count}
        return Health(Level.ERROR if self._problem else Level.OK, self._problem or "recording", values)

    def write(self, messages: Iterable[Message]) -> None:
        """When this returns, the messages would survive the process being killed."""
        try:
            for message in sorted(messages, key=lambda message: message.nanoseconds):
                if message.topic not in self._bag:
                    self._bag.add_topic(message.topic, message.kind, [message.offered])
                self._bag.write(message.topic, message.nanoseconds, message.data)
                self._count += 1
            self._bag.checkpoint()
            if shutil.disk_usage(self.path).free < RESERVE_BYTES:
                self._note("the disk is nearly full")
                self.close()
        except OSError as error:
            self._give_up(error)

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            try:
                self._bag.close()
            except OSError as error:
                self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.is_open = False
        self._bag.abandon()
        self._note(error.strerror or str(error))

    def _note(self, cause: str) -> None:
        self._problem = f"{self.path}: recording stopped: {cause}. What came before is kept. Free some space."
