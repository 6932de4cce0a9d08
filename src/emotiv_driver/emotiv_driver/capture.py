"""Read a file of raw reports, such as `cat /dev/hidraw1` makes."""

from pathlib import Path

import numpy as np

from emotiv_driver.decoder import Decoder, Reading
from emotiv_driver.layouts import REPORT_SIZE
from emotiv_driver.samples import RATE, RowMaker
from heed_node.errors import HeedError
from signal_sync.streams import EEG, Recording, Stream


def read_capture(path: Path, serial: str) -> Recording:
    """The EEG that the driver would publish. Time starts at 0 and follows the counter, gaps included."""
    readings = _decode(path, serial)
    maker = RowMaker(readings[0].format)
    rows = [row for reading in readings if (row := maker.add(reading))]
    if (
        not rows
        or len({reading.format for reading in readings}) > 1
        or len({row.channels for row in rows}) > 1
    ):
        raise HeedError(
            f"{path}: the headset changes its mode part of the way. Capture each mode on its own."
        )
    times = (np.cumsum([row.lost + 1 for row in rows]) - 1) / RATE
    eeg = Stream(times, np.stack([row.values for row in rows]), rows[0].channels, RATE)
    return Recording({EEG: eeg}, source=str(path))


def _decode(path: Path, serial: str) -> list[Reading]:
    try:
        decoder = Decoder(serial)
        content = path.read_bytes()
    except OSError as error:
        raise HeedError(f"{path}: cannot be read: {error.strerror}.") from error
    except HeedError as error:
        raise HeedError(f"{path}: {error}") from error
    reports = (content[start : start + REPORT_SIZE] for start in range(0, len(content), REPORT_SIZE))
    if readings := [reading for report in reports for reading in decoder.feed(0.0, report)]:
        return readings
    if decoder.no_key_fits:
        raise HeedError(
            f"{path}: no known Emotiv key fits with serial {serial}. Check that this is the USB receiver's "
            f"serial, capitals included, and that the file holds its {REPORT_SIZE}-byte reports unchanged."
        )
    raise HeedError(
        f"{path}: {len(content) // REPORT_SIZE} reports are too few to find the key and the rate. "
        "Capture two seconds or more."
    )
