"""What to start. Each field is a launch argument, and most are command-line flags too."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from heed_node import schema
from heed_node.schema import setting
from heed_node.vocabulary import GESTURE, HANDS_FREE, MODES

REAL, SIM, NONE, RECORDED = "real", "sim", "none", "recorded"
TRUTHS = {"true": True, "false": False}


@dataclass(frozen=True)
class Rig:
    profile: str = setting(
        "", "A pilot's name or a profile folder; empty for the default pilot, or the simulated one."
    )
    mode: str = setting(GESTURE, "How the pilot steers.", choices=MODES)
    armband: str = setting(SIM, "Where EMG and IMU come from.", choices=(REAL, SIM, RECORDED, NONE))
    headset: str = setting(
        SIM,
        "Where EEG comes from. With none, distraction goes unnoticed.",
        choices=(REAL, SIM, RECORDED, NONE),
    )
    eye: str = setting(SIM, "The eye camera in hands-free mode: a device number, a video file, topic or sim.")
    myo_address: str = setting("", "The armband's Bluetooth address, where several are near.")
    drone: str = setting(SIM, "Only tello reaches a real drone.", choices=(SIM, "tello"))
    drone_log: str = setting("", "A CSV file for every datagram that the simulated drone receives.")
    allow_replay: bool = setting(False, "Let recorded or simulated signals fly a real drone.")

    script: str = setting(
        "demo", "What the simulated pilot does.", choices=("demo", "cues", "idle", "course")
    )
    recording: str = setting("", "What to replay; empty to listen to `ros2 bag play --clock`.")
    emg_topic: str = setting("", "The EMG topic to replay, where a bag has several.")
    imu_topic: str = setting("", "The IMU topic to replay, where a bag has several.")
    rate: float = setting(1.0, "Replay speed.", within=(0.1, 10))
    loop: bool = setting(False, "Start the recording again when it ends.")
    start_offset: float = setting(0.0, "Seconds to skip at the recording's start.", within=(0, 1e6))

    record: str = setting("false", "Record a bag: false, true for the user's data folder, or a new folder.")
    record_video: bool = setting(False, "Put the drone's video in the bag too.")
    cockpit: bool = setting(True, "Serve the pilot's page.")
    rviz: bool = setting(False, "Start rviz2.")
    rqt: bool = setting(False, "Start rqt.")

    part: str = setting(
        "all", "This machine's share, where two are used.", choices=("all", "sensors", "control")
    )
    peer: str = setting("", "The other machine's address, where two are used.")
    namespace: str = setting("", "A namespace for every node, so that rigs can share a ROS domain.")
    params_file: str = setting("", "A ROS parameter file, whose values go to the nodes that it names.")
    attended: bool = setting(False, "Somebody is there to arm a simulated flight.")

    @property
    def simulated_pilot(self) -> bool:
        return SIM in (self.armband, self.headset) or (self.mode == HANDS_FREE and self.eye == SIM)

    @property
    def replayed(self) -> bool:
        return RECORDED in (self.armband, self.headset)


LIVE = Rig(armband=REAL, headset=REAL, eye="0", script="cues", record="true", attended=True)
REPLAY = Rig(armband=RECORDED, headset=RECORDED, eye="topic")
FIELDS = {field.name: field for field in dataclasses.fields(Rig)}


def as_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def changed(base: Rig, values: Mapping[str, object], where: str) -> Rig:
    """`base` with the user's choices, checked. A hands-free pilot wears no armband."""
    rig = schema.parse(Rig, {**dataclasses.asdict(base), **values}, where)
    unworn = rig.mode == HANDS_FREE and rig.armband != RECORDED
    return dataclasses.replace(rig, armband=NONE) if unworn else rig


def from_text(base: Rig, texts: Mapping[str, str], where: str) -> Rig:
    """`base`, changed by values as launch gives them: all text."""
    return changed(base, {name: _typed(getattr(base, name), text) for name, text in texts.items()}, where)


def _typed(default: object, text: str) -> Any:
    """Text that does not convert is left for the schema to refuse."""
    if isinstance(default, bool):
        return TRUTHS.get(text.lower(), text)
    try:
        return float(text) if isinstance(default, float) else text
    except ValueError:
        return text
