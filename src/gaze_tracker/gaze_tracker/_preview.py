"""A small picture of the eye with the pupil marked, by which a pilot aims the camera."""

import cv2

from gaze_tracker.pupil import Picture

PERIOD_S = 0.1
WIDTH = 320
GREEN, MARK = (155, 222, 74), 28


def preview(picture: Picture, pupil: tuple[float, float] | None) -> bytes:
    """As JPEG. `pupil` is in the picture's own pixels."""
    scale = WIDTH / picture.shape[1]
    small = cv2.resize(picture, (WIDTH, max(1, round(scale * picture.shape[0]))))
    marked = cv2.cvtColor(small, cv2.COLOR_GRAY2BGR)
    if pupil:
        cv2.drawMarker(
            marked, (round(scale * pupil[0]), round(scale * pupil[1])), GREEN, cv2.MARKER_CROSS, MARK, 2
        )
    return cv2.imencode(".jpg", marked)[1].tobytes()
