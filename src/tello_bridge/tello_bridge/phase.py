"""The phases of a flight, numbered as in gesture_msgs/DroneStatus."""

from enum import IntEnum


class Phase(IntEnum):
    LANDED = 0
    TAKING_OFF = 1
    FLYING = 2
    LANDING = 3
