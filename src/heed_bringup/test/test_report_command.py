"""`heed report` on bags whose story is known."""

import base64
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from heed_bringup.cli import main

pytestmark = pytest.mark.graph

EPOCH = 1_800_000_000
HOSTILE = "</script><img src=x onerror=alert(1)><!--\x1b[2J"
# From which second: state, reason, command, detail.
STORY = {
    0: ("ready", "armed", "", "Ready to take off."),
    1: ("taking_off", "commanded", "", "Taking off."),
    2: ("hovering", "resting", "", "Waiting for a command."),
    3: ("moving", "commanded", "forward", "As the pilot asks."),
    7: ("hovering", "distracted", "", "The pilot is distracted: eyes closed."),
    10: ("hovering", "input_fault", "", HOSTILE),
    11: ("hovering", "resting", "", "Waiting for a command."),
    13: ("landing", "battery_low", "", "The battery is low."),
}


def messages_at(tick, stamp, distracted_from, real):
    from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
    from geometry_msgs.msg import TwistStamped
    from gesture_msgs import msg
    from nav_msgs.msg import Odometry
    from sensor_msgs.msg import BatteryState
    from std_msgs.msg import String

    from heed_node.stamps import header

    second, head = tick / 10, header(stamp)
    state, reason, command, detail = STORY[max(start for start in STORY if start <= second)]
    velocity, odometry = TwistStamped(), Odometry()
    velocity.twist.linear.x = 0.5 if command else 0.0
    place = odometry.pose.pose.position
    place.x, place.z = 0.5 * float(np.clip(second - 3, 0, 4)), float(np.clip(second - 1, 0, 1))
    distracted, fault = distracted_from <= second < 10, "no muscle signal" * (reason == "input_fault")
    samples = np.random.default_rng(tick).integers(-50, 50, 160).astype(float).tolist()
    yield (
        "myo/emg",
        msg.Emg(header=head, rate=200.0, channels=8, offsets_ns=range(0, 10**8, 5 * 10**6), data=samples),
    )
    yield "intent/gesture", msg.Gesture(header=head, gesture=command or HOSTILE, fault=fault)
    yield (
        "intent/distraction",
        msg.Distraction(header=head, distracted=distracted, sign="eyes_closed" * distracted),
    )
    yield "intent/movement", msg.Movement(labels=["grasp"], probabilities=[0.5])
    yield (
        "supervisor/state",
        msg.SupervisorState(state=state, reason=reason, command=command, detail=detail, headset=True),
    )
    yield "intent/concentration", msg.Concentration(header=head, concentrating=20 <= tick < 30)
    yield "gaze/point", msg.GazePoint(x=np.nan if distracted else 0.5, y=1.0)
    yield "cmd_vel", velocity
    yield "tello/odom", odometry
    yield "tello/status", msg.DroneStatus(real=real, connected=True)
    yield "tello/battery", BatteryState(percentage=0.3 - tick / 1000)
    yield "emotiv/contact", msg.Contact(channels=["O1", "O2"], level=[msg.Contact.GOOD, 1 + (tick >= 30)])
    status = DiagnosticStatus(
        name="myo_driver: armband", level=bytes([2 * bool(fault)]), message="out of range"
    )
    video = DiagnosticStatus(name="tello_bridge: video", level=bytes([1]), message="Open the firewall.")
    yield "/diagnostics", DiagnosticArray(status=[status, video])
    yield "recorder/pilot", String(data=HOSTILE)
    if tick and not tick % 10:
        spectrum = [9.0, 2.0, 0.5] if tick == 80 else [3.0, 2.0, 1.0, 0.0]
        yield (
            "intent/task_change",
            msg.TaskChange(
                header=head, duration=1.0, eigenspectrum=spectrum, distance=1.0, warning=tick == 80
            ),
        )


def write_flight(
    path,
    *,
    namespace="",
    origin=EPOCH,
    rate=1,
    distracted_from=7,
    real=False,
    ticks=150,
    without=(),
    named=False,
):
    """Stamps start at `origin`, and run `rate` times as fast as the recorder's clock."""
    from rclpy.serialization import serialize_message

    from heed_recordings.bags.writer import BagWriter, offered_qos

    bag = BagWriter(path)
    for tick in range(ticks):
        for name, message in messages_at(tick, origin + tick / 10, distracted_from, real):
            if name in without or (name == "recorder/pilot" and not named):
                continue
            if (topic := name if name.startswith("/") else f"{namespace}/{name}") not in bag:
                package = type(message).__module__.partition(".")[0]
                bag.add_topic(topic, f"{package}/msg/{type(message).__name__}", [offered_qos()])
            bag.write(topic, EPOCH * 10**9 + tick * 10**8 // rate, serialize_message(message))
    bag.close()
    return path


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return write_flight(tmp_path_factory.mktemp("report") / "flight.bag")


@pytest.fixture
def report(tmp_path, capsys):
    def run(recording, *options):
        out = tmp_path / "report.html"
        status = main(["report", str(recording), "--out", str(out), *map(str, options)])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return printed.out.splitlines(), out

    return run


def lane(out, title):
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', out.read_text())[1])
    return next(each for group in data["groups"] for each in group["lanes"] if each["title"] == title)


@pytest.mark.parametrize(
    "how",
    [{}, {"namespace": "/rig"}, {"origin": 500, "rate": 2}, {"namespace": "/rig", "without": ["myo/emg"]}],
    ids=["plain", "in a namespace", "on a faster clock", "without signals"],
)
def test_the_summary_tells_the_flight(report, tmp_path, how):
    said, out = report(write_flight(tmp_path / "flight.bag", **how))
    assert said[:4] == [
        "The simulated drone was in the air for 13.9 s. "
        "It made 1 move on the pilot's command (4.0 s) and hovered for 7.0 s.",
        "The supervisor held it still twice: distracted (3.0 s), input fault (1.0 s).",
        "For 3.0 s of the flight the pilot was distracted. In that time the pilot never moved the drone.",
        "It began to land at 0:13.0. The battery is low.",
    ]
    assert [span[0] for span in lane(out, "Supervisor")["spans"]] == list(STORY)


def test_a_move_while_distracted_and_a_flight_that_never_ends_are_told(report, tmp_path):
    said, _ = report(write_flight(tmp_path / "flight.bag", distracted_from=5, ticks=120))
    assert said[2].endswith("In that time the pilot moved the drone for 2.0 s.")
    assert said[3] == "The supervisor's last word, at 0:11.9, left it in the air."


@pytest.mark.parametrize("real", [True, False])
def test_the_pilot_is_named_and_only_a_real_drones_video_is_complained_of(report, tmp_path, real):
    said, out = report(write_flight(tmp_path / "flight.bag", ticks=20, real=real, named=True))
    assert said[0].startswith("Pilot: </script><img")
    assert ("firewall" in out.read_text(), "<img" in out.read_text()) == (real, False)


def test_a_drone_that_stayed_down_says_why(report, tmp_path):
    said, _ = report(write_flight(tmp_path / "flight.bag", ticks=9, real=True))
    assert said[0] == "The drone never took off. For longest it was ready: Ready to take off."


@pytest.mark.parametrize(("real", "label"), [(False, "Course (simulated)"), (True, "Course")])
def test_a_course_is_measured(report, tmp_path, real, label):
    course = tmp_path / "course.yaml"
    course.write_text("{start: [0, 0, 1], targets: [[1, 0, 1], [2, 0, 1], [2, 2, 1]], radius: 0.12}")
    said, _ = report(write_flight(tmp_path / "flight.bag", real=real), "--course", course)
    figures = (
        "targets reached 2 of 3, time 3.6 s, distance 1.8 m, normalised path length 1.00, success rate 67%."
    )
    assert f"{label}: {figures}" in said


def test_the_eigenspectrogram_marks_the_block_that_changed(report, bag):
    picture = lane(report(bag)[1], "Eigenspectrogram")
    cells = np.frombuffer(base64.b64decode(picture["data"]), np.uint8).reshape(picture["rows"], -1)
    usual, changed = (cells[:, int(second / 15 * cells.shape[1])].tolist() for second in (3.5, 7.5))
    assert changed == [254, 127, 0, 255]  # far above, the same, far below, absent
    assert usual == pytest.approx([127] * 4, abs=15)


def test_gaze_and_concentration_have_lanes(report, bag):
    _, out = report(bag)
    assert lane(out, "Concentrating")["spans"] == [[2, 1, 0, 0]]
    gaze = np.frombuffer(base64.b64decode(lane(out, "Gaze")["data"]), np.uint8).reshape(2, -1, 2)
    assert [gaze[0, 50 * second].tolist() for second in (5, 8)] == [[127, 254], [255, 254]]


def test_a_profile_decides_afresh_beside_an_old_flights_own_decisions(report):
    from heed_bringup.simulated_profile import simulated_profile

    old = Path(__file__).parent / "fixtures" / "flight-0.1.bag"
    said, out = report(old, "--profile", simulated_profile())
    assert "Deciding afresh, the profile found 1 gesture (up 1)." in said
    assert "<mark>Simulated pilot</mark>" in out.read_text()


def test_force_replaces_a_page_but_never_a_recording(report, bag, tmp_path, capsys):
    _, out = report(bag)
    assert main(["report", str(bag), "--out", str(out)]) == 2
    assert "already exists" in capsys.readouterr().err
    report(bag, "--force")
    copy = Path(shutil.copy(next(bag.glob("*.mcap")), tmp_path))
    before = copy.read_bytes()
    assert main(["report", str(copy), "--out", str(copy), "--force"]) == 2
    assert copy.read_bytes() == before


def test_the_page_in_a_browser(report, bag, page):
    _, out = report(bag)
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(out.as_uri())
    hovers = [
        row.all_text_contents()
        for row in (each.locator("td") for each in page.locator("#hovers tbody tr").all())
    ]
    assert sorted(hovers) == [
        ["0:02.0", "1.0 s", "Waiting for a command."],
        ["0:07.0", "3.0 s", "The pilot is distracted: eyes closed."],
        ["0:10.0", "1.0 s", HOSTILE],
        ["0:11.0", "2.0 s", "Waiting for a command."],
    ]
    health = page.locator("#health").inner_text()
    for fact in ("O2 20%", "drone 30% to 15%", "In flight", "no muscle signal", "out of range"):
        assert fact in health
    assert page.locator("#path polyline").count() == 2

    page.get_by_role("link", name="0:07.0").click()
    assert page.locator("#lanes").get_attribute("aria-label") == "Timeline from 0:04.0 to 0:13.0"
    states = page.get_by_role("img", name="Supervisor")
    amber = states.evaluate("c => [...c.getContext('2d').getImageData(c.width / 2, 2, 1, 1).data]")
    assert amber == [0xFF, 0xB0, 0x2E, 0xFF]
    states.hover()
    assert "hovering: distracted" in page.locator("#reading").inner_text()
    assert "<img src=x" in page.locator("#reading").inner_text()
    assert page.locator("img").count() == 0

    box = states.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 5, box["y"] + 5)
    page.mouse.up()
    assert page.locator("#lanes").get_attribute("aria-label") == "Timeline from 0:08.5 to 0:13.0"
    page.keyboard.press("0")
    assert page.locator("#lanes").get_attribute("aria-label") == "Timeline from 0:00.0 to 0:15.0"
    assert fetched == [out.as_uri()]
