"""The supervisor's parameters."""

from dataclasses import dataclass

from heed_node.errors import HeedError
from heed_node.schema import setting
from heed_node.vocabulary import GESTURE, HANDS_FREE, HOVER, MODES, RESTS, TAKEOFF_LAND, UNKNOWN

CONCENTRATION, DWELL = "concentration", "dwell"
JOY_INDEX = (0, 63)
LONGEST_WAIT_S = 240.0  # by then, a Tello on the ground has overheated and switched off


@dataclass(frozen=True)
class Settings:
    mode: str = setting(GESTURE, "How the pilot steers.", choices=MODES)
    headset: bool = setting(True, "Watch for distraction. Without it, distraction goes unnoticed.")
    auto_arm: bool = setting(False, "Arm a simulated drone, once, as soon as the checks pass.")
    simulated_profile: bool = setting(False, "The profile was trained on the simulated pilot.")
    poor_profile: bool = setting(False, "The profile scored too poorly to fly.")
    allow_replay: bool = setting(False, "Let recorded or simulated signals fly a real drone.")
    separate_clocks: bool = setting(False, "The sensors are on a machine whose clock differs from this one.")
    input_timeout: float = setting(0.3, "Silence after which an input is lost, s.", within=(0.2, 2))

    speed: float = setting(0.4, "Speed of the pilot's moves, m/s.", within=(0.1, 1))
    turn_rate: float = setting(0.6, "Speed of the pilot's turns, rad/s.", within=(0.1, 1))
    max_speed: float = setting(0.8, "Limit on speed, whoever steers, m/s.", within=(0.1, 1))
    ceiling: float = setting(2.5, "No climbing above this height, m.", within=(0.5, 8))
    floor: float = setting(0.4, "No descending below this height, except to land, m.", within=(0, 8))
    max_distance: float = setting(5.0, "Limit on distance from the take-off point, m.", within=(0.5, 100))
    odometry_error: float = setting(
        0.25, "The share by which odometry may read short; max_distance allows for it.", within=(0, 0.9)
    )
    hover_budget: float = setting(20.0, "Distraction or lost input before landing, s.", within=(1, 120))
    return_home: bool = setting(False, "Fly back to the take-off point when the hover budget is spent.")
    takeoff_battery: int = setting(20, "The least charge to take off with, percent.", within=(11, 100))
    land_battery: int = setting(15, "Land at this charge, percent.", within=(10, 99))
    disarm_after_landing: float = setting(
        2.0, "Disarm this long after the pilot's own landing, s.", within=(0, LONGEST_WAIT_S)
    )
    disarm_when_idle: float = setting(
        30.0, "Disarm if no take-off has followed arming for this long, s.", within=(5, LONGEST_WAIT_S)
    )

    wake_gesture: str = setting("", "A gesture that must unlock the others; empty for none.")
    buzz: bool = setting(True, "Buzz the armband when control is suspended and when it returns.")
    slow_on_task_change: bool = setting(False, "Halve the pilot's speed after a task-change warning.")
    clutch: str = setting(HOVER, "Tilt mode: the gesture to hold while tilting.")
    band_reversed: bool = setting(False, "Tilt mode: the armband's x axis points to the elbow.")
    click: str = setting(CONCENTRATION, "Hands-free mode: how to click.", choices=(CONCENTRATION, DWELL))

    # The defaults suit an Xbox pad under joy_node.
    joy_deadman_button: int = setting(4, "Hold this to fly by joystick.", within=JOY_INDEX)
    joy_land_button: int = setting(0, "Lands.", within=JOY_INDEX)
    joy_emergency_button: int = setting(6, "Stops the motors.", within=JOY_INDEX)
    joy_forward_axis: int = setting(4, "Positive flies forward.", within=JOY_INDEX)
    joy_left_axis: int = setting(3, "Positive flies left.", within=JOY_INDEX)
    joy_up_axis: int = setting(1, "Positive climbs.", within=JOY_INDEX)
    joy_turn_axis: int = setting(0, "Positive turns left.", within=JOY_INDEX)

    lock_after: float = setting(10.0, "With a wake gesture: lock after this long idle, s.", within=(2, 120))

    def __post_init__(self) -> None:
        buttons = {self.joy_deadman_button, self.joy_land_button, self.joy_emergency_button}
        clashes = {
            "'floor' must be below 'ceiling'": self.floor >= self.ceiling,
            "'land_battery' must be below 'takeoff_battery'": self.land_battery >= self.takeoff_battery,
            "the three joystick buttons must differ": len(buttons) < 3,
            f"'clutch' cannot be '{self.clutch}'; name a gesture that can be held": (
                self.clutch in ("", UNKNOWN, TAKEOFF_LAND)
            ),
            f"'wake_gesture' cannot be '{self.wake_gesture}'; name one that has no other job": (
                self.wake_gesture in (*RESTS, UNKNOWN, TAKEOFF_LAND, self.clutch)
            ),
            "'wake_gesture' needs an armband; leave it empty in hands-free mode": (
                self.mode == HANDS_FREE and bool(self.wake_gesture)
            ),
        }
        for clash, found in clashes.items():
            if found:
                raise HeedError(f"parameters of flight_supervisor: {clash}.")
