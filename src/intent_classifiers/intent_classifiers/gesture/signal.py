"""Whether the armband's signal in a window can be trusted."""

import numpy as np
from numpy.typing import NDArray

from signal_sync.liveness import _echoes, repeats
from signal_sync.streams import EMG, IMU, Stream
from signal_sync.window import IMU_COLUMNS, Window

FROZEN_S = 0.16  # no living arm repeats its readings on every channel for this long
_FEWEST_ECHOED = 8  # samples; fewer may recur by chance in a quiet arm
LARGEST_VALUE = 1e6  # far beyond any sensor's range; its square must fit a float32
RECENT_S = 0.25
LEAST_SHARE = 0.4  # of the muscle samples that were due in that time
SLOWEST_IMU = 20.0  # Hz
LEAP = 0.1  # one sample's quaternion times the next is this far from 1 at 50 degrees
MOST_LEAPS = 2  # an orientation filter that starts afresh makes one


def fault_of(window: Window, with_imu: bool) -> str:
    """Empty if there is none."""
    if EMG not in window.present or not window.muscle:
        return "no muscle signal"
    if problem := _problem(window.muscle.values, window.muscle.rate) or _loss(window.muscle, window):
        return f"the muscle signal is {problem}"
    if _echoes(window.muscle.values, max(_FEWEST_ECHOED, round(FROZEN_S / 2 * window.muscle.rate))):
        return "the muscle signal is frozen"
    if not with_imu:
        return ""
    if IMU not in window.present:
        return "no arm motion signal"
    rows, rate = window.rows[:, IMU_COLUMNS], window.shape.rate
    if problem := _problem(rows, rate) or _motion_problem(rows[-round(RECENT_S * rate) :], rate):
        return f"the arm motion signal is {problem}"
    return ""


def is_sound(window: Window, with_imu: bool) -> bool:
    return not fault_of(window, with_imu)


def _problem(values: NDArray[np.float32], rate: float) -> str:
    if not np.abs(values).max() < LARGEST_VALUE:
        return "out of range" if np.isfinite(values).all() else "not finite"
    return "frozen" if repeats(values[-max(2, round(FROZEN_S * rate)) :]) else ""


def _loss(muscle: Stream, window: Window) -> str:
    """Rows bridge short gaps, so a window can be whole although most samples are missing."""
    span = min(RECENT_S, window.shape.span)
    count = len(muscle) - muscle.times.searchsorted(window.time - span)
    return "losing samples" if count < LEAST_SHARE * span * muscle.rate else ""


def _motion_problem(rows: NDArray[np.float32], rate: float) -> str:
    older, newer = rows[:-1], rows[1:]
    if np.count_nonzero((older != newer).any(axis=1)) < min(SLOWEST_IMU / rate, 0.5) * len(newer):
        return "losing samples"
    agreement = np.abs((older[:, :4] * newer[:, :4]).sum(axis=1))
    # All zeros is an IMU that gives no orientation.
    leaps = np.count_nonzero(np.abs(agreement - 1) > LEAP) if agreement.any() else 0
    return "no movement of an arm" if leaps > MOST_LEAPS else ""
