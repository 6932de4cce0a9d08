"""Tell an open eye from a blink, closed eyes and a camera that cannot be trusted."""

import math
import statistics
from collections import deque
from dataclasses import dataclass
from enum import IntEnum

import cv2
import numpy as np

from gaze_tracker.ellipse import Ellipse
from gaze_tracker.pupil import Picture, find_pupil

SILENT_S = 0.3  # as long as the supervisor waits
FROZEN_S = 0.15  # sensor noise makes every live picture differ from the last
LONGEST_BLINK_S = 0.4
LONGEST_CLOSED_S = 20.0  # after this, a camera that has slipped is likelier
BLANK_SPREAD = 3.0  # grey levels
LIGHT_CHANGE = 1.6  # an eyelid changes the mean grey by less than this factor
SMALLEST_PUPIL = 0.6  # of the recent radius; a smaller blob is a clump of lashes
STEADY_SIZE = 0.85  # likewise; a quicker change is an eyelid, unless it outlasts a blink


class Eye(IntEnum):
    """As in GazePoint."""

    LOST = 0
    OPEN = 1
    BLINK = 2
    CLOSED = 3


@dataclass(frozen=True)
class Sighting:
    eye: Eye
    pupil: Ellipse | None = None
    fault: str = ""


class EyeWatcher:
    """Closed eyes help to take off, so an eye only counts as closed if it was seen to close."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._picture: Picture | None = None
        self._arrived = self._changed = self._opened = -math.inf
        self._open_grey = 0.0
        self._radii: deque[float] = deque(maxlen=30)

    def see(self, now: float, picture: Picture) -> Sighting:
        if self._picture is None or not np.array_equal(picture, self._picture):
            self._picture, self._changed = picture, now
        self._arrived = now
        grey, spread = (value.item() for value in cv2.meanStdDev(picture))
        if spread < BLANK_SPREAD:
            return self._lose("the eye camera's picture is blank")
        if now - self._changed > FROZEN_S:
            return self._lose("the eye camera's picture is frozen")
        pupil = find_pupil(picture)
        if pupil and self._is_whole(now, pupil):
            self._opened, self._open_grey = now, grey
            return Sighting(Eye.OPEN, pupil)
        same_view = self._open_grey / LIGHT_CHANGE < grey < self._open_grey * LIGHT_CHANGE
        if not same_view or now - self._opened > LONGEST_CLOSED_S:
            return self._lose("the eye camera shows no pupil")
        return Sighting(Eye.BLINK if now - self._opened <= LONGEST_BLINK_S else Eye.CLOSED)

    def silence(self, now: float) -> Sighting | None:
        """What to report when pictures have stopped; None while they have not."""
        return self._lose("the eye camera sends no pictures") if now - self._arrived > SILENT_S else None

    def _is_whole(self, now: float, pupil: Ellipse) -> bool:
        """A pupil that a moving lid cuts short has its centre in the wrong place."""
        size = pupil.radius / statistics.median(self._radii or [pupil.radius])
        if size < SMALLEST_PUPIL:
            return False
        self._radii.append(pupil.radius)
        return STEADY_SIZE < size < 1 / STEADY_SIZE or now - self._opened > LONGEST_BLINK_S

    def _lose(self, fault: str) -> Sighting:
        self._opened = -math.inf
        self._radii.clear()
        return Sighting(Eye.LOST, fault=fault)
