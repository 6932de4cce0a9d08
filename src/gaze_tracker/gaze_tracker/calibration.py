"""The map from pupil to screen: a second-order polynomial for each axis."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heed_node import schema
from heed_node.documents import read_json, refuse_other_format
from heed_node.errors import HeedError
from heed_node.files import staged
from heed_node.regions import MIDDLES

FORMAT = 1
TERMS = 6
TARGETS = tuple((x, y) for y in MIDDLES for x in MIDDLES)
SCREEN_DEGREES = (40.0, 23.0)  # a 20-inch screen from 60 cm
WORST_DEGREES = 3.0  # beyond this, a look at the centre may count as one at a border
REMEDY = "Calibrate the gaze again."
REPAIR = "Delete it and calibrate again."


@dataclass(frozen=True)
class Calibration:
    """Coefficients of 1, u, v, uv, u^2 and v^2, where u, v is the pupil's place, from 0 to 1."""

    format: int
    width: int  # of the eye picture
    height: int
    x: tuple[float, ...]
    y: tuple[float, ...]
    error_degrees: float

    @classmethod
    def fit(
        cls,
        pupils: ArrayLike,
        targets: ArrayLike,
        picture: tuple[int, int],
        screen_degrees: tuple[float, float] = SCREEN_DEGREES,
    ) -> "Calibration":
        """`pupils` and `targets` have a row of x and y for each look; `picture` is width and height."""
        seen, wanted = np.asarray(pupils, float), np.asarray(targets, float)
        if len(seen) < len(TARGETS) or not np.isfinite([seen, wanted]).all():
            raise HeedError(f"the pupil must be seen at each of {len(TARGETS)} targets or more. {REMEDY}")
        terms = _terms(seen / picture)
        if min(np.linalg.matrix_rank(terms), np.linalg.matrix_rank(_terms(wanted))) < TERMS:
            raise HeedError(f"the looks do not cover the screen, three across and three down. {REMEDY}")
        coefficients = np.linalg.lstsq(terms, wanted, rcond=None)[0]
        misses = (terms @ coefficients - wanted) * screen_degrees
        # The fit has used up six of the looks; dividing by all of them would flatter it.
        error = float(np.sqrt((misses**2).sum() / (len(seen) - TERMS)))
        if error > WORST_DEGREES:
            raise HeedError(
                f"the gaze would be off by {error:.1f} degrees, and {WORST_DEGREES:g} is the most that "
                f"will do. Keep the head still. {REMEDY}"
            )
        x, y = coefficients.T.tolist()
        return cls(FORMAT, *picture, tuple(x), tuple(y), error)

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        content = read_json(path, REPAIR)
        refuse_other_format(content, FORMAT, str(path))
        loaded = schema.parse(cls, content, str(path))
        if not len(loaded.x) == len(loaded.y) == TERMS or min(loaded.width, loaded.height) < 1:
            raise HeedError(
                f"{path}: needs a picture's size, and {TERMS} numbers each for 'x' and 'y'. {REPAIR}"
            )
        return loaded

    def save(self, path: Path) -> None:
        with staged(path, force=True) as stage:
            stage.write_text(json.dumps(asdict(self), indent=2) + "\n")

    def point(self, pupil_x: float, pupil_y: float) -> tuple[float, float]:
        """Where on the screen the eye looks; outside 0 to 1 is off the screen."""
        terms = _terms(np.array([[pupil_x / self.width, pupil_y / self.height]]))[0]
        return float(terms @ self.x), float(terms @ self.y)


def _terms(points: NDArray) -> NDArray:
    u, v = points.T
    return np.array([np.ones_like(u), u, v, u * v, u * u, v * v]).T
