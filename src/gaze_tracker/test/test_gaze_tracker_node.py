import math
import subprocess
import sys

import cv2
import pytest

from gaze_tracker.calibration import TARGETS, Calibration
from heed_node.testing.waiting import wait_until

pytestmark = pytest.mark.graph

# A video would play to its end whether or not the test has found the node yet.
PLAY_WHEN_TOLD = """
from gaze_tracker import node, pictures
play = pictures.Camera._run
pictures.Camera._run = lambda camera: (input(), play(camera))
node.main()
"""


def test_calibrates_tracks_and_reports_a_frozen_or_silent_camera(probe, start_node, eye_picture, tmp_path):
    from cv_bridge import CvBridge
    from gesture_msgs.msg import GazePoint
    from gesture_msgs.srv import CalibrateGaze
    from sensor_msgs.msg import Image

    from heed_node import qos

    points = probe.collect(GazePoint, "gaze/point")
    camera = probe.node.create_publisher(Image, "eye/image_raw", qos.STREAM)
    start_node("gaze_tracker", "gaze_tracker", source="topic", calibration=tmp_path / "gaze.json")

    def show(make_picture, condition, what):
        def check():
            camera.publish(CvBridge().cv2_to_imgmsg(make_picture(), "mono8"))
            return points and condition(point := points[-1]) and point

        return wait_until(check, what)

    point = show(lambda: eye_picture(105, 48), lambda point: point.eye == GazePoint.OPEN, "an open eye")
    assert (point.calibrated, math.isnan(point.x), round(point.pupil_x)) == (False, True, 105)

    camera.publish(Image(height=9, width=9, encoding="mono8", data=b"short"))
    camera.publish(Image(encoding="no such thing"))
    assert not probe.call(CalibrateGaze, "gaze/calibrate", CalibrateGaze.Request(pupil_x=[1.0])).success
    xs, ys = zip(*TARGETS, strict=True)
    looks = CalibrateGaze.Request(
        pupil_x=[30 + 100 * x for x in xs], pupil_y=[23 + 50 * y for y in ys], target_x=xs, target_y=ys
    )
    assert probe.call(CalibrateGaze, "gaze/calibrate", looks).success
    assert Calibration.load(tmp_path / "gaze.json").width == 160

    point = show(lambda: eye_picture(105, 48), lambda point: point.x > 0, "a calibrated gaze")
    assert (point.x, point.y) == pytest.approx((0.75, 0.5), abs=0.02)
    show(lambda: cv2.pyrUp(eye_picture(105, 48)), lambda point: not point.calibrated, "another camera")
    frozen = eye_picture(105, 48)
    assert (
        show(lambda: frozen, lambda point: "frozen" in point.fault, "a frozen camera").eye == GazePoint.LOST
    )
    wait_until(lambda: "no pictures" in points[-1].fault, "a silent camera")


def test_tracks_a_video_file_and_is_lost_at_its_end(probe, spawn, eye_picture, tmp_path):
    from gesture_msgs.msg import GazePoint

    video = cv2.VideoWriter(str(tmp_path / "eye.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 30, (160, 96), False)
    for x in range(30, 121, 15):
        video.write(eye_picture(x, 48))
    video.release()
    points = probe.collect(GazePoint, "gaze/point")
    command = [sys.executable, "-c", PLAY_WHEN_TOLD, "--ros-args", "--param", f"source:={tmp_path}/eye.avi"]
    tracker = spawn(command, stdin=subprocess.PIPE, bufsize=0)
    wait_until(lambda: points, "the node")
    tracker.stdin.write(b"\n")
    wait_until(lambda: any(point.pupil_x > 110 for point in points), "the end of the sweep")
    wait_until(lambda: points[-1].eye == GazePoint.LOST, "the end of the video")
