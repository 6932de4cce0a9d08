"""A virtual rig's flight as ROS messages, for a real page or a bag, and the means to wait on that page."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from heed_bringup._virtual import virtual_rig
from heed_bringup.rig import Rig, changed
from heed_cockpit.server import Server

ASKS = 60
SIZES = {"desktop": {"width": 1366, "height": 768}, "tablet": {"width": 820, "height": 1180}}


def see(page, element, text):
    page.locator(f"#{element}", has_text=text).wait_for()


def ask_until(page, ask, element, text):
    """What is shown for a few seconds may be missed on a stalled machine, so this asks again."""
    from playwright.sync_api import TimeoutError as PageTimeout

    for _ in range(ASKS):
        ask()
        with suppress(PageTimeout):
            return page.locator(f"#{element}", has_text=text).wait_for(timeout=3000)
    raise AssertionError(f"waited for {text!r}, but the page says: {page.inner_text('body')}")


def photograph(page, name):
    """With HEED_SCREENSHOTS set to a folder, the tests leave there what they saw, at each size."""
    if folder := os.environ.get("HEED_SCREENSHOTS"):
        before = page.viewport_size
        for device, size in SIZES.items():
            page.set_viewport_size(size)
            page.wait_for_timeout(500)
            page.screenshot(path=Path(folder, f"{name}-{device}.png"))
        page.set_viewport_size(before)


@contextmanager
def serving(desk, page):
    """Yields a function that ends the server early."""
    with ThreadPoolExecutor(1) as elsewhere:  # Playwright has this thread's event loop
        running = [elsewhere.submit(Server, desk).result()]

        def close():
            while running:
                elsewhere.submit(running.pop().close).result()

        try:
            page.goto(running[0].address)
            yield close
        finally:
            page.close()  # or the browser may yet ask for an icon, and complain
            close()


class Stage:
    """Time passes only when a test says so."""

    def __init__(self, **options):
        rig = changed(Rig(script="cues", headset="none", cockpit=False, attended=True), options, "the test")
        self.rig = virtual_rig(rig, {"tello_sim": {"takeoff_time": 1.0, "land_time": 2.0}})
        self.history, self.newest = [], {}
        self._lock = threading.RLock()
        for topic, convert in _converters().items():
            self.rig.world.subscribers[topic].append(partial(self._note, topic, convert))
        self.wait(until=lambda: self.rig.state and not self.rig.state.failed_checks)

    def _note(self, topic, convert, message):
        self.newest[topic] = partial(convert, message)
        self.history.append((self.rig.world.wall, topic, self.newest[topic]))

    def wait(self, seconds=30, until=None):
        with self._lock:
            assert self.rig.wait(seconds, until or (lambda: False)) == bool(until), self.rig.state

    def request(self, name):
        with self._lock:
            answer = self.rig.request(name)
            self.wait(0.1)
            return answer

    def take_off(self):
        assert self.request("arm").accepted
        assert self.request("takeoff").accepted
        self.wait(until=lambda: self.rig.state.reason == "resting")

    def hold_key(self, seconds):
        from flight_supervisor.decision import Velocity
        from heed._virtual.world import Stamped

        for _ in range(round(10 * seconds)):
            self.rig.world.publish("teleop/cmd_vel", Stamped(self.rig.world.wall, Velocity(0.5)))
            self.wait(0.1)

    def publish_true_poses(self, node):
        """As tello_sim does: the whole way in virtual time, and then the present. Returns the publisher."""
        from geometry_msgs.msg import Point, Pose, PoseStamped

        from heed._virtual.world import Station
        from heed_node import qos
        from heed_node.stamps import header

        publisher = node.create_publisher(PoseStamped, "sim/pose", qos.STREAM)

        def publish():
            with self._lock:
                body = self.rig.drone.firmware.body
                pose = Pose(position=Point(x=body.x, y=body.y, z=body.z))
                publisher.publish(PoseStamped(header=header(self.rig.world.wall), pose=pose))

        Station(self.rig.world, "true_poses").create_timer(0.2, publish)
        node.create_timer(0.25, publish)
        return publisher

    def broadcast(self, node):
        """Keep publishing the present moment, and offer the supervisor's services."""
        from std_srvs.srv import Trigger

        from heed_node import qos

        publishers = {}

        def publish():
            for topic, make in self.newest.copy().items():
                message = make()
                if topic not in publishers:
                    publishers[topic] = node.create_publisher(type(message), topic, qos.STATE)
                publishers[topic].publish(message)

        def serve(name, _request, response):
            response.success, response.message = self.request(name)
            return response

        for name in ("arm", "disarm", "takeoff", "land", "emergency"):
            node.create_service(Trigger, f"supervisor/{name}", partial(serve, name))
        node.create_timer(0.25, publish)

    def report(self, folder):
        """What `heed report` says of the flight so far: its summary, and the flight as read."""
        from rclpy.serialization import serialize_message

        from heed_node.stamps import header
        from heed_recordings.bags.writer import BagWriter, offered_qos
        from heed_recordings.report.flight import read_flight
        from heed_recordings.report.page import write_report

        bag = BagWriter(folder / "flight.rosbag2")
        for time, topic, make in self.history:
            message = make()
            message.header = header(time)
            if f"/{topic}" not in bag:
                package = type(message).__module__.partition(".")[0]
                bag.add_topic(f"/{topic}", f"{package}/msg/{type(message).__name__}", [offered_qos()])
            bag.write(f"/{topic}", round(time * 1e9), serialize_message(message))
        bag.close()
        flight = read_flight(folder / "flight.rosbag2")
        return " ".join(write_report(flight, folder / "report.html")), flight


def _converters():
    from geometry_msgs.msg import TwistStamped
    from gesture_msgs import msg
    from nav_msgs.msg import Odometry

    def copier(kind, *names):
        return lambda stamped: kind(**{name: getattr(stamped.value, name) for name in names})

    def odometry(pose):
        message = Odometry()
        at, turn = message.pose.pose.position, message.pose.pose.orientation
        (at.x, at.y, at.z), (turn.w, turn.x, turn.y, turn.z) = (map(float, part) for part in pose)
        return message

    def velocity(stamped):
        message = TwistStamped()
        linear = message.twist.linear
        linear.x, linear.y, linear.z, message.twist.angular.z = map(float, stamped.value)
        return message

    return {
        "supervisor/state": lambda report: msg.SupervisorState(**report._asdict()),
        "tello/status": lambda status: msg.DroneStatus(**status._asdict()),
        "tello/odom": odometry,
        "cmd_vel": velocity,
        "intent/gesture": copier(msg.Gesture, "gesture", "command", "confidence", "band_fits", "fault"),
        "intent/distraction": copier(msg.Distraction, "distracted", "score", "sign", "fault"),
        "intent/concentration": copier(msg.Concentration, "concentrating"),
    }
