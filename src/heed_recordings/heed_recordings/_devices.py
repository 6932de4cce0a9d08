"""What a device is known to do, to set against what a file says of it."""

import logging
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Device:
    name: str = ""  # as a message calls whatever vouches for the rates
    rates: tuple[float, ...] = ()
    packets: tuple[int, ...] = ()  # the samples sent at once, for each rate
    cycles: tuple[int, ...] = ()  # where its counter may go round
    arrivals: bool = False  # the file's times are those at which samples arrived, however even they look
    stated: bool = False  # the rate is the file's own word


UNKNOWN = Device()
MYO = Device("a Myo", (50, 200), (1, 2))
MYO_IMU = Device("a Myo", (50,), (1,), arrivals=True)
EPOC = Device("an Emotiv headset", (128, 256), (1, 1), cycles=(128, 129, 256))
MUSE = Device("a Muse", (220, 256, 500), (1, 12, 1))
MYO_CHANNELS = 8
BLOCK_ROWS = 20_000
MYO_RANGE, RECTIFIED_RANGE = (-128, 127), (0, 2**12)

logger = logging.getLogger(__name__)


def epoc_rate(where: object, counter: NDArray, stated: float) -> float:
    """The counter goes round once a second, whatever CyKit's title says."""
    slow, fast = EPOC.rates
    if stated == slow and np.mean(counter > slow) > 0.1 and (np.diff(counter) == 1).mean() > 0.5:
        logger.warning(
            "%s: says %g Hz, but its counter goes round at %g, so that is its rate.", where, slow, fast
        )
        return float(fast)
    return stated


def stating(rate: float) -> Device:
    return Device("its header", (rate,), stated=True)


def are_counts(values: NDArray) -> bool:
    blocks = (values[first : first + BLOCK_ROWS] for first in range(0, len(values), BLOCK_ROWS))
    return all(np.array_equal(block, np.rint(block), equal_nan=True) for block in blocks)


def could_be_myo(values: NDArray) -> bool:
    """One or two armbands, raw or rectified."""
    some = values[:: len(values) // BLOCK_ROWS + 1]
    finite = some[np.isfinite(some)]
    if values.shape[1] not in (MYO_CHANNELS, 2 * MYO_CHANNELS) or not finite.size or not are_counts(finite):
        return False
    least, most = finite.min(), finite.max()
    # A headset's raw counts are positive too, but stay far from zero.
    is_rectified = RECTIFIED_RANGE[0] <= least < MYO_RANGE[1] and most < RECTIFIED_RANGE[1]
    return bool(is_rectified or MYO_RANGE[0] <= least <= most <= MYO_RANGE[1])
