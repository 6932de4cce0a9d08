"""Read a ROS parameter file strictly. ROS itself passes over a misspelt node name in silence."""

from pathlib import Path
from typing import Any

import yaml

from heed_node import schema
from heed_node.errors import HeedError, suggestion

NODES = (
    *("myo_driver", "emotiv_driver", "gaze_tracker", "sim_pilot", "player", "signal_sync"),
    *("gesture_classifier", "distraction_detector", "concentration_detector"),
    *("task_change_detector", "movement_detector", "flight_supervisor"),
    *("tello_bridge", "tello_guardian", "tello_sim", "recorder", "markers", "cockpit"),
)
SECTION = "ros__parameters"
MOST_BYTES = 1_000_000
# Safeguards that follow from the launch arguments and the profile, and that a file must not lift.
RESERVED = ("drone", "headset", "allow_replay", "use_sim_time", "simulated_profile", "poor_profile")


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read(path: Path, namespace: str = "") -> dict[str, dict[str, Any]]:
    """Each node's parameters, by node name."""
    chosen: dict[str, dict[str, Any]] = {}
    for key, table in schema.parse(dict[str, dict[str, Any]], _load(path) or {}, str(path)).items():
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


def _load(path: Path) -> object:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise HeedError(f"{path}: is over {MOST_BYTES} bytes, too large for a parameter file.")
        return yaml.load(content, _Loader)
    except OSError as error:
        raise HeedError(f"{path}: {error.strerror}.") from error
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise HeedError(f"{path}{line}: {error.problem}.") from error
    except yaml.YAMLError as error:
        raise HeedError(f"{path}: is not text in UTF-8 or UTF-16. Save it as UTF-8.") from error
