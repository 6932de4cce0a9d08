"""The graph, described once. The launch files and the runner both start what this returns."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path

from flight_supervisor.settings import LONGEST_WAIT_S
from heed_bringup import parameter_file
from heed_bringup.crew import ADVISORY_PARTS, CLASSIFIERS, Crew, _pilot_name, profile_folder
from heed_bringup.node_spec import ONE_THREAD, Graph, NodeSpec, Role, StopOrder
from heed_bringup.rig import REAL, SIM, TRUTHS, Rig
from heed_bringup.viewers import viewer_nodes
from heed_cockpit.pilots import gaze_calibration
from heed_node.errors import HeedError
from heed_node.files import is_vacant
from heed_node.network import free_port
from heed_node.vocabulary import HANDS_FREE

PORTS = ("command_port", "state_port", "video_port")
LINK = ("host", *PORTS)
BAG_INPUTS = ("myo/emg", "myo/imu", "emotiv/eeg", "emotiv/contact", "gaze/point")
PLAYER_ARGUMENTS = ("recording", "rate", "loop", "start_offset", "emg_topic", "imu_topic")


def flight_graph(rig: Rig) -> Graph:
    viewers = viewer_nodes(rig, _clock(rig))
    if rig.part == "sensors":
        gaze = str(gaze_calibration(profile_folder(rig))) if rig.mode == HANDS_FREE else ""
        return assemble(rig, [*sensor_nodes(rig, gaze), *viewers])
    if rig.record.lower() not in TRUTHS and not is_vacant(Path(rig.record)):
        raise HeedError(f"{rig.record}: already exists. Record to a new folder.")
    crew = Crew.of(rig)
    nodes = [*control_nodes(rig, crew), *drone_nodes(rig), *observer_nodes(rig, _pilot_name(rig)), *viewers]
    if rig.part == "all":
        nodes += sensor_nodes(rig, str(gaze_calibration(crew.profile.folder)))
        nodes += player_nodes(rig, crew)
    return assemble(rig, nodes)


def assemble(rig: Rig, nodes: list[NodeSpec]) -> Graph:
    """Give some nodes the rig's namespace, environment and parameter file."""
    if (rig.part == "all") != (not rig.peer):
        raise HeedError(
            "two machines need both `part` (sensors or control) and `peer` (the other's address)."
        )
    environment = {**ONE_THREAD, **({"ROS_STATIC_PEERS": rig.peer} if rig.peer else {})}
    if rig.params_file:
        chosen = parameter_file.read(Path(rig.params_file), rig.namespace)
        # The guardian has to land the very drone that the bridge was flying.
        chosen["tello_guardian"] = chosen.get("tello_guardian", {}) | _only(LINK, chosen, "tello_bridge")
        speed_limit = _only(["max_speed"], chosen, "flight_supervisor")
        chosen["tello_bridge"] = speed_limit | chosen.get("tello_bridge", {})
        nodes = list(Graph(tuple(nodes)).changed(chosen).nodes)
    if rig.replayed and not rig.recording:
        # A flight's bag also holds its old decisions. Apart in a namespace, only the signals are heard.
        signals = {topic: f"/{topic}" for topic in BAG_INPUTS}
        return Graph(tuple(nodes), rig.namespace or "replay", environment, signals)
    return Graph(tuple(nodes), rig.namespace, environment)


def sensor_nodes(rig: Rig, gaze_file: str = "") -> Iterator[NodeSpec]:
    hands_free = rig.mode == HANDS_FREE
    if rig.armband == REAL:
        yield NodeSpec("myo_driver", "myo_driver", {"address": rig.myo_address})
    if rig.headset == REAL:
        yield NodeSpec("emotiv_driver", "emotiv_driver")
    if hands_free:
        source = "topic" if rig.eye == SIM else rig.eye
        yield NodeSpec("gaze_tracker", "gaze_tracker", {"source": source, "calibration": gaze_file})
    if rig.simulated_pilot:
        wears = {
            "armband": rig.armband == SIM,
            "headset": rig.headset == SIM,
            "eye": hands_free and rig.eye == SIM,
        }
        yield NodeSpec("heed_sim", "sim_pilot", {"script": rig.script, "mode": rig.mode, **wears})


def player_nodes(rig: Rig, crew: Crew) -> Iterator[NodeSpec]:
    if not rig.recording:
        return
    needed = [CLASSIFIERS[part][1] for part in crew.parts if part not in ADVISORY_PARTS]
    if "gesture" in crew.parts:
        needed.append("sync/window")
    playing = {name: getattr(rig, name) for name in PLAYER_ARGUMENTS}
    playing["stamp_step"] = crew.profile.manifest.window.period
    playing |= {"wait_for": ",".join([*needed, "cmd_vel"]), "wait_for_drone": True}
    playing["wait_for_optional"] = ",".join(
        CLASSIFIERS[part][1] for part in crew.parts if part in ADVISORY_PARTS
    )
    yield NodeSpec("heed_recordings", "player", playing, role=Role.LEADING)


def control_nodes(rig: Rig, crew: Crew) -> Iterator[NodeSpec]:
    clock = _clock(rig)
    if "gesture" in crew.parts:
        yield NodeSpec("signal_sync", "signal_sync", asdict(crew.profile.manifest.window) | clock)
    for part in crew.parts:
        role = Role.OPTIONAL if part in ADVISORY_PARTS else Role.ESSENTIAL
        parameters = {"profile": str(crew._source_of(part).folder), **clock}
        yield NodeSpec("intent_classifiers", CLASSIFIERS[part][0], parameters, role=role)
    flies_itself = rig.replayed or (rig.simulated_pilot and rig.script in ("demo", "course"))
    simulated = rig.drone == SIM and REAL not in (rig.armband, rig.headset)
    unattended = simulated and (flies_itself or not rig.attended)
    rules = {
        "mode": rig.mode,
        "auto_arm": unattended,
        # Nobody is there to arm it again, and a recording may begin long before its take-off.
        **({"disarm_when_idle": LONGEST_WAIT_S} if unattended else {}),
        "allow_replay": rig.allow_replay,
        "separate_clocks": rig.part == "control",
        **crew.rules,
    }
    yield NodeSpec(
        "flight_supervisor", "flight_supervisor", {**rules, **clock}, stop_order=StopOrder.SUPERVISOR
    )


def drone_nodes(rig: Rig) -> Iterator[NodeSpec]:
    link: dict[str, object] = {"drone": rig.drone}
    if rig.drone == SIM:
        ports = {name: free_port() for name in PORTS}
        link |= ports
        yield NodeSpec("heed_sim", "tello_sim", {**ports, "log": rig.drone_log})
    bridge = {**link, "allow_replay": rig.allow_replay, **_clock(rig)}
    yield NodeSpec("tello_bridge", "tello_bridge", bridge, stop_order=StopOrder.BRIDGE)
    yield NodeSpec("tello_bridge", "tello_guardian", link, stop_order=StopOrder.GUARDIAN)


def observer_nodes(rig: Rig, pilot: str = "") -> Iterator[NodeSpec]:
    if rig.record.lower() != "false":
        path = "" if rig.record.lower() == "true" else rig.record
        recording = {"path": path, "video": rig.record_video, "pilot": pilot}
        yield NodeSpec("heed_recordings", "recorder", recording, role=Role.OPTIONAL)
    if rig.cockpit:
        yield NodeSpec(
            "heed_cockpit", "cockpit", {"pilot": pilot, "replay": rig.replayed}, role=Role.OPTIONAL
        )


def _only(names: Container[str], chosen: Mapping[str, Mapping[str, object]], node: str) -> dict[str, object]:
    return {name: value for name, value in chosen.get(node, {}).items() if name in names}


def _clock(rig: Rig) -> dict[str, bool]:
    """A bag's own stamps, and a replay that is not in real time, need the player's /clock."""
    return {"use_sim_time": True} if rig.replayed and (not rig.recording or rig.rate != 1) else {}
