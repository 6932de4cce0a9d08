"""Read a file of raw reports, such as `cat /dev/hidraw1` makes."""

import logging
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import numpy as np

from emotiv_driver.decoder import Decoder, Reading
from emotiv_driver.layouts import REPORT_SIZE
from emotiv_driver.samples import RATE, RowMaker
from heed_node.errors import HeedError
from signal_sync.streams import EEG, Recording, Stream

USUALLY_SKIPPED = 4  # stale reports at the start, and one cut short at the end

logger = logging.getLogger(__name__)


def read_capture(path: Path, serial: str) -> Recording:
    """The EEG that the driver would publish. Time starts at 0 and follows the counter, gaps included."""
    try:
        decoder = Decoder(serial)
        eeg = _stream(_readings(path, decoder)) or _refuse(decoder, serial, path.stat().st_size)
    except OSError as error:
        raise HeedError(f"{path}: cannot be read: {error.strerror}.") from error
    except HeedError as error:
        raise HeedError(f"{path}: {error}") from error
    if decoder.skipped > USUALLY_SKIPPED:
        logger.warning("%s: is damaged in part; only %.1f s of it could be decoded.", path, len(eeg) / RATE)
    return Recording({EEG: eeg}, source=str(path))


def _readings(path: Path, decoder: Decoder) -> Iterator[Reading]:
    with path.open("rb") as file:
        while report := file.read(REPORT_SIZE):
            yield from decoder.feed(0.0, report)


def _stream(readings: Iterator[Reading]) -> Stream | None:
    maker: RowMaker | None = None
    channels: tuple[str, ...] = ()
    steps, values = array("i"), array("f")  # as objects, an hour of samples would take a gigabyte
    for reading in readings:
        maker = maker or RowMaker(reading.format)
        if row := maker.add(reading):
            channels = channels or row.channels
            if (reading.format, row.channels) != (maker.format, channels):
                raise HeedError("the headset changes its mode part of the way. Capture each mode on its own.")
            steps.append(row.lost + 1)
            values.frombytes(row.values.tobytes())
    if not steps:
        return None
    rows = np.frombuffer(values, np.float32).reshape(len(steps), len(channels))
    return Stream((np.cumsum(steps) - 1) / RATE, rows, channels, RATE)


def _refuse(decoder: Decoder, serial: str, size: int) -> NoReturn:
    if decoder.no_key_fits:
        raise HeedError(
            f"no known Emotiv key fits with serial {serial}. Check that this is the USB receiver's serial, "
            f"capitals included, and that the file holds its {REPORT_SIZE}-byte reports unchanged."
        )
    raise HeedError(
        f"{size // REPORT_SIZE} reports are too few to find the key and the rate. "
        "Capture two seconds or more."
    )
