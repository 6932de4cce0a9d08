"""From what arrived, and when, to each input's value or its fault."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from flight_supervisor.decision import Velocity
from flight_supervisor.feed import Feed
from flight_supervisor.feeds import Feeds
from flight_supervisor.inputs import Arm, Attention, Attitude, Drone, Eye, Gaze, Inputs, Joystick, Phase, Pose
from flight_supervisor.settings import CONCENTRATION, Settings
from flight_supervisor.tilt import attitude_of
from heed_node._rivals import Rivals
from heed_node.vocabulary import HANDS_FREE

ROUNDING = 1e-3
OUTPUT = "cmd_vel"
KEYBOARD, JOYSTICK = "teleop/cmd_vel", "joy"
NOT_LIVE = ("sim/pilot", "player/origin")  # only the simulated pilot and the player publish these
COCKPIT = "cockpit"  # its publisher is always there, and silent unless a key is held

Quaternion = Sequence[float]  # w, x, y, z


class Clocks(NamedTuple):
    """One moment, in seconds on each clock."""

    policy: float  # the steady clock, or else a replay's
    steady: float
    ros: float  # by which messages are stamped
    wall: float


class GestureReport(Protocol):
    """As gesture_msgs/Gesture has it."""

    @property
    def gesture(self) -> str: ...
    @property
    def command(self) -> str: ...
    @property
    def confidence(self) -> float: ...
    @property
    def probabilities(self) -> Sequence[float]: ...
    @property
    def arm_busy(self) -> bool: ...
    @property
    def band_fits(self) -> bool: ...
    @property
    def fault(self) -> str: ...


class Intake:
    def __init__(self, settings: Settings, sim_time: bool = False) -> None:
        self._settings, self._sim_time = settings, sim_time
        self.feeds = Feeds(settings)
        self._trusted = tuple(_trusted_topics(settings))
        self._rivals = Rivals()
        self._not_live: dict[str, bool] = {}

    @property
    def watched_topics(self) -> tuple[str, ...]:
        """Those whose `publishers` it wants to be told, often."""
        return (OUTPUT, KEYBOARD, JOYSTICK, *self._trusted, *NOT_LIVE)

    def read(self, at: Clocks) -> Inputs:
        inputs = self.feeds.read(at.policy, at.steady, self._sim_time or any(self._not_live.values()))
        contested_input = self._rivals.cause(at.steady, self._trusted)
        contested_output = self._rivals.cause(at.steady, [OUTPUT])
        if contested_input or contested_output:
            return replace(inputs, contested_input=contested_input, contested_output=contested_output)
        return inputs

    def forget(self) -> None:
        """A replay's clock has gone back."""
        self.feeds = Feeds(self._settings)

    def publishers(self, at: Clocks, topic: str, names: Sequence[str]) -> None:
        if topic in NOT_LIVE:
            self._not_live[topic] = bool(names)
        elif len(names) > 1:
            self._rivals.note(at.steady, topic, [n for n in names if (topic, n) != (KEYBOARD, COCKPIT)])

    # The pilot.

    def gesture(self, at: Clocks, stamp: float, report: GestureReport) -> None:
        shares = report.probabilities
        fault = report.fault or _not_shares(report.confidence, *shares)
        if not fault and shares and abs(sum(shares) - 1) > ROUNDING:
            fault = "the probabilities do not add up to 1"
        arm = Arm(report.gesture, report.command, report.arm_busy, report.band_fits)
        _put(self.feeds.arm, at, stamp, arm, fault, _sign_of_life(*shares))

    def distraction(self, at: Clocks, stamp: float, attention: Attention, score: float, fault: str) -> None:
        # A score may level off in a long distraction, and that verdict stops the drone anyway.
        mark = None if attention.distracted else _sign_of_life(score)
        _put(self.feeds.attention, at, stamp, attention, fault or _not_shares(score), mark)

    def concentration(self, at: Clocks, stamp: float, concentrating: bool, score: float, fault: str) -> None:
        fault = fault or _not_finite(score)
        _put(self.feeds.concentrating, at, stamp, concentrating, fault, _sign_of_life(score))

    def gaze(self, at: Clocks, stamp: float, eye: int, point: tuple[float, float] | None, fault: str) -> None:
        """`point` is None where the tracker is not calibrated."""
        seen = Eye(eye) if eye in tuple(Eye) else Eye.LOST
        if seen is Eye.LOST:
            fault = fault or "the eye is lost"
        elif seen is Eye.OPEN and not fault:
            fault = _not_finite(*point) if point else "not calibrated. Run `heed calibrate`"
        _put(self.feeds.gaze, at, stamp, Gaze(seen, *(point or (math.nan, math.nan))), fault)

    def imu(self, at: Clocks, stamp: float, sample: Sequence[float]) -> None:
        """The quaternion, then the gyro and the accelerometer."""
        attitude = _attitude(sample[:4])
        # A live accelerometer never repeats itself for long, however still the arm.
        _put(self.feeds.attitude, at, stamp, attitude, "" if attitude else "not a rotation", tuple(sample))

    def contact(self, at: Clocks, poor: Iterable[str]) -> None:
        self.feeds.poor_electrodes.put(at.policy, tuple(poor))

    def task_change(self, at: Clocks, warning: bool, fault: str) -> None:
        """Not knowing counts as a warning."""
        if warning or fault:
            self.feeds.task_change.put(at.policy, True)

    # The operator.

    def keyboard(self, at: Clocks, stamp: float, velocity: Velocity) -> None:
        self._put_manual(self.feeds.keyboard, KEYBOARD, at, stamp, velocity)

    def joystick(self, at: Clocks, stamp: float, joystick: Joystick) -> None:
        self._put_manual(self.feeds.joystick, JOYSTICK, at, stamp, joystick)

    def _put_manual(self, feed: Feed, topic: str, at: Clocks, stamp: float, value: object) -> None:
        # A person is at the controls now, even during a replay, so the stamp may be by either clock.
        age = min(at.ros - stamp, at.wall - stamp, key=abs)
        fault = self._rivals.cause(at.steady, [topic]).rstrip(".")
        feed.put(at.steady, value, fault=fault, age=age, mark=stamp)

    # The drone.

    def status(self, at: Clocks, drone: Drone, *, connected: bool, reachable: bool) -> None:
        """`drone.phase` may be any number. `reachable` is whether the bridge's services are there."""
        known = drone.phase in tuple(Phase)
        fault = "" if connected and known else drone.problem or "the drone is not connected"
        if not (fault or reachable):
            fault = "the bridge's services are not there"
        phase = Phase(drone.phase) if known else Phase.FLYING
        self.feeds.drone.put(at.steady, drone._replace(phase=phase), fault=fault)

    def battery(self, at: Clocks, share: float) -> None:
        known = 0 <= share <= 1
        percent = round(100 * share) if known else 0
        self.feeds.battery.put(at.steady, percent, fault="" if known else "not from 0 to 1")

    def odometry(self, at: Clocks, position: Sequence[float], orientation: Quaternion) -> None:
        attitude = _attitude(orientation)
        x, y, height = position
        pose = Pose(x, y, height, attitude.yaw if attitude else math.nan)
        self.feeds.pose.put(at.steady, pose, fault=_not_finite(*pose))


def _trusted_topics(settings: Settings) -> Iterable[str]:
    """Every topic that the pilot's commands rest on, from the sensors onwards."""
    yield from ("tello/status", "tello/battery", "tello/odom")
    if settings.mode == HANDS_FREE:
        yield from ("eye/image_raw", "gaze/point")
        if settings.click == CONCENTRATION:
            yield "intent/concentration"
    else:
        yield from ("myo/emg", "myo/imu", "sync/window", "intent/gesture")
    if settings.headset:
        yield from ("emotiv/eeg", "emotiv/contact", "intent/distraction")


def _put(feed: Feed, at: Clocks, stamp: float, value: object, fault: str, mark: object = None) -> None:
    feed.put(at.policy, value, fault=fault, age=at.ros - stamp, mark=mark or stamp)


def _not_finite(*values: float) -> str:
    return "" if all(map(math.isfinite, values)) else "not finite"


def _not_shares(*values: float) -> str:
    return "" if all(0 <= v <= 1 + ROUNDING for v in values) else _not_finite(*values) or "not from 0 to 1"


def _sign_of_life(*outputs: float) -> tuple[float, ...] | None:
    """A live signal's noise shows in a classifier's last digits, unless it has none: all are 0 or 1."""
    return outputs if any(output not in (0, 1) for output in outputs) else None


def _attitude(quaternion: Quaternion) -> Attitude | None:
    norm = math.hypot(*quaternion)
    return attitude_of(*(part / norm for part in quaternion)) if 0.9 < norm < 1.1 else None
