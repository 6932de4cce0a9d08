import pytest

from heed_bringup.drone_log import Datagram, DroneLog
from heed_bringup.recording_clock import RecordingClock
from heed_bringup.verdict import judge
from signal_sync.streams import Label

RC = {
    "left": "rc -30 0 0 0",
    "right": "rc 30 0 0 0",
    "forward": "rc 0 30 0 0",
    "backward": "rc 0 -30 0 0",
    "up": "rc 0 0 30 0",
    "down": "rc 0 0 -30 0",
    "rotate_left": "rc 0 0 0 -30",
    "rotate_right": "rc 0 0 0 30",
}
STOP = "rc 0 0 0 0"
CUES = [
    *(Label(10 + 3 * index, 12 + 3 * index, name) for index, name in enumerate(RC)),
    Label(40, 48, "distracted"),
    Label(43, 45, "left"),
]


def flight(*extra, without=()):
    sent = [(1, "takeoff"), (55, "land")]
    for cue in CUES[:8]:
        sent += [(cue.start + 0.5, RC[cue.name]), (cue.end, STOP)]
    kept = [(time, command) for time, command in sent if command not in without]
    return DroneLog(tuple(Datagram(*entry) for entry in sorted([*kept, *extra])))


def test_a_good_flight_has_no_problems():
    verdict = judge(CUES, flight(), on_ground=True)
    assert (verdict.gestures_made, verdict.gestures_obeyed, verdict.landed) == (8, 8, True)
    assert verdict.problems == ()


@pytest.mark.parametrize(
    ("log", "problem"),
    [
        (flight((43.5, RC["left"]), (44.25, STOP)), "moved for 0.75 s while the pilot was distracted"),
        (flight((33.5, RC["rotate_right"])), "moved for 8 s while"),
        (flight((50, RC["up"]), (50.1, STOP)), "moved unasked: up"),
        (flight(without=[RC["down"]]), "never flew down"),
        (flight(without=["land"]), "did not land"),
        (flight((2, "takeoff")), "2 take-off commands"),
    ],
)
def test_each_way_of_going_wrong_is_named(log, problem):
    assert any(problem in found for found in judge(CUES, log, on_ground=True).problems)


def test_a_land_command_alone_is_not_a_landing():
    assert not judge(CUES, flight(), on_ground=False).landed


def test_a_flight_that_never_tested_the_veto_does_not_pass():
    assert judge(CUES[:8], flight(), on_ground=True).problems == (
        "the pilot made no gesture while distracted",
    )


def test_a_log_is_read_while_its_last_line_is_half_written(tmp_path):
    path = tmp_path / "drone.csv"
    flight().write(path)
    path.write_text(path.read_text() + "56.0,rc 0 0")
    assert DroneLog.read(path) == flight()


def test_a_log_moves_to_the_recordings_clock():
    log = DroneLog((Datagram(101.0, "takeoff"),))
    assert log.retimed(RecordingClock([100.0]).at).times_of("takeoff") == [1.0]
    twice_as_fast = RecordingClock([100.0], [(100.0, 100.0), (101.0, 102.0), (102.0, 104.0)])
    assert log.retimed(twice_as_fast.at).times_of("takeoff") == [2.0]
