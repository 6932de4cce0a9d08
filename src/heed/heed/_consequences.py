"""What a drone would have done with a labelled recording, judged by the datagrams that it received.

Each recording is flown twice in the virtual rig, by an operator who undoes whatever happens: one keeps the
drone in the air, and the other keeps it armed on the ground.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from flight_supervisor.decision import State
from heed._drone_log import TRAIL_S, Datagram, DroneLog, moves
from heed._virtual.rig import VirtualRig
from heed._virtual.world import Station
from heed_node.vocabulary import DISTRACTED, MENTAL_STATES, MOVEMENTS, TAKEOFF_LAND
from intent_classifiers.profile import Profile
from signal_sync.streams import EEG, Label, Recording

GETTING_UP_S = 3.0  # the operator needs this long, at the start and after a landing that was meant
DECISIONS = ("intent/gesture", "intent/distraction")
# Nothing but the pilot's signals may stop the drone.
DRONE: Mapping[str, Mapping[str, Any]] = {
    "tello_sim": {"takeoff_time": 0.3, "land_time": 0.3, "tof_range": 10.0, "blind_on_ground": False},
    "tello_bridge": {},
}
LIMITS = {"max_distance": 100.0, "ceiling": 8.0, "floor": 0.0, "auto_arm": True}

Figures = dict[str, float | None]


def consequences(profile: Profile, recordings: Sequence[Recording], wake_gesture: str = "") -> Figures:
    """Pooled over the recordings; empty unless one has both a muscle signal and labels of the arm."""
    tally: Counter[str] = Counter()
    for recording in recordings:
        if profile.manifest.gesture and recording.muscle and _arm_labels(recording):
            commands = {**profile.manifest.gesture.commands, wake_gesture: ""}
            tally.update(_judge(commands, recording, *_fly(profile, recording, wake_gesture)))
    if not tally:
        return {}
    hours, intended = tally["seconds"] / 3600, tally["intended"]
    return {
        "hours": hours,
        "unbidden_metres_per_hour": tally["metres"] / hours,
        "unbidden_moves_per_hour": tally["moves"] / hours,
        "unbidden_takeoffs": tally["takeoffs"],
        "unbidden_landings": tally["landings"],
        "intended_moves": intended,
        "lost_to_hovering": tally["lost"] / intended if intended else None,
    }


def _fly(profile: Profile, recording: Recording, wake_gesture: str) -> tuple[DroneLog, list[float]]:
    """The log of the drone in the air, and the times at which the one on the ground was told to take off."""
    headset = EEG in recording.streams  # without a distraction part, the detector takes its own baseline
    grounded = {**DRONE, "flight_supervisor": {**LIMITS, "headset": headset, "wake_gesture": wake_gesture}}
    deciding = {
        "signal_sync": vars(profile.manifest.window),
        "player": {"stamp_step": profile.manifest.window.period},
        "gesture_classifier": {"profile": profile.folder},
        **({"distraction_detector": {"profile": profile.folder}} if headset else {}),
    }
    air, ground = VirtualRig(grounded | deciding), VirtualRig(grounded)
    playback = air.play(recording)
    ground.world.run(air.world.steady)
    for topic in DECISIONS:  # so that the classifiers run only once
        air.world.subscribers[topic].append(partial(ground.world.publish, topic))
    _operate(air, {State.DISARMED: "arm", State.READY: "takeoff"})
    _operate(ground, {State.DISARMED: "arm", State.READY: "arm", State.TAKING_OFF: "land"})
    while not playback.finished:
        ground.world.run(0.05)
        air.world.run(0.05)
    offset = air.world.wall_offset - playback.origin
    return air.log(offset), ground.log(offset).times_of("takeoff")


def _operate(rig: VirtualRig, requests: Mapping[str, str]) -> None:
    def operate() -> None:
        firmware = rig.drone.firmware
        firmware.body.battery = 100.0
        asked = requests.get(rig.state.state) if rig.state else None
        if asked and (asked != "land" or firmware.flying):
            rig.request(asked)

    Station(rig.world, "operator").create_timer(0.1, operate)


def _judge(
    commands: Mapping[str, str], recording: Recording, log: DroneLog, takeoffs: list[float]
) -> dict[str, Any]:
    labelled = _arm_labels(recording)
    spells = [label for label in recording.labels if label.name == DISTRACTED]
    meant = [
        Label(cue.start, cue.end + TRAIL_S, commands.get(cue.name, ""))
        for cue in labelled
        if not _covers(spells, cue.start + TRAIL_S)
    ]
    toggles = [cue for cue in meant if cue.name == TAKEOFF_LAND]

    def unbidden(times: Sequence[float]) -> int:
        return sum(_covers(labelled, time) and not _covers(toggles, time) for time in times)

    strays = [
        _speed(move) * (until - move.time)
        for move, until, movements in moves(log, log.datagrams[-1].time)
        if _covers(labelled, move.time)
        and not any(cue.name in movements and cue.start < move.time <= cue.end for cue in meant)
    ]
    landings = list(_first_of_each_flight(log.datagrams, "land"))
    downs = [recording.start, *(time for time in landings if _covers(toggles, time))]
    intended = [
        cue
        for cue in meant
        if cue.name in MOVEMENTS and not any(0 <= cue.start - down < GETTING_UP_S for down in downs)
    ]
    return {
        "seconds": sum(label.end - label.start for label in labelled),
        "metres": sum(strays),
        "moves": len(strays),
        "takeoffs": unbidden(takeoffs),
        "landings": unbidden(landings),
        "intended": len(intended),
        "lost": sum(cue.name not in log.movements(cue.start, cue.end) for cue in intended),
    }


def _speed(rc: Datagram) -> float:
    return math.hypot(*map(int, rc.command.split()[1:4])) / 100


def _first_of_each_flight(datagrams: Sequence[Datagram], command: str) -> Iterator[float]:
    flying = False
    for datagram in datagrams:
        if flying and datagram.command == command:
            yield datagram.time
        flying = datagram.command == "takeoff" or (flying and datagram.command != command)


def _arm_labels(recording: Recording) -> list[Label]:
    return [label for label in recording.labels if label.name not in MENTAL_STATES]


def _covers(labels: Sequence[Label], time: float) -> bool:
    return any(label.start < time <= label.end for label in labels)
