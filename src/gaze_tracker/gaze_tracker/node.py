"""The gaze_tracker node: eye pictures in, gaze/point out."""

import math
from collections import deque
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from cv_bridge import CvBridge, CvBridgeError
from gesture_msgs.msg import GazePoint
from gesture_msgs.srv import CalibrateGaze
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CompressedImage, Image

from gaze_tracker import _preview
from gaze_tracker._tracker import NOWHERE, SILENCE_CHECK_S, Look, Tracker
from gaze_tracker.calibration import SCREEN_DEGREES, Calibration
from gaze_tracker.pictures import Camera, to_grey
from gaze_tracker.pupil import Picture
from heed_node import qos
from heed_node.diagnostics import publish_diagnostics
from heed_node.errors import HeedError
from heed_node.health import Health, Level, RateMeter
from heed_node.node import HeedNode, run
from heed_node.schema import setting
from heed_node.stamps import header, to_seconds

TOPIC = "topic"


@dataclass(frozen=True)
class Settings:
    source: str = setting("0", "A camera's number or device, a video file, or topic for eye/image_raw.")
    calibration: str = setting("", "A JSON file: loaded if it is there, and written by gaze/calibrate.")
    screen_width_degrees: float = setting(
        SCREEN_DEGREES[0], "How wide the screen looks to the pilot.", within=(5, 120)
    )
    screen_height_degrees: float = setting(SCREEN_DEGREES[1], "How tall it looks.", within=(5, 120))


class GazeTracker(HeedNode):
    def __init__(self) -> None:
        super().__init__("gaze_tracker")
        cv2.setNumThreads(1)
        self._settings = settings = self.read_settings(Settings)
        self._file = Path(settings.calibration).expanduser() if settings.calibration else None
        calibration = Calibration.load(self._file) if self._file and self._file.exists() else None
        self._tracker = Tracker(calibration, self._publish)
        self.on_backward_jump(self._tracker.watcher.reset)
        self._rate = RateMeter()
        self._fault = ""
        self._picture: Picture | None = None
        self._pupil: tuple[float, float] | None = None

        self._camera = None
        if settings.source == TOPIC:
            self._bridge = CvBridge()
            # Best effort also hears a camera driver that publishes that way.
            self.create_subscription(Image, "eye/image_raw", self._receive, qos_profile_sensor_data)
        else:
            self._newest: deque[tuple[float, Picture]] = deque(maxlen=1)
            self._captured = self.create_guard_condition(self._take)
            self._camera = Camera(settings.source, self._hand_over)
        self._points = self.create_publisher(GazePoint, "gaze/point", qos.STREAM)
        self._previews = self.create_publisher(CompressedImage, "gaze/preview", qos.COMMAND)
        self.create_timer(_preview.PERIOD_S, self._publish_preview)
        self.create_service(CalibrateGaze, "gaze/calibrate", self._calibrate)
        self.create_timer(SILENCE_CHECK_S, lambda: self._tracker.check_silence(self.now()))
        publish_diagnostics(self, settings.source, self._health)

    def stop(self) -> None:
        if self._camera:
            self._camera.close()

    def _hand_over(self, picture: Picture) -> None:
        self._newest.append((self.now(), picture))
        self._captured.trigger()

    def _take(self) -> None:
        if self._newest:
            self._track(*self._newest.pop())

    def _receive(self, image: Image) -> None:
        try:
            pixels = self._bridge.imgmsg_to_cv2(image)
            # The first of this encoding's two bytes is colour.
            picture = to_grey(pixels[:, :, 1] if image.encoding == "yuv422" else pixels)
        except (CvBridgeError, cv2.error, KeyError, RuntimeError, TypeError, ValueError) as error:
            self.get_logger().warning(f"eye/image_raw: unusable picture: {error}", throttle_duration_sec=5.0)
            return
        if picture.size:
            self._track(to_seconds(image.header.stamp) or self.now(), picture)

    def _track(self, taken: float, picture: Picture) -> None:
        self._rate.add(self.now())
        self._picture = picture
        self._tracker.see(self.now(), taken, picture)

    def _publish_preview(self) -> None:
        picture, self._picture = self._picture, None
        if picture is not None and self._previews.get_subscription_count():
            message = CompressedImage(header=header(self.now()), format="jpeg")
            message.data.frombytes(_preview.preview(picture, self._pupil))
            self._previews.publish(message)

    def _publish(self, taken: float, look: Look) -> None:
        point = GazePoint(header=header(taken), eye=int(look.eye), calibrated=look.point is not None)
        point.fault = self._fault = look.fault
        point.x, point.y = look.point or NOWHERE
        self._pupil = (look.pupil.x, look.pupil.y) if look.pupil else None
        point.pupil_x, point.pupil_y = self._pupil or NOWHERE
        self._points.publish(point)

    def _calibrate(self, request: CalibrateGaze.Request, _: object) -> CalibrateGaze.Response:
        lists = (request.pupil_x, request.pupil_y, request.target_x, request.target_y)
        screen = (self._settings.screen_width_degrees, self._settings.screen_height_degrees)
        try:
            if len({len(each) for each in lists}) > 1:
                raise HeedError("the four lists differ in length. Give each one entry for each target.")
            if self._tracker.size is None:
                raise HeedError("no eye picture has arrived. Check the camera.")
            looks = np.array(lists).T
            calibration = Calibration.fit(looks[:, :2], looks[:, 2:], self._tracker.size, screen)
            if self._file:
                calibration.save(self._file)
        except HeedError as error:
            return CalibrateGaze.Response(message=str(error), error_degrees=math.nan)
        self._tracker.calibration = calibration
        error_degrees = calibration.error_degrees
        message = f"The gaze is good to {error_degrees:.2f} degrees."
        return CalibrateGaze.Response(success=True, message=message, error_degrees=error_degrees)

    def _health(self) -> dict[str, Health]:
        values: dict[str, object] = {"pictures_hz": self._rate.rate(self.now())}
        if self._fault:
            return {"eye": Health(Level.ERROR, self._fault, values)}
        if not (calibration := self._tracker.usable_calibration):
            return {"eye": Health(Level.WARN, "not calibrated for this camera", values)}
        values["error_degrees"] = round(calibration.error_degrees, 2)
        return {"eye": Health(Level.OK, "tracking", values)}


def main() -> int:
    return run(GazeTracker)
