"""Filters that never see the future, so that a file and a live stream give the same output."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal


class CausalFilter:
    """Call it on consecutive blocks, one row a sample. It starts as if the first sample had always been."""

    def __init__(self, sections: NDArray) -> None:
        """`sections` are SciPy's second-order sections; stack several filters to chain them."""
        self._sections = sections
        self._rest = signal.sosfilt_zi(sections)[:, :, None]
        self._state: NDArray | None = None

    def __call__(self, block: NDArray) -> NDArray[np.float64]:
        state = self._rest * block[0] if self._state is None else self._state
        filtered, self._state = signal.sosfilt(self._sections, block, axis=0, zi=state)
        return filtered

    def reset(self) -> None:
        self._state = None


def band_pass(low: float, high: float, rate: float, order: int = 4) -> CausalFilter:
    return CausalFilter(signal.butter(order, (low, high), "bandpass", fs=rate, output="sos"))
