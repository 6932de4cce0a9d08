"""The pilot's eye, as an infrared camera on the headset sees it."""

import math
from pathlib import Path

import cv2
import numpy as np

from gaze_tracker.calibration import SCREEN_DEGREES, TARGETS, Calibration
from gaze_tracker.pupil import Picture, find_pupil

SIZE = (192, 128)
# Lengths are shares of the picture's height.
EYEBALL, IRIS, PUPIL, GLINT = 0.5, 0.23, 0.085, 0.014
OPENING = (0.72, 0.34)
LAMPS = ((-0.1, -0.06), (0.1, -0.06), (-0.1, 0.08), (0.1, 0.08))
CAMERA_OFF_AXIS = (0.12, -0.1)  # radians
SKIN_GREY, WHITE_GREY, IRIS_GREY, PUPIL_GREY, LASH_GREY = 150, 175, 95, 40, 70
NOISE_GREY = 4.0
SUBPIXEL_BITS = 6
PICTURES_PER_TARGET = 10


class EyeCamera:
    def __init__(self, seed: int = 0, size: tuple[int, int] = SIZE) -> None:
        self._rng = np.random.default_rng(seed)
        self._width, self._height = size
        # Each picture takes a different stretch of this, which is far cheaper than fresh noise.
        self._noise = np.rint(self._rng.normal(0, NOISE_GREY, 3 * self._width * self._height)).astype(np.int8)
        self._noise_from = 0

    def picture(self, x: float, y: float, lids: float = 0.0) -> Picture:
        """The eye looking at a point of a flat screen, with its lids shut by a share."""
        across, down = (
            math.atan((2 * place - 1) * math.tan(math.radians(degrees / 2))) + off_axis
            for place, degrees, off_axis in zip((x, y), SCREEN_DEGREES, CAMERA_OFF_AXIS, strict=True)
        )
        # The camera faces the pilot, so left and right change places.
        gaze = np.array([-math.sin(across) * math.cos(down), math.sin(down)])
        squash = math.cos(across) * math.cos(down)
        towards = math.degrees(math.atan2(gaze[1], gaze[0]))
        pupil = PUPIL * self._rng.uniform(0.97, 1.03)

        eye = np.full((self._height, self._width), WHITE_GREY, np.uint8)
        self._draw(eye, EYEBALL * gaze, (IRIS * squash, IRIS), IRIS_GREY, towards)
        self._draw(eye, EYEBALL * gaze, (pupil * squash, pupil), PUPIL_GREY, towards)
        for lamp in LAMPS:
            # A reflection in the cornea moves half as far as the pupil, so it crosses the pupil's edge.
            self._draw(eye, EYEBALL * gaze / 2 + lamp, (GLINT, GLINT), 255)

        face, opening = np.full_like(eye, SKIN_GREY), np.zeros_like(eye)
        wide, tall = OPENING[0], OPENING[1] * (1 - lids)
        self._draw(face, np.zeros(2), (wide + 0.02, tall + 0.02), LASH_GREY)
        self._draw(opening, np.zeros(2), (wide, tall), 255 if tall > 0.01 else 0)
        cv2.copyTo(eye, opening, face)

        self._noise_from = (self._noise_from + int(self._rng.integers(1, eye.size))) % (2 * eye.size)
        noise = self._noise[self._noise_from :][: eye.size].reshape(eye.shape)
        return cv2.add(cv2.GaussianBlur(face, (3, 3), 0), noise, dtype=cv2.CV_8U)

    def _draw(
        self, canvas: Picture, centre: np.ndarray, axes: tuple[float, float], grey: int, degrees: float = 0
    ) -> None:
        scale = self._height * 2**SUBPIXEL_BITS
        middle = (self._width / self._height / 2, 0.5)
        place, size = np.rint(scale * np.array([centre + middle, axes])).astype(int).tolist()
        cv2.ellipse(canvas, place, size, degrees, 0, 360, (grey,), cv2.FILLED, cv2.LINE_AA, SUBPIXEL_BITS)


def calibrate(camera: EyeCamera) -> Calibration:
    """Look at the nine targets, and fit to the pupils that the tracker finds."""
    pupils = []
    for target in TARGETS:
        pictures = [camera.picture(*target) for _ in range(PICTURES_PER_TARGET)]
        pupils.append(np.median([pupil[:2] for pupil in map(find_pupil, pictures) if pupil], axis=0))
    height, width = pictures[0].shape
    return Calibration.fit(pupils, TARGETS, (width, height))


def write_gaze_calibration(path: Path) -> None:
    """The file that gaze_tracker needs for the simulated pilot."""
    calibrate(EyeCamera()).save(path)
