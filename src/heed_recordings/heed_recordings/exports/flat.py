"""One table of samples: named columns, a Myo log without a header, or time and a window's 34 columns."""

from dataclasses import replace

import numpy as np

from heed_node.errors import HeedError
from heed_recordings.columns import read_streams, streams_in
from heed_recordings.tables import Table
from signal_sync.streams import EMG, EMG_CHANNELS, Stream
from signal_sync.window import COLUMNS

HEADERS_BY_WIDTH = {len(names) + 1: ("time", *names) for names in (EMG_CHANNELS, COLUMNS)}
NEARLY_ALL = len(COLUMNS) - 4  # a table with this many of the 34 columns was meant to have them all


def read_flat(table: Table) -> dict[str, Stream]:
    if not table.header:
        table = _with_header(table)
    if not (names := streams_in(table)):
        raise table.header_error("no column is a channel such as emg1, qw or AF3. See docs/formats.md.")
    present = sum(table.find(name) is not None for name in COLUMNS)
    if present < NEARLY_ALL:
        return read_streams(table, names)
    for name in COLUMNS:
        table.require(name)
    streams = {name: _without_filling(name, stream) for name, stream in read_streams(table, names).items()}
    return {name: stream for name, stream in streams.items() if stream}


def _with_header(table: Table) -> Table:
    width = max(at + 1 for at, cell in enumerate(table.first_row) if cell)
    if width not in HEADERS_BY_WIDTH:
        raise HeedError(
            f"{table.path}: has no header and {width} columns, where a Myo log has time and 8, and a flat "
            "table time and 34. Add a header, or the missing channel."
        )
    return replace(table, header=HEADERS_BY_WIDTH[width])


def _without_filling(name: str, stream: Stream) -> Stream:
    """Rows hold zeros where a sensor gave nothing. Only a muscle at rest can truly read all zeros."""
    real = np.any(stream.values != 0, axis=1)
    return stream if name == EMG and real.any() else stream[real]
