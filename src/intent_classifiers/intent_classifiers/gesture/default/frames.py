"""A frame: the arm during one hop, boiled down to what the model needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.gesture.section import kind_of
from signal_sync.streams import MMG
from signal_sync.window import ACCELERATION_COLUMNS, ARM_GYRO_COLUMNS, QUATERNION_COLUMNS, Window

GRAVITY = 9.80665
TILT, TURN, PUSH = range(3)  # the vectors in Frames.motion


@dataclass(frozen=True, eq=False)
class Frames:
    """Oldest first. Powers add and mix linearly, which is what lets training make up new signals."""

    bands: NDArray[np.float32]  # frame x (low, high) x channel x channel: the muscle signal's products
    offsets: NDArray[np.float32]  # frame x channel: MMG's slow swing; no channels for EMG
    motion: NDArray[np.float32]  # frame x (up, rad/s, g) x axis, in the band's axes; none without an IMU

    def __len__(self) -> int:
        return len(self.bands)

    def __getitem__(self, which: slice | NDArray) -> "Frames":
        return Frames(self.bands[which], self.offsets[which], self.motion[which])

    @property
    def power(self) -> NDArray[np.float32]:
        """Frame x channel."""
        return np.einsum("tbcc->tc", self.bands)


def chained(runs: Sequence[Frames]) -> Frames:
    return Frames(
        np.concatenate([run.bands for run in runs]),
        np.concatenate([run.offsets for run in runs]),
        np.concatenate([run.motion for run in runs]),
    )


def frames_of(window: Window, with_imu: bool, count: int = 1) -> Frames:
    """The window's newest `count` hops."""
    assert window.muscle is not None
    # Counting samples instead of seconds lets earlier ones stand in for a lost packet's.
    samples = _runs(window.muscle.values, window.shape.period * window.muscle.rate, count, overlap=1)
    offsets = samples[:, 0, :0]
    if kind_of(window.muscle) == MMG:
        offsets = samples.mean(axis=1)
        samples = samples - offsets[:, None]
    newer, older = samples[:, 1:], samples[:, :-1]
    halves = np.stack([newer + older, newer - older], axis=1) / 2
    bands = (halves.swapaxes(2, 3) @ halves / newer.shape[1]).astype(np.float32)
    if not with_imu:
        return Frames(bands, offsets, np.zeros((count, 0, 3), np.float32))
    rows = _runs(window.rows, window.shape.hop, count, overlap=0)
    mean = rows.mean(axis=1)
    # The heading is left out: it drifts, and the pilot may turn round.
    w, x, y, z = rows[:, -1, QUATERNION_COLUMNS].T
    up = np.array([2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z]).T
    motion = np.stack([up, mean[:, ARM_GYRO_COLUMNS], mean[:, ACCELERATION_COLUMNS] / GRAVITY], axis=1)
    return Frames(bands, offsets, motion)


def _runs(values: NDArray[np.float32], length: float, count: int, overlap: int) -> NDArray[np.float32]:
    ends = len(values) - np.rint(np.arange(count)[::-1] * length).astype(int)
    return values[np.maximum(ends[:, None] + np.arange(-max(1, round(length)) - overlap, 0), 0)]
