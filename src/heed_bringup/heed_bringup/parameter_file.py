"""Read a ROS parameter file strictly. ROS itself passes over a misspelt node name in silence."""

from pathlib import Path
from typing import Any

from heed_node import schema
from heed_node.documents import read_yaml
from heed_node.errors import HeedError, suggestion

NODES = (
    *("myo_driver", "emotiv_driver", "gaze_tracker", "sim_pilot", "player", "signal_sync"),
    *("gesture_classifier", "distraction_detector", "concentration_detector"),
    *("task_change_detector", "movement_detector", "flight_supervisor"),
    *("tello_bridge", "tello_guardian", "tello_sim", "recorder", "markers", "cockpit"),
)
SECTION = "ros__parameters"
# Safeguards that follow from the launch arguments and the profile, and that a file must not lift.
# The supervisor is told about one profile, so a classifier must not be given another.
RESERVED = (
    *("drone", "headset", "allow_replay", "use_sim_time"),
    *("profile", "simulated_profile", "poor_profile"),
)


def read(path: Path, namespace: str = "") -> dict[str, dict[str, Any]]:
    """Each node's parameters, by node name."""
    chosen: dict[str, dict[str, Any]] = {}
    for key, table in schema.parse(dict[str, dict[str, Any]], read_yaml(path) or {}, str(path)).items():
        place, _, node = str(key).strip("/").rpartition("/")
        if place not in ("", "**", namespace.strip("/")):
            raise HeedError(f"{path}: '{key}' is not in this rig's namespace. Name the node alone: '{node}'.")
        if node not in NODES:
            raise HeedError(f"{path}: there is no node '{key}'. {suggestion(node, NODES)}")
        for section in table.keys() - {SECTION}:
            raise HeedError(f"{path}: unknown key '{key}.{section}'. Did you mean '{SECTION}'?")
        for name, value in schema.parse(dict[str, Any], table.get(SECTION) or {}, f"{path}: {key}").items():
            if name in RESERVED:
                raise HeedError(f"{path}: '{name}' cannot be set in a file, only by the launch arguments.")
            if not isinstance(value, bool | int | float | str):
                raise HeedError(f"{path}: '{name}' must be one value: a number, true, false or text.")
            chosen.setdefault(node, {})[name] = value
    return chosen
