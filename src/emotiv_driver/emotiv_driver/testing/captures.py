"""The public captures of real headsets, and what each must decode to."""

import csv
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from signal_sync.streams import EPOC_CHANNELS


@dataclass(frozen=True)
class Capture:
    stem: str
    serial: str
    key: str
    stale: int  # reports at the start that the counter does not vouch for
    samples: int  # at 128 Hz

    def file(self, datasets: Path, ending: str = "encrypted.bin") -> Path:
        return datasets / "devices" / "emotiv" / f"{self.stem}_{ending}"

    def reports(self, datasets: Path) -> list[bytes]:
        content = self.file(datasets).read_bytes()
        return [content[start : start + 32] for start in range(0, len(content), 32)]

    def table(self, datasets: Path) -> list[dict[str, str]]:
        """The expected EEG reports. One of an EPOC+ takes its gyro from the motion report before it."""
        with self.file(datasets, "expected.csv").open() as file:
            rows = list(csv.DictReader(file))[self.stale :]
        for before, row in pairwise(rows):
            row |= {axis: row[axis] or before[axis] for axis in ("gyro_x", "gyro_y")}
        return [row for row in rows if row.get("kind", "eeg") == "eeg"]

    def expected(self, datasets: Path) -> NDArray[np.float64]:
        """The table as the first rows of `emotiv/eeg`."""
        rows = self.table(datasets)
        counts = np.array([[float(row[name]) for name in EPOC_CHANNELS] for row in rows])
        gyro = np.array([[float(row["gyro_x"]), float(row["gyro_y"])] for row in rows])
        if self.key == "A":
            return np.hstack([counts * 0.51, gyro])
        odd = np.array([index for index, row in enumerate(rows) if index and int(row["counter"]) % 2])
        return np.hstack([(counts[odd - 1] + counts[odd]) / 2 * 5 / 39, gyro[odd]])


CAPTURES = (
    Capture("emokit/epoc_2010", "7891", "A", stale=1, samples=3946),
    Capture("hemokit/epoc_SN201211154288GM", "SN201211154288GM", "A", stale=2, samples=200),
    Capture("emokit/epocplus_UD20160103001874_17-21-32", "UD20160103001874", "D", stale=1, samples=1066),
    Capture("emokit/epocplus_UD20160103001874_17-39-48", "UD20160103001874", "D", stale=0, samples=950),
)
