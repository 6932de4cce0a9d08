"""Speed, ceiling, floor and distance, and the way back. Positions come from dead reckoning."""

import math

from flight_supervisor.decision import Reason, Velocity, Why
from flight_supervisor.inputs import Pose
from flight_supervisor.settings import Settings

STOPPING_S = 0.5  # the drone carries on for about this long
HOME_RADIUS = 0.3  # m


def limited(
    settings: Settings, wanted: Velocity, pose: Pose | None, home: Pose
) -> tuple[Velocity, Why | None]:
    """What may be flown of `wanted`, and the limit that was met. The way back inside is always open."""
    speed = math.hypot(wanted.forward, wanted.left, wanted.up)
    velocity = wanted.scaled(settings.max_speed / speed, 1) if speed > settings.max_speed else wanted
    if pose is None:
        return velocity, None
    met = None
    height = pose.height + velocity.up * STOPPING_S
    if velocity.up > 0 and height > settings.ceiling:
        velocity, met = velocity._replace(up=0.0), Why(Reason.CEILING, "At the ceiling.")
    if velocity.up < 0 and height < settings.floor:
        velocity, met = velocity._replace(up=0.0), Why(Reason.FLOOR, "As low as the drone may fly.")
    ahead, left = _home_in_body_frame(pose, home)
    distance = math.hypot(ahead - velocity.forward * STOPPING_S, left - velocity.left * STOPPING_S)
    if distance > max(settings.max_distance * (1 - settings.odometry_error), math.hypot(ahead, left)):
        # Sliding along the boundary would be a direction that nobody asked for.
        velocity = velocity._replace(forward=0.0, left=0.0)
        met = Why(Reason.DISTANCE, "As far from the take-off point as the drone may fly.")
    return velocity, met


def homeward(settings: Settings, pose: Pose, home: Pose) -> Velocity | None:
    """None on arrival."""
    ahead, left = _home_in_body_frame(pose, home)
    distance = math.hypot(ahead, left)
    if distance < HOME_RADIUS:
        return None
    return Velocity(ahead, left).scaled(_return_speed(settings) / distance, 0)


def longest_return_s(settings: Settings) -> float:
    """Twice what the longest way takes. By then there is wind or a wall in the way."""
    return 2 * settings.max_distance / _return_speed(settings)


def _return_speed(settings: Settings) -> float:
    return min(settings.speed, settings.max_speed)


def _home_in_body_frame(pose: Pose, home: Pose) -> tuple[float, float]:
    x, y = home.x - pose.x, home.y - pose.y
    cos, sin = math.cos(pose.yaw), math.sin(pose.yaw)
    return x * cos + y * sin, y * cos - x * sin
