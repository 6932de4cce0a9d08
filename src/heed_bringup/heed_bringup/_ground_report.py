"""A ground check's findings as a file that can be sent to strangers: no serial number, address or path."""

import json
import platform
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gesture_msgs.msg import Eeg, Emg
from sensor_msgs.msg import Imu

from heed_bringup import doctor
from heed_bringup.airspace import claim_airspace
from heed_bringup.graph import assemble, sensor_nodes
from heed_bringup.node_spec import Role
from heed_bringup.rig import NONE, REAL, SIM, Rig
from heed_bringup.runner import Runner
from heed_node.health import Health, Level
from heed_node.probe import Probe
from heed_node.vocabulary import GESTURE
from tello_bridge._ground_check import ground_check, timing
from tello_bridge.settings import BridgeSettings

LISTEN_S = 3.0
CONNECT_S = 30.0
# By device: each topic, its type, and how many samples a message holds.
STREAMS: Mapping[str, Mapping[str, tuple[Any, Callable[[Any], int]]]] = {
    "armband": {"myo/emg": (Emg, lambda m: len(m.offsets_ns)), "myo/imu": (Imu, lambda _: 1)},
    "headset": {"emotiv/eeg": (Eeg, lambda m: len(m.offsets_ns))},
}


def write_report(path: Path, rig: Rig, findings: Mapping[str, Health]) -> None:
    def works(name: str) -> bool:
        return name in findings and findings[name].level != Level.ERROR

    devices = [name for name in STREAMS if works(name) and works("ROS")]
    link = doctor._settings(BridgeSettings, rig, "tello_bridge", drone=rig.drone)
    report = {
        "heed": version("heed_bringup"),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        # The verdicts alone: their messages name devices and folders.
        "checks": {name: health.level.name.lower() for name, health in findings.items()},
        "drone": ground_check(link) if rig.drone != SIM and works("ports") else None,
        "sensors": _rates(rig, devices) if devices else {},
    }
    path.write_text(json.dumps(report, indent=1) + "\n")


def _rates(rig: Rig, devices: list[str]) -> dict[str, Any]:
    worn = {name: REAL if name in devices else NONE for name in STREAMS}
    rig = replace(rig, mode=GESTURE, armband=worn["armband"], headset=worn["headset"])
    topics = {topic: stream for name in devices for topic, stream in STREAMS[name].items()}
    arrivals: defaultdict[str, list[tuple[float, int]]] = defaultdict(list)

    def note(topic: str, message: Any) -> None:
        arrivals[topic].append((time.monotonic(), topics[topic][1](message)))

    def heard_enough() -> bool:
        return all(
            arrivals[topic] and time.monotonic() - arrivals[topic][0][0] > LISTEN_S for topic in topics
        )

    with claim_airspace(rig), Probe(rig.namespace) as probe, Runner() as runner:
        for topic, (kind, _) in topics.items():
            probe.watch(kind, topic, partial(note, topic))
        runner.start(assemble(rig, [replace(node, role=Role.OPTIONAL) for node in sensor_nodes(rig)]))
        deadline = time.monotonic() + CONNECT_S
        while runner.running() and not heard_enough() and time.monotonic() < deadline:
            pass
    return {topic: timing(arrivals[topic]) for topic in topics}
