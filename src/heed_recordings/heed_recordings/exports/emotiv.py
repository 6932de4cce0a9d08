"""The EEG in the CSV files of Emotiv's TestBench and EmotivPRO. `sources.read_recording` adds the labels."""

from heed_recordings.exports import _emotiv
from heed_recordings.exports._emotiv import (
    PRO_PREFIX,
    TESTBENCH_LABELS,
    TESTBENCH_RATE,
    is_emotivpro,
    is_testbench,
)
from heed_recordings.hints import NO_HINTS
from heed_recordings.tables import Table
from signal_sync.streams import EEG, Stream

__all__ = [
    "PRO_PREFIX",
    "TESTBENCH_LABELS",
    "TESTBENCH_RATE",
    "is_emotivpro",
    "is_testbench",
    "read_emotivpro",
    "read_testbench",
]


def read_testbench(table: Table) -> Stream:
    return _emotiv.read_testbench(table, NO_HINTS).streams[EEG]


def read_emotivpro(table: Table) -> Stream:
    return _emotiv.read_emotivpro(table, NO_HINTS).streams[EEG]
