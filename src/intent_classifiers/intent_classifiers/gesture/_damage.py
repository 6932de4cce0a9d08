"""Refuse a calibration whose channels are damaged. A model would learn the damage, and fail without it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.gesture.section import kind_of
from intent_classifiers.gesture.signal import LARGEST_VALUE
from signal_sync.streams import MMG, Recording

BLOCK_S = 0.5
LEAST_BLOCKS = 8
FLAT_S = 4.0  # for which a channel may stand still while others move
UNMOVED = 1.6  # a channel whose loudest is within this factor of its quietest did not follow the gestures
MOVED = 2.5
MANY = 6  # channels; among fewer, one may well lie over a muscle that no gesture uses
FAINT = 0.7  # of the other channels at rest
# A strong gesture does reach the end of the Myo's range. Shares of a channel's samples at its extremes:
MOST_CLIPPED, MOST_CLIPPED_EARLY, TIMES_THE_OTHERS = 0.1, 0.02, 10.0
EARLY = 0.6  # of the other channels' range
MAINS_HZ = (50, 60)
SLOWEST_RAW = 150.0  # Hz; a slower signal is an envelope or MMG, which has no hum
HUM_OVER_REST = 2.0  # times the amplitude of all else that the channel has at rest


def check_channels(recording: Recording) -> None:
    muscle = recording.muscle
    assert muscle is not None
    length = max(4, round(BLOCK_S * muscle.rate))
    count = len(muscle) // length
    blocks: NDArray = muscle.values[: count * length].reshape(count, length, len(muscle.channels))
    # What spoils every channel at once is a fault of the moment, which training leaves out.
    sound = np.asarray((np.abs(blocks) < LARGEST_VALUE).all(axis=(1, 2)))
    sound[sound] = np.ptp(blocks[sound], axis=1).any(axis=1)
    blocks, starts = blocks[sound].astype(float), muscle.times[: count * length : length][sound]
    if len(blocks) < LEAST_BLOCKS or len(muscle.channels) < 2:
        return
    found = [*_dead(blocks, starts)]
    if kind_of(muscle) != MMG:  # whose sensors are knocked against their limits by any gesture
        found += _clipped(blocks)
    if muscle.rate >= SLOWEST_RAW:
        found = [*_humming(blocks, muscle.rate), *found]
    if found:
        cause, remedy = found[0][1:]
        names = list(dict.fromkeys(muscle.channels[channel] for channel, why, _ in found if why == cause))
        which = f"channel {names[0]} is" if len(names) == 1 else f"channels {', '.join(names)} are"
        raise HeedError(f"{recording.source}: {which} {cause}. {remedy}, and record again.")


Finding = tuple[int, str, str]  # the channel, what it is, and what to do


def _dead(blocks: NDArray, starts: NDArray) -> Iterator[Finding]:
    remedy = "Press that electrode to the skin or clean it"
    amplitudes = blocks.std(axis=1)
    quietest, loudest = np.quantile(amplitudes, (0.1, 0.98), axis=0)
    for channel, own in enumerate(amplitudes.T):
        others = np.arange(len(quietest)) != channel
        flat = np.convolve(own == 0, np.ones(round(FLAT_S / BLOCK_S)), "valid") == round(FLAT_S / BLOCK_S)
        # A coarse sensor may read zero at rest, but not while the others are at their loudest.
        busy = amplitudes[:, others].mean(axis=1) >= np.quantile(amplitudes[:, others].mean(axis=1), 0.8)
        flat &= np.convolve(busy, np.ones(round(FLAT_S / BLOCK_S)), "valid") > 0
        if flat.any() and loudest[others].any() and (quietest[others] > 0).any():
            since = f" from {starts[flat.argmax()] - starts[0]:.0f} s on" if own.any() else ""
            yield channel, f"dead: flat{since}", remedy
        elif loudest[channel] <= UNMOVED * quietest[channel]:
            is_faint = np.median(own) < FAINT * np.median(quietest[others])
            is_alone = len(quietest) >= MANY and (loudest > MOVED * quietest)[others].all()
            if is_faint or is_alone:
                yield channel, "dead: only noise, whatever the arm does", remedy


def _clipped(blocks: NDArray) -> Iterator[Finding]:
    values = blocks.reshape(-1, blocks.shape[2])
    low, high = values.min(axis=0), values.max(axis=0)
    at_the_bottom = (values == low) & (low < 0)  # an envelope rests at its lowest
    shares = ((values == high) | at_the_bottom).mean(axis=0)
    for channel, share in enumerate(shares):
        others = np.arange(len(shares)) != channel
        is_early = high[channel] < EARLY * np.median(high[others]) and share > MOST_CLIPPED_EARLY
        is_alone = share > max(MOST_CLIPPED, TIMES_THE_OTHERS * np.median(shares[others]))
        if is_early or is_alone or share > 3 * MOST_CLIPPED:
            yield channel, "clipped: often at the end of its range", "Check the electrode and its gain"


def _humming(blocks: NDArray, rate: float) -> Iterator[Finding]:
    blocks = blocks - blocks.mean(axis=1, keepdims=True)
    spectra = np.abs(np.fft.rfft(blocks * np.hanning(blocks.shape[1])[:, None], axis=1)) ** 2
    hertz = np.fft.rfftfreq(blocks.shape[1], 1 / rate)
    for mains in MAINS_HZ:
        line = np.abs(hertz - mains) <= 2 / BLOCK_S
        hum, rest = spectra[:, line].sum(axis=1), spectra[:, ~line].sum(axis=1)
        # Hum is there all the time, whereas the muscles rest now and then.
        steady, resting = np.quantile([hum, rest], 0.1, axis=1)
        resting = np.maximum(resting, np.median(resting))
        for channel in np.flatnonzero(steady > HUM_OVER_REST**2 * resting).tolist():
            cause = f"humming at the mains' {mains} Hz"
            yield channel, cause, "Move away from chargers and cables, dampen the skin"
