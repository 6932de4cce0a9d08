"""From the signals of the spatial patterns to what the SVM sees."""

import numpy as np
from numpy.typing import NDArray

from intent_classifiers.eeg.filters import band_pass
from intent_classifiers.eeg.frames import Framer
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.spectra import burg

PERIOD_S = 0.125
BAND_HZ = (11.0, 19.0)
FREQUENCIES_HZ = np.linspace(*BAND_HZ, 5)
BURG_ORDER = 16
LEAST_POWER = 1e-12


def framer(montage: Montage) -> Framer:
    return Framer(montage, PERIOD_S, band_pass(*BAND_HZ, montage.rate))


def log_spectra(patterns: NDArray, rate: float) -> NDArray[np.float64]:
    """From a column for each pattern, a row for each pattern and a column for each frequency."""
    # At a high rate, 16 samples would not span one cycle. The band-pass has left nothing to alias.
    stride = max(1, round(rate) // 128)
    spectra = burg(patterns[::stride].astype(np.float64), BURG_ORDER, FREQUENCIES_HZ, rate / stride)
    return np.log(np.maximum(spectra.T, LEAST_POWER))
