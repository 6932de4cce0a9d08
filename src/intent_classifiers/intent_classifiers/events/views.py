"""What the default model sees: several views of a window, since each kind of event shows in its own."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.spectra import fourier, power
from intent_classifiers.events.features import LEAST_POWER, in_bands
from intent_classifiers.events.windows import TOP_OF_RATE, stride, thinned

MOTOR = r"(fc|c|cp)(\d|z)"  # the 10-20 names of the electrodes over the sensorimotor cortex
FEWEST_MOTOR = 3
MOST_ELECTRODES = 32  # in one covariance, whose features grow with the square
MU_HZ, BETA_HZ = (8.0, 13.0), (12.0, 35.0)
MEMORY_S = 0.6  # a covariance weighs a sample of this age by 1/e
SHRINKAGE = 0.01
POWER_SPANS_S = (0.3, 1.0)
WAVE_STEPS = 10  # in the newest second
WAVE_UV = 50.0  # a slow wave beyond this is compressed, or blinks would outweigh the rest


class Views:
    def __init__(self, montage: Montage) -> None:
        self._native_rate, self._rate = montage.rate, montage.rate / stride(montage.rate)
        everywhere: NDArray = np.arange(len(montage.floors))
        motor = np.flatnonzero(montage.named(MOTOR))
        places = [(MU_HZ, everywhere), (BETA_HZ, everywhere)]
        if FEWEST_MOTOR <= len(motor) < len(everywhere):
            places = [(MU_HZ, motor), (BETA_HZ, motor), (BETA_HZ, everywhere)]
        self._rhythms = [(self._band(*band), _at_most(electrodes)) for band, electrodes in places]

    def __call__(self, window: NDArray) -> NDArray:
        return np.concatenate(self.apart(window))

    def apart(self, window: NDArray) -> list[NDArray]:
        samples = thinned(window, self._native_rate)
        rhythms = [signal.sosfilt(band, samples[:, chosen], axis=0) for band, chosen in self._rhythms]
        powers = [self._log_powers(samples[-round(span * self._rate) :]) for span in POWER_SPANS_S]
        return [*map(self._log_covariance, rhythms), *powers, self._slow_waves(samples)]

    def _band(self, low: float, high: float) -> NDArray:
        edges = (low, min(high, TOP_OF_RATE * self._rate))
        return signal.butter(3, edges, "bandpass", fs=self._rate, output="sos")

    def _log_covariance(self, rhythm: NDArray) -> NDArray:
        """The matrix logarithm, as a vector in which distances are the log-Euclidean ones."""
        weights = np.exp(-np.arange(len(rhythm))[::-1] / (MEMORY_S * self._rate))
        values, vectors = np.linalg.eigh((rhythm.T * weights) @ rhythm / weights.sum())
        logarithm = (vectors * np.log(values + SHRINKAGE * values.mean() + LEAST_POWER)) @ vectors.T
        above = ~np.tri(len(logarithm), dtype=bool)
        return np.concatenate([logarithm.diagonal(), np.sqrt(2) * logarithm[above]])

    def _log_powers(self, samples: NDArray) -> NDArray:
        frequencies = np.fft.rfftfreq(len(samples), 1 / self._rate)
        return np.log(in_bands(power(fourier(samples, self._rate)), frequencies) + LEAST_POWER).ravel()

    def _slow_waves(self, samples: NDArray) -> NDArray:
        step = round(self._rate / WAVE_STEPS)
        means = samples[-WAVE_STEPS * step :].reshape(WAVE_STEPS, step, -1).mean(axis=1)
        return np.arcsinh(means / WAVE_UV).ravel()


def _at_most(electrodes: NDArray) -> NDArray:
    count = min(len(electrodes), MOST_ELECTRODES)
    return electrodes[np.arange(count) * len(electrodes) // count]
