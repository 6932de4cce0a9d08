"""What the published models see: denoised samples, or their Welch, wavelet and autoregressive spectra."""

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import signal

from intent_classifiers.eeg.montage import Montage
from intent_classifiers.eeg.spectra import burg
from intent_classifiers.events.windows import Features, stride, thinned

WAVELET, MODE = "db4", "periodization"
SPREAD_PER_DEVIATION = 1 / 0.6745
BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20), (20, 30), (30, 40))
WAVELET_LEVELS = 4
BURG_ORDER = 8
LEAST_POWER = 1e-12
CNN_STEPS, LSTM_STEPS = 20, 100  # at 500 Hz, every 50th and every 10th sample of a window


def denoised(window: NDArray) -> NDArray:
    """Zero each detail below sigma x sqrt(2 ln n); sigma is from the finest details' mean deviation."""
    coarse, *details = pywt.wavedec(window.T, WAVELET, MODE)
    finest = details[-1] - details[-1].mean(axis=1, keepdims=True)
    sigma = SPREAD_PER_DEVIATION * np.abs(finest).mean(axis=1, keepdims=True)
    threshold = sigma * np.sqrt(2 * np.log(len(window)))
    kept = [np.where(np.abs(detail) < threshold, 0.0, detail) for detail in details]
    return pywt.waverec([coarse, *kept], WAVELET, MODE).T[: len(window)]


def in_bands(powers: NDArray, frequencies: NDArray) -> NDArray:
    """From a row for each frequency, the mean of each of BANDS_HZ that has any."""
    bands = [(frequencies >= low) & (frequencies < high) for low, high in BANDS_HZ]
    return np.array([powers[band].mean(axis=0) for band in bands if band.any()])


def spectra(montage: Montage) -> Features:
    """Log powers of the newest second, for each electrode."""
    rate = montage.rate / stride(montage.rate)
    whole_hz = np.arange(1, min(BANDS_HZ[-1][1], rate / 2))

    def features(window: NDArray) -> NDArray:
        second = thinned(denoised(window), montage.rate)[-round(rate) :]
        frequencies, welch = signal.welch(second, rate, nperseg=len(second) // 2, axis=0)
        depth = min(WAVELET_LEVELS, pywt.dwt_max_level(len(second), WAVELET))
        levels = [(level**2).mean(axis=1) for level in pywt.wavedec(second.T, WAVELET, MODE, depth)]
        autoregressive = burg(second, BURG_ORDER, whole_hz, rate)
        powers = np.vstack([in_bands(welch, frequencies), levels, in_bands(autoregressive, whole_hz)])
        return np.log(np.maximum(powers, LEAST_POWER)).ravel()

    return features


def cnn_steps(_montage: Montage) -> Features:
    return lambda window: _evenly(denoised(window), CNN_STEPS)


def lstm_steps(_montage: Montage) -> Features:
    return lambda window: _evenly(denoised(window), LSTM_STEPS)


def _evenly(window: NDArray, steps: int) -> NDArray:
    return window[np.arange(1, steps + 1) * len(window) // steps - 1]
