"""Every input's feed, with the timing that is expected of it."""

from flight_supervisor.decision import Velocity
from flight_supervisor.feed import Feed
from flight_supervisor.inputs import Arm, Attention, Attitude, Drone, Gaze, Inputs, Joystick, Pose
from flight_supervisor.settings import Settings

# Beyond input_timeout, for what comes at 5 Hz. The bridge stops a cut-off drone itself.
STATUS_TIMEOUT_S = 0.7
WARNING_LASTS_S = 3.0


class Feeds:
    def __init__(self, settings: Settings) -> None:
        timeout, foreign = settings.input_timeout, settings.separate_clocks
        self.arm: Feed[Arm] = Feed(timeout, foreign_clock=foreign)
        self.attitude: Feed[Attitude] = Feed(timeout, foreign_clock=foreign)
        self.attention: Feed[Attention] = Feed(timeout, foreign_clock=foreign)
        self.gaze: Feed[Gaze] = Feed(timeout, foreign_clock=foreign)
        self.concentrating: Feed[bool] = Feed(timeout, foreign_clock=foreign)
        self.poor_electrodes: Feed[tuple[str, ...]] = Feed(timeout + STATUS_TIMEOUT_S, periodic=False)
        self.task_change: Feed[bool] = Feed(WARNING_LASTS_S, periodic=False)

        self.keyboard: Feed[Velocity] = Feed(timeout, periodic=False, foreign_clock=foreign)
        self.joystick: Feed[Joystick] = Feed(timeout, periodic=False, foreign_clock=foreign)
        self.drone: Feed[Drone] = Feed(timeout + STATUS_TIMEOUT_S)
        self.battery: Feed[int] = Feed(timeout + STATUS_TIMEOUT_S)
        self.pose: Feed[Pose] = Feed(timeout + STATUS_TIMEOUT_S)

    def read(self, now: float, steady: float, replayed: bool) -> Inputs:
        """The pilot's signals may be on a replay's clock, `now`. The drone and the operator never are."""
        return Inputs(
            arm=self.arm.read(now),
            attitude=self.attitude.read(now),
            attention=self.attention.read(now),
            gaze=self.gaze.read(now),
            concentrating=self.concentrating.read(now),
            poor_electrodes=self.poor_electrodes.read(now),
            task_change=self.task_change.read(now),
            keyboard=self.keyboard.read(steady),
            joystick=self.joystick.read(steady),
            drone=self.drone.read(steady),
            battery=self.battery.read(steady),
            pose=self.pose.read(steady),
            replayed=replayed,
        )

    def relearn_clocks(self) -> None:
        for feed in vars(self).values():
            feed.relearn_clock()
