"""Put one stream's samples on a window's rows. A row never sees a later sample."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from signal_sync.streams import EEG, EMG, EPOC_CHANNELS, HEAD_GYRO_CHANNELS, Stream
from signal_sync.window import COLUMNS, ENVELOPE_COLUMNS, IMU_COLUMNS

# Files round times to 0.1 ms. The odd 6 us keeps that rounding and the grid from ever tying.
SLACK_S = 0.000106
HOLD_S = 0.1  # a sample stands in for lost ones this long
ENVELOPE_S = 0.04


def fill(rows: NDArray[np.float32], row_times: NDArray[np.float64], name: str, stream: Stream) -> bool:
    """Write the stream's columns, and say whether it covered every row."""
    after = stream.times.searchsorted(row_times + SLACK_S, side="right")
    newest = np.maximum(after - 1, 0)
    covered = (after > 0) & (row_times - stream.times[newest] < HOLD_S + SLACK_S)
    if name == EMG:
        values = _envelope(stream, newest)[:, : ENVELOPE_COLUMNS.stop - ENVELOPE_COLUMNS.start]
        columns: slice | list[int] = slice(ENVELOPE_COLUMNS.start, ENVELOPE_COLUMNS.start + values.shape[1])
    elif name == EEG:
        sources, columns = _headset_columns(stream.channels)
        values = stream.values.take(newest, axis=0).take(sources, axis=1)
    else:
        values, columns = stream.values[newest], IMU_COLUMNS
    whole = bool(covered.all())
    rows[:, columns] = values if whole else np.where(covered[:, None], values, 0)
    return whole


def _envelope(stream: Stream, newest: NDArray[np.intp]) -> NDArray[np.float32]:
    behind = np.arange(max(1, round(ENVELOPE_S * stream.rate)))
    samples = stream.values.take(np.maximum(newest - behind[:, None], 0), axis=0)
    return np.abs(samples).sum(axis=0) / len(behind)


@lru_cache(maxsize=8)
def _headset_columns(channels: tuple[str, ...]) -> tuple[list[int], list[int]]:
    """EPOC electrodes go by name. Any other montage fills the EEG columns in its own order."""
    electrodes = [name for name in channels if name not in HEAD_GYRO_CHANNELS]
    if set(electrodes) <= set(EPOC_CHANNELS) or set(EPOC_CHANNELS) <= set(electrodes):
        column_of = {name: COLUMNS.index(name) for name in electrodes if name in EPOC_CHANNELS}
    else:
        column_of = {name: column for column, name in enumerate(electrodes[: len(EPOC_CHANNELS)])}
    column_of |= {name: COLUMNS.index(name) for name in HEAD_GYRO_CHANNELS if name in channels}
    return [channels.index(name) for name in column_of], list(column_of.values())
