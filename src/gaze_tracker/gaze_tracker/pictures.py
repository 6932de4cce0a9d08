"""Eye pictures from image files, video files and cameras, all as 8-bit grey."""

import re
import threading
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from gaze_tracker.pupil import Picture
from heed_node.errors import HeedError

DEVICE = re.compile(r"[0-9]{1,3}|/dev/(video|v4l/).+")
REOPEN_S = 1.0
USUAL_RATE = 30.0

# OpenCV would add lines of its own to each of our messages, and one a second for a missing camera.
getattr(cv2.utils, "logging", cv2).setLogLevel(0)  # newer releases have moved it


def to_grey(pixels: NDArray) -> Picture:
    """Infrared pictures have no colour, so the order of their channels does not matter."""
    if pixels.ndim == 3:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY) if pixels.shape[2] > 2 else pixels[:, :, 0]
    if pixels.dtype != np.uint8:
        # A 16-bit file may use only 10 or 12 of its bits.
        pixels = cv2.normalize(pixels, None, 255, 0, cv2.NORM_INF, cv2.CV_8U)  # type: ignore[call-overload]
    return np.ascontiguousarray(pixels)


def read_picture(path: Path) -> Picture:
    try:
        content = np.frombuffer(path.read_bytes(), np.uint8)
    except OSError as error:
        raise HeedError(f"{path}: cannot be read: {error.strerror}. Name image files.") from error
    try:
        pixels = cv2.imdecode(content, cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH)
    except cv2.error:
        pixels = None
    if pixels is None:
        raise HeedError(f"{path}: is not an image, or is damaged. Use PNG, JPEG, TIFF, BMP or PGM.")
    return to_grey(pixels)


class Camera:
    """Hands each picture to `deliver`, from a thread of its own.

    A device is opened again until it is back. A video file plays once, at its own rate.
    """

    def __init__(self, source: str, deliver: Callable[[Picture], None]) -> None:
        self._is_device = bool(DEVICE.fullmatch(source))
        # OpenCV would take any other text for a URL or a pipeline.
        if not (self._is_device or Path(source).is_file()):
            raise HeedError(f"{source}: there is no such video file. Give one, a camera's number, or topic.")
        self._source = int(source) if self._is_device and source.isdigit() else str(Path(source).absolute())
        self._capture = cv2.VideoCapture(self._source)
        if not (self._is_device or cv2.VideoCapture(self._source).read()[0]):
            raise HeedError(f"{source}: is not a video that OpenCV can read. Convert it to MP4 or AVI.")
        self._deliver = deliver
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="camera", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        # A read from an unplugged camera can hang for many seconds.
        self._thread.join(REOPEN_S)

    def _run(self) -> None:
        rate = self._capture.get(cv2.CAP_PROP_FPS)
        period = 0.0 if self._is_device else 1 / (rate if rate > 0 else USUAL_RATE)
        due = time.monotonic()
        while not self._stopping.wait(max(due - time.monotonic(), 0)):
            got, pixels = self._capture.read()
            if got:
                self._deliver(to_grey(pixels))
                due += period
            elif self._is_device:
                self._stopping.wait(REOPEN_S)
                self._capture.open(self._source)
            else:
                break
        self._capture.release()
