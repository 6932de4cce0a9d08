"""Values scaled to 0..1, with one range for each kind of signal."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Scaling:
    lowest: tuple[float, ...]  # of each column
    gain: tuple[float, ...]  # zero for a kind that training never saw, so that it cannot matter later

    @classmethod
    def of(cls, rows: NDArray, kinds: Iterable[slice]) -> "Scaling":
        """A row of zeros says that the kind was absent, and does not count."""
        lowest, gain = np.zeros((2, rows.shape[1]))
        for kind in kinds:
            values = rows[:, kind][rows[:, kind].any(axis=1)]
            if values.size and (extent := float(values.max()) - float(values.min())):
                lowest[kind], gain[kind] = values.min(), 1 / extent
        return cls(tuple(lowest.tolist()), tuple(gain.tolist()))

    def fits(self, columns: int) -> bool:
        return len(self.lowest) == len(self.gain) == columns

    def __call__(self, rows: NDArray) -> NDArray[np.float32]:
        return (rows.astype(np.float32) - np.array(self.lowest, np.float32)) * np.array(self.gain, np.float32)
