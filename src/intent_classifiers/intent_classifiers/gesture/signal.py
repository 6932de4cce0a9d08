"""Whether the armband's signal in a window can be trusted."""

import numpy as np
from numpy.typing import NDArray

from signal_sync.streams import EMG, IMU
from signal_sync.window import IMU_COLUMNS, Window

FROZEN_S = 0.16  # no living arm gives the same reading on every channel for this long
LARGEST_VALUE = 1e6  # far beyond any sensor's range; its square must fit a float32


def fault_of(window: Window, with_imu: bool) -> str:
    """Empty if there is none."""
    if EMG not in window.present or not window.muscle:
        return "no muscle signal"
    if problem := _problem(window.muscle.values, window.muscle.rate):
        return f"the muscle signal is {problem}"
    if with_imu and IMU not in window.present:
        return "no arm motion signal"
    if with_imu and (problem := _problem(window.rows[:, IMU_COLUMNS], window.shape.rate)):
        return f"the arm motion signal is {problem}"
    return ""


def is_sound(window: Window, with_imu: bool) -> bool:
    return not fault_of(window, with_imu)


def _problem(values: NDArray[np.float32], rate: float) -> str:
    if not np.abs(values).max() < LARGEST_VALUE:
        return "out of range" if np.isfinite(values).all() else "not finite"
    recent = values[-max(2, round(FROZEN_S * rate)) :]
    return "frozen" if (recent == recent[0]).all() else ""
