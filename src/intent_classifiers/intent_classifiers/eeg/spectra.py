"""Spectra of short stretches of signal. Time runs down the first axis."""

import math
import sys
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray


def fourier(values: NDArray, rate: float) -> NDArray[np.complex128]:
    """A row for each multiple of 1 / duration, without offset or drift. Its `power` is in unit^2/Hz."""
    ramp, taper = _ramp_and_taper(len(values))
    level = values - mean(values, axis=0)
    return np.fft.rfft(taper * (level - ramp * (ramp.T @ level)), axis=0) * math.sqrt(2 / rate)


def mean(values: NDArray, axis: int) -> NDArray:
    """NumPy's result in a third of its time, on the few values of one frame."""
    return np.add.reduce(values, axis) / values.shape[axis]


def power(spectrum: NDArray) -> NDArray[np.float64]:
    return spectrum.real**2 + spectrum.imag**2


def burg(values: NDArray, order: int, frequencies: NDArray, rate: float) -> NDArray[np.float64]:
    """Each column's autoregressive spectrum by Burg's method, in unit^2/Hz: a row for each frequency."""
    level = values - mean(values, axis=0)
    forward, backward = level[1:], level[:-1]
    coefficients = np.zeros((order + 1, values.shape[1]))
    coefficients[0] = 1
    variance = mean(level**2, axis=0)
    for step in range(1, order + 1):
        energy = np.einsum("ij,ij->j", forward, forward) + np.einsum("ij,ij->j", backward, backward)
        reflection = -2 * np.einsum("ij,ij->j", forward, backward) / np.maximum(energy, sys.float_info.min)
        coefficients[: step + 1] += reflection * coefficients[step::-1]
        variance *= 1 - reflection**2
        forward, backward = (forward + reflection * backward)[1:], (backward + reflection * forward)[:-1]
    delays = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(order + 1)) / rate)
    return 2 * variance / rate / power(delays @ coefficients)


@lru_cache(maxsize=8)
def _ramp_and_taper(length: int) -> tuple[NDArray, NDArray]:
    ramp = np.linspace(-1, 1, length)[:, None]
    taper = np.hanning(length + 1)[:-1, None]
    return ramp / np.linalg.norm(ramp), taper / np.linalg.norm(taper)
