"""The command line that starts a node, as `ros2 run` would."""

import json
from collections.abc import Mapping
from pathlib import Path

from ament_index_python import get_package_prefix


def node_command(
    package: str, executable: str, parameters: Mapping[str, object], namespace: str = ""
) -> list[str]:
    command = [str(Path(get_package_prefix(package), "lib", package, executable)), "--ros-args"]
    if namespace:
        command += ["--remap", f"__ns:=/{namespace.strip('/')}"]
    for name, value in parameters.items():
        # JSON is YAML, and its quotes keep a path such as "2024" or "on" a string.
        command += ["--param", f"{name}:={json.dumps(value, default=str, ensure_ascii=False)}"]
    return command
