"""The electrodes form a ring, which sits a little differently each time the band is put on."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intent_classifiers.gesture.default.frames import Frames


def turning(channels: int, steps: float) -> NDArray[np.float64]:
    """The mixing of channels that turns the ring by this many electrodes."""
    whole, part = divmod(steps, 1)
    turned = np.roll(np.eye(channels), int(whole), axis=0)
    blend = (1 - part) * turned + part * np.roll(turned, 1, axis=0)
    return blend / np.hypot(1 - part, part)


def mixed(frames: Frames, mixing: NDArray) -> Frames:
    """The frames of the signal `mixing @ samples`. MMG's offsets stay, being the sensors' own."""
    mixing = mixing.astype(np.float32)
    return replace(frames, bands=mixing @ frames.bands @ mixing.T)


def _interpolation(channels: int, steps: ArrayLike) -> NDArray[np.float32]:
    """For each of `steps`, the matrix that turns a smooth ring of values by that many electrodes."""
    offsets = np.arange(channels)[:, None] - np.arange(channels) - np.asarray(steps)[..., None, None]
    waves = np.fft.fftfreq(channels) * 2 * np.pi
    return np.cos(offsets[..., None] * waves).mean(axis=-1).astype(np.float32)


def _reshaped(frames: Frames, interpolation: NDArray[np.float32]) -> Frames:
    """Each frame with its ring of log powers interpolated, by one matrix or by one for each frame.

    Mixing neighbours would turn it too, but makes them agree as real electrodes never do.
    """
    power = frames.power
    logs = np.log(power + 1e-3 * power.mean(axis=1, keepdims=True) + 1e-30)
    gains = np.exp(((interpolation @ logs[:, :, None])[:, :, 0] - logs) / 2)
    return replace(frames, bands=frames.bands * (gains[:, :, None] * gains[:, None])[:, None])


def _turned(frames: Frames, steps: float) -> Frames:
    """As the band would have measured them, turned by this many electrodes."""
    if not steps:
        return frames
    order, part = _placing(frames.bands.shape[-1], steps)
    return _reshaped(replace(frames, bands=frames.bands[:, :, order[:, None], order]), part)


@lru_cache(256)
def _placing(channels: int, steps: float) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    return np.roll(np.arange(channels), round(steps)), _interpolation(channels, steps - round(steps))
