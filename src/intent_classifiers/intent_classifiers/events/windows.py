"""The last two seconds of EEG, band-passed and against the average reference, ten times a second."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from intent_classifiers.eeg.contact import contact_fault
from intent_classifiers.eeg.filters import CausalFilter
from intent_classifiers.eeg.frames import Fault, Frame, Framer
from intent_classifiers.eeg.montage import Montage

# From a window, which has a row a sample and a column an electrode, to what a network takes.
Features = Callable[[NDArray], NDArray]

PERIOD_S = 0.1
WINDOW_S = 2.0
BAND_HZ = (0.5, 40.0)
TOP_OF_RATE = 0.45  # no filter's edge may lie nearer to the Nyquist frequency
LEAST_RATE = 100  # that holds the whole band
FEWEST_FOR_AVERAGE = 4  # the average of fewer electrodes would cancel the signal itself


def framer(montage: Montage) -> Framer:
    # Gentle below, where a steep filter would smear slow waves; steep above, so that `thinned` cannot alias.
    top = min(BAND_HZ[1], TOP_OF_RATE * montage.rate)
    high_pass = signal.butter(2, BAND_HZ[0], "highpass", fs=montage.rate, output="sos")
    low_pass = signal.butter(6, top, fs=montage.rate, output="sos")
    return Framer(montage, PERIOD_S, CausalFilter(np.vstack([high_pass, low_pass])))


def stride(rate: float) -> int:
    """Of the samples worth keeping, after the band-pass."""
    return max(1, round(rate) // LEAST_RATE)


def thinned(window: NDArray, rate: float) -> NDArray:
    """Every `stride`th sample, ending on the newest."""
    return window[:: -stride(rate)][::-1]


class Windows:
    """A frame is one second, so the first windows begin with zeros."""

    def __init__(self, montage: Montage) -> None:
        self._montage = montage
        self._window: NDArray | None = None

    @property
    def silence(self) -> NDArray:
        return np.zeros((round(WINDOW_S * self._montage.rate), len(self._montage.floors)))

    def step(self, frame: Frame) -> NDArray | Fault:
        """Take the frame after the last one."""
        new = frame.filtered if self._window is None else frame.filtered[-frame.hop :]
        if new.shape[1] >= FEWEST_FOR_AVERAGE:
            new = new - new.mean(axis=1, keepdims=True)
        before = self.silence if self._window is None else self._window
        self._window = np.concatenate([before[len(new) :], new])
        # Only a flat electrode is refused: a loud one may be the movement itself.
        alive = np.ptp(frame.electrodes, axis=0) > 0
        return self._window if alive.all() else Fault(frame.time, contact_fault(self._montage, alive))

    def forget(self) -> None:
        self._window = None
