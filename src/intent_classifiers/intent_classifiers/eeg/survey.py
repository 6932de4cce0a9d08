"""What training needs to know of its recordings: the headset, and the time under each label."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.eeg.contact import FLAT, noise_floors
from intent_classifiers.eeg.frames import FRAME_S, Frame, Framer
from intent_classifiers.eeg.montage import RATES, Montage
from intent_classifiers.eeg.spectra import fourier
from signal_sync.streams import EEG, HEAD_GYRO_CHANNELS, Label, Recording, Stream


def labelled(recordings: Iterable[Recording], *names: str) -> list[Recording]:
    """Those with EEG and any of these labels."""
    return [r for r in recordings if EEG in r.streams and any(label.name in names for label in r.labels)]


def under(labels: Iterable[Label], name: str, times: NDArray, settling: float = 0.0) -> NDArray[np.bool_]:
    """Which times lie under a label of this name, `settling` seconds or more after its start."""
    inside = np.zeros(len(times), bool)
    for label in labels:
        if label.name == name:
            inside |= (times > label.start + settling) & (times <= label.end)
    return inside


def frames_at(framer: Framer, stream: Stream, wanted: NDArray[np.bool_]) -> Iterator[Frame]:
    """The frames that end on a wanted sample."""
    for item in framer.add(stream):
        if isinstance(item, Frame) and wanted[np.searchsorted(stream.times, item.time)]:
            yield item


def montage_of(streams: Sequence[Stream], source: str) -> Montage:
    """The channels that work in every one of these streams, at the first one's rate."""
    first = streams[0]
    if not all(RATES[0] <= stream.rate <= RATES[1] for stream in streams):
        raise HeedError(f"{source}: the EEG must be sampled at {RATES[0]:.0f} to {RATES[1]:.0f} Hz.")
    surveys = [_usual_floors(stream) for stream in streams]
    floors = {name: [survey.get(name.casefold(), np.nan) for survey in surveys] for name in first.channels}
    gyro = tuple(name for name in HEAD_GYRO_CHANNELS if np.isfinite(floors.pop(name, np.nan)).all())
    working = {name: max(values) for name, values in floors.items() if np.min(values) > FLAT}
    if not working:
        raise HeedError(
            f"{source}: no EEG electrode has a signal throughout. Check the headset's contact and that the "
            "values are microvolts, and record again."
        )
    return Montage(floors=working, rate=float(first.rate), gyro=gyro)


def _usual_floors(stream: Stream) -> dict[str, float]:
    """The median over the stream's seconds, for each channel that is finite in most of them."""
    length = round(FRAME_S * stream.rate)
    seconds = [stream.values[end - length : end] for end in range(length, len(stream) + 1, length)]
    with np.errstate(invalid="ignore"):
        floors = np.array([noise_floors(fourier(second.astype(float), stream.rate)) for second in seconds])
    return {
        name.casefold(): float(np.median(column[np.isfinite(column)]))
        for name, column in zip(stream.channels, floors.T, strict=False)
        if np.isfinite(column).mean() > 0.5
    }
