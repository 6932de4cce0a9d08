"""A window: every stream on one time grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heed_node.schema import setting
from signal_sync.streams import EMG_CHANNELS, EPOC_CHANNELS, HEAD_GYRO_CHANNELS, IMU_CHANNELS, Stream

COLUMNS = (*EPOC_CHANNELS, *HEAD_GYRO_CHANNELS, *EMG_CHANNELS, *IMU_CHANNELS)
EEG_COLUMNS = slice(0, 14)
HEAD_GYRO_COLUMNS = slice(14, 16)
ENVELOPE_COLUMNS = slice(16, 24)
IMU_COLUMNS = slice(24, 34)
QUATERNION_COLUMNS = slice(24, 28)
ARM_GYRO_COLUMNS = slice(28, 31)
ACCELERATION_COLUMNS = slice(31, 34)


@dataclass(frozen=True)
class WindowShape:
    """Row k lies at k / rate on the clock, and a window ends wherever k is a multiple of hop.

    The grid does not depend on when a node started, so a restart or a replay cuts the same windows.
    """

    rate: float = setting(128.0, "Rows a second.", within=(16, 1024))
    length: int = setting(50, "Rows in a window.", within=(2, 1024))
    hop: int = setting(10, "Rows from one window to the next.", within=(1, 1024))

    @property
    def span(self) -> float:
        return self.length / self.rate

    @property
    def period(self) -> float:
        return self.hop / self.rate


@dataclass(frozen=True, eq=False)
class Window:
    time: float  # of the last row
    shape: WindowShape
    rows: NDArray[np.float32]  # length x COLUMNS; zeros where a stream had no sample
    present: frozenset[str]  # which of EMG, IMU and EEG cover every row; MMG counts as EMG
    muscle: Stream | None  # the EMG or MMG samples of the same span, when present
