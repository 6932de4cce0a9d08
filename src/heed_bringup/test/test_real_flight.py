"""A real arm and a real head fly the simulated drone through the whole graph."""

import csv
import io

import pytest

from heed_bringup.drone_log import DroneLog
from heed_node.vocabulary import DISTRACTED, MOVEMENTS, TAKEOFF_LAND, UNKNOWN
from heed_recordings.sources import read_recording

# Written out here, so that a sign flipped in both the bridge and the log reader cannot pass.
STICK_AND_SIGN = {"left": (0, -1), "right": (0, 1), "forward": (1, 1), "backward": (1, -1)}
GRACE_S = 0.25


def stick_signs(log, start, end):
    sticks = (d.command.split()[1:] for d in log.datagrams if d.movements and start < d.time <= end)
    return {
        (axis, 1 if int(value) > 0 else -1) for rc in sticks for axis, value in enumerate(rc) if int(value)
    }


@pytest.mark.graph
@pytest.mark.alone
def test_a_recorded_flight_is_obeyed_and_predict_gives_the_graphs_decisions(
    datasets, tmp_path, run_heed, probe, held_player
):
    from gesture_msgs.msg import Distraction, Gesture
    from std_msgs.msg import Float64

    from heed_node import qos
    from heed_node.stamps import to_seconds

    person = datasets / "flights" / "p01"
    flight = tmp_path / "flight"
    flight.mkdir()
    for name in ("emg.csv.gz", "eeg.csv.gz"):
        (flight / name).symlink_to(person / "flight" / name)
    (flight / "labels.csv").write_bytes(b"\x00 whoever reads this fails")
    profile, log_file = tmp_path / "profile", tmp_path / "drone.csv"
    gestures = probe.collect(Gesture, "intent/gesture")
    distractions = probe.collect(Distraction, "intent/distraction")
    origins = probe.collect(Float64, "player/origin", qos.STATE)

    run_heed("train", person / "calibrate", "--out", profile)
    options = ("--drone-log", log_file, "--params-file", held_player, "--no-cockpit")
    _, told = run_heed("replay", flight, "--profile", profile, *options)
    print(told)  # shown if the test fails

    log, labels = DroneLog.read(log_file), read_recording(person / "flight").labels
    toggles = [label for label in labels if label.name == TAKEOFF_LAND]
    for command, cue in zip(("takeoff", "land"), toggles, strict=True):
        (time,) = log.times_of(command)
        assert cue.start < time <= cue.end

    (spell,) = (label for label in labels if label.name == DISTRACTED)
    meant = [cue for cue in labels if cue.name in MOVEMENTS and not spell.start <= cue.start < spell.end]
    obeyed = [
        cue for cue in meant if stick_signs(log, cue.start + GRACE_S, cue.end) == {STICK_AND_SIGN[cue.name]}
    ]
    assert len(meant) == 10
    assert len(obeyed) >= 9
    assert log.moving_s([(spell.start + 2, spell.end)]) == 0
    assert log.moving_s((label.start, label.end) for label in labels if label.name == UNKNOWN) < 1

    timeline = list(csv.DictReader(io.StringIO(run_heed("predict", profile, flight)[0])))
    # Once the recording has ended, the node only reports the silence.
    gestures = [message for message in gestures if not message.fault]
    flown_at = [to_seconds(message.header.stamp) - origins[0].data for message in gestures]
    assert flown_at == pytest.approx([float(row["time"]) for row in timeline], abs=1e-3)
    assert [message.gesture for message in gestures] == [row["gesture"] for row in timeline]
    for row in timeline:
        until = origins[0].data + float(row["time"]) + 1e-3
        known = [message for message in distractions if to_seconds(message.header.stamp) <= until]
        assert row["distracted"] == str(int(known[-1].distracted if known else True)), row
