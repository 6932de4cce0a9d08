"""The drone's picture, made small enough for the page."""

import cv2
import numpy as np

WIDEST = 640
JPEG_QUALITY = 75
CHANNELS = {"bgr8": 3, "rgb8": 3, "mono8": 1}


def to_jpeg(data: bytes, encoding: str, width: int, height: int, step: int) -> bytes | None:
    """The fields are those of sensor_msgs/Image. A picture that makes no sense gives None."""
    channels = CHANNELS.get(encoding, 0)
    if not (0 < width * channels <= step and 0 < height * step == len(data)):
        return None
    rows = np.frombuffer(data, np.uint8).reshape(height, step)
    picture: np.ndarray = rows[:, : width * channels].reshape(height, width, channels)
    if width > WIDEST:
        picture = cv2.resize(picture, (WIDEST, max(1, height * WIDEST // width)))
    if encoding == "rgb8":
        picture = cv2.cvtColor(picture, cv2.COLOR_RGB2BGR)
    return cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY))[1].tobytes()
