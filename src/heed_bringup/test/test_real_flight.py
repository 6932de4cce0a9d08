"""A real arm and a real head fly the simulated drone."""

import csv
import io
import json
import shutil
from dataclasses import replace

import pytest

from heed_bringup.drone_log import DroneLog
from heed_node.testing.waiting import undisturbed, wait_until
from heed_node.vocabulary import DISTRACTED, MOVEMENTS, TAKEOFF_LAND, UNKNOWN
from heed_recordings.folder import write_folder
from heed_recordings.sources import read_recording
from intent_classifiers.training import train_profile
from signal_sync.streams import Label

pytestmark = pytest.mark.heavy

# Written out here, so that a sign flipped in both the bridge and the log reader cannot pass.
STICK_AND_SIGN = {"left": (0, -1), "right": (0, 1), "forward": (1, 1), "backward": (1, -1)}
GRACE_S = 0.25
TAKEOFF_S = 8.7


@pytest.fixture(scope="module")
def person(datasets):
    return datasets / "flights" / "p01"


@pytest.fixture(scope="module")
def profile(person, made_once):
    return made_once("flights-p01", lambda out: train_profile([read_recording(person / "calibrate")], out))


@pytest.fixture(scope="module")
def flight(person):
    return read_recording(person / "flight")


def first(seconds, recording, **changes):
    streams = {name: stream.between(-1, seconds) for name, stream in recording.streams.items()}
    return replace(recording, streams=streams, **changes)


def stick_signs(log, start, end):
    sticks = (d.command.split()[1:] for d in log.datagrams if d.movements and start < d.time <= end)
    return {
        (axis, 1 if int(value) > 0 else -1) for rc in sticks for axis, value in enumerate(rc) if int(value)
    }


def test_a_recorded_flight_is_obeyed_and_gives_the_same_log_twice(person, profile, flight, tmp_path, heed):
    unlabelled, logs = tmp_path / "flight", [tmp_path / "first.csv", tmp_path / "second.csv"]
    unlabelled.mkdir()
    for name in ("emg.csv.gz", "eeg.csv.gz"):
        (unlabelled / name).symlink_to(person / "flight" / name)
    (unlabelled / "labels.csv").write_bytes(b"\x00 whoever reads this fails")
    for log_file in logs:
        told = heed("replay", unlabelled, "--profile", profile, "--virtual", "--drone-log", log_file).err
    assert logs[0].read_bytes() == logs[1].read_bytes()
    assert "does not sit as it did" not in told

    log, labels = DroneLog.read(logs[0]), flight.labels
    toggles = [label for label in labels if label.name == TAKEOFF_LAND]
    for command, cue in zip(("takeoff", "land"), toggles, strict=True):
        (time,) = log.times_of(command)
        assert cue.start < time <= cue.end

    (spell,) = (label for label in labels if label.name == DISTRACTED)
    early, *meant = [c for c in labels if c.name in MOVEMENTS and not spell.start <= c.start < spell.end]
    assert early.start < log.times_of("takeoff")[0] + TAKEOFF_S
    assert not log.movements(0, early.end)  # it began during the take-off
    assert len(meant) == 9
    for cue in meant:
        assert stick_signs(log, cue.start + GRACE_S, cue.end) == {STICK_AND_SIGN[cue.name]}, cue
    assert log.moving_s([(spell.start + 2, spell.end)]) == 0
    assert log.moving_s((label.start, label.end) for label in labels if label.name == UNKNOWN) < 1


def test_evaluate_says_what_the_drone_would_have_done(profile, flight, tmp_path, heed):
    def evaluate(name, relabel, *options):
        labels = tuple(Label(cue.start, cue.end, relabel(cue)) for cue in flight.labels if cue.end < 23)
        write_folder(first(22.2, flight, labels=labels), tmp_path / name)
        return heed("evaluate", profile, tmp_path / name, *options).out

    # The take-off gesture lands a drone that is kept in the air, and six moves follow.
    drone = json.loads(evaluate("true", lambda cue: cue.name, "--json"))["drone"]
    assert drone.pop("hours") == pytest.approx(22.16 / 3600)
    assert drone == {"intended_moves": 6} | dict.fromkeys(drone.keys() - {"intended_moves"}, 0)

    # Now the labels deny all of that, and claim a move where the pilot rested.
    def denied(cue):
        return (
            "left" if cue.start == 6.05 else "hover" if cue.name in (*MOVEMENTS, TAKEOFF_LAND) else cue.name
        )

    drone = json.loads(evaluate("denied", denied, "--json"))["drone"]
    assert drone["unbidden_moves_per_hour"] * drone["hours"] == pytest.approx(6)
    assert drone["unbidden_metres_per_hour"] * drone["hours"] == pytest.approx(6 * 0.6 * 0.4, rel=0.3)
    assert (drone["unbidden_takeoffs"], drone["intended_moves"], drone["lost_to_hovering"]) == (1, 1, 1)


def test_evaluate_flies_with_the_headset_where_the_profile_has_no_baseline(profile, flight, tmp_path, heed):
    """As a flight does, which then hovers until the detector has taken one."""
    path = shutil.copytree(profile, tmp_path / "arm") / "profile.json"
    path.write_text(json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "distraction"}))
    labels = tuple(cue for cue in flight.labels if cue.end < 16.2)
    write_folder(first(16.2, flight, labels=labels), tmp_path / "take")
    drone = json.loads(heed("evaluate", path.parent, tmp_path / "take", "--json").out)["drone"]
    assert (drone["intended_moves"], drone["lost_to_hovering"]) == (3, 1)


@pytest.mark.graph
@pytest.mark.rig
def test_the_graph_decides_as_predict_does_and_its_log_outlives_a_kill(
    profile, flight, tmp_path, heed, start_heed, probe, held_player
):
    from gesture_msgs.msg import Distraction, Gesture
    from std_msgs.msg import Float64

    from heed_node import qos
    from heed_node.stamps import to_seconds

    write_folder(first(30, flight, labels=()), tmp_path / "flight")
    write_folder(first(5, flight, labels=()), tmp_path / "start")
    timeline = list(csv.DictReader(io.StringIO(heed("predict", profile, tmp_path / "start").out)))
    last = float(timeline[-1]["time"])
    gestures = probe.collect(Gesture, "intent/gesture")
    distractions = probe.collect(Distraction, "intent/distraction")
    origins = probe.collect(Float64, "player/origin", qos.STATE)
    log_file = tmp_path / "drone.csv"

    def since_start(message):
        return to_seconds(message.header.stamp) - origins[-1].data

    def fly_and_kill():
        for heard in (gestures, distractions, origins):
            heard.clear()
        options = ("--drone-log", log_file, "--force", "--params-file", held_player, "--no-cockpit")
        replay = start_heed("replay", tmp_path / "flight", "--profile", profile, *options)
        wait_until(lambda: origins and gestures and since_start(gestures[-1]) > 5.5, "5 s of it", timeout=150)
        replay.kill()
        replay.communicate()  # until the last node has closed the pipe
        return [message for message in gestures if since_start(message) < last + 1e-3], DroneLog.read(
            log_file
        )

    def disturbed(result):
        return any(message.fault for message in result[0]) or not result[1].times_of("takeoff")

    flown, log = undisturbed(fly_and_kill, disturbed)
    assert log.times_of("takeoff") == [pytest.approx(3, abs=1)]
    assert log.times_of("land")[0] > 5.5
    assert list(map(since_start, flown)) == pytest.approx([float(row["time"]) for row in timeline], abs=1e-3)
    assert [message.gesture for message in flown] == [row["gesture"] for row in timeline]
    # A report of a silence is stamped by the node's clock, and depends on the machine.
    verdicts = [message for message in distractions if "arriving" not in message.fault]
    for row in timeline:
        known = [message for message in verdicts if since_start(message) <= float(row["time"]) + 1e-3]
        assert row["distracted"] == str(int(known[-1].distracted if known else True)), row
