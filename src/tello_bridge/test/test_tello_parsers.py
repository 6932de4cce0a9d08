"""State, replies and video: on a real drone's bytes, and on damaged ones."""

import bisect
import csv
import math
import mmap

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from heed_sim.tello.airframe import Airframe
from heed_sim.tello.camera import Camera, datagrams
from heed_sim.tello.firmware import Firmware
from heed_sim.tello.settings import SimSettings
from tello_bridge._frames import Framer
from tello_bridge.decoder import ACCESS_UNIT_DELIMITER, FULL_DATAGRAM, Decoder
from tello_bridge.flight import Flight
from tello_bridge.odometry import DeadReckoning, body_velocity, quaternion
from tello_bridge.phase import Phase
from tello_bridge.replies import Kind, parse_reply
from tello_bridge.settings import LinkSettings
from tello_bridge.telemetry import parse_state

PACKET = Firmware(SimSettings(), now=0).state().encode()


def packet(**changes):
    fields = Airframe(battery=50).readings() | changes
    return "".join(f"{key}:{value};" for key, value in fields.items()).encode()


@pytest.fixture
def flight_log(datasets):
    with (datasets / "devices/tello/no-licence/xg590_flight.csv").open() as file:
        return [(float(row["t_s"]), row["kind"], row["text"]) for row in csv.DictReader(file)]


@pytest.fixture
def real_states(flight_log):
    return [(time, parse_state(text.encode())) for time, kind, text in flight_log if kind == "state"]


def test_a_real_flight_starts_and_ends_at_rest(real_states):
    assert len(real_states) == 216
    assert all(state for _, state in real_states)
    first, last = real_states[0][1], real_states[-1][1]
    assert first.acceleration == pytest.approx((0.46, 0.02, 9.80), abs=0.01)
    assert np.degrees(first.attitude) == pytest.approx((0, -2, 26))
    assert (first.battery, first.lifted, last.lifted) == (33, False, False)


@pytest.mark.parametrize(
    ("start", "end", "metres", "tilt_axis", "tilt_sign"),
    [
        (8.77, 11.01, (0.5, 0), 1, +1),  # forward 50: nose down
        (11.01, 12.95, (0, 0.5), 0, -1),  # left 50: left side down
        (12.95, 15.09, (-0.5, 0), 1, -1),
        (15.09, 17.44, (0, -0.5), 0, +1),
    ],
)
def test_a_real_flights_moves_have_the_right_size_and_sign(
    real_states, start, end, metres, tilt_axis, tilt_sign
):
    states = [state for time, state in real_states if start < time < end]
    travelled = np.mean([body_velocity(state)[:2] for state in states], axis=0) * (end - start)
    # The drone's own speeds add up to 0.33-0.41 m for each move of 0.5 m.
    assert travelled == pytest.approx(metres, abs=0.18)
    assert tilt_sign * sum(state.attitude[tilt_axis] for state in states[:7]) > math.radians(5)


def test_a_real_flights_square_closes(real_states):
    reckoning, path = DeadReckoning(), {}
    for time, state in real_states:
        reckoning.update(time, state)
        path[round(time)] = reckoning.position
    assert path[5][2] == pytest.approx(0.95, abs=0.02)
    assert math.degrees(math.atan2(path[13][1], path[13][0])) == pytest.approx(26 + 45, abs=20)  # far corner
    assert reckoning.position == pytest.approx((0, 0, 0), abs=0.27)
    assert max(state.velocity[2] for time, state in real_states if time < 2) == pytest.approx(0.8, abs=0.1)


def test_a_real_flights_moves_read_no_shorter_than_the_distance_limit_allows_for(real_states):
    reckoning, corners = DeadReckoning(), {}
    for time, state in real_states:
        reckoning.update(time, state)
        corners[bisect.bisect([8.77, 11.01, 12.95, 15.09, 17.44], time)] = reckoning.position[:2]
    for leg in range(4):
        assert 0.75 * 0.5 <= math.dist(corners[leg], corners[leg + 1]) <= 1.02 * 0.5


def test_a_real_flight_is_never_called_hot(real_states):
    assert not any(state.hot for _, state in real_states)


def test_a_real_flights_timing_gives_one_takeoff_and_one_land(flight_log):
    sent, phases = [], []
    flight = Flight(LinkSettings(), sent.append, now=0)
    for time, kind, text in flight_log:
        if kind == "state":
            flight.on_state(time, parse_state(text.encode()))
        elif kind == "reply":
            flight.on_reply(time, parse_reply(text.encode()))
        elif request := {"takeoff": flight.take_off, "land": flight.land}.get(text):
            request(time)
        flight.steer(time, (0, 0, 0, 0), age=0)
        flight.tick(time)
        if not phases or phases[-1][1] is not flight.phase:
            phases.append((round(time, 1), flight.phase))
    assert phases == list(zip((0, 0.1, 8.8, 17.4, 21.7), [*Phase, Phase.LANDED], strict=True))
    assert (sent.count("takeoff"), sent.count("land")) == (1, 1)


def test_real_packets_of_both_layouts(datasets):
    lines = (datasets / "devices/tello/tello_ros/state_strings.txt").read_bytes().splitlines()
    assert [parse_state(line).battery for line in lines] == [83, 51]


@pytest.mark.parametrize(("tof", "height"), [(10, -math.inf), (85, 0.85), (6553, math.inf)])
def test_height(tof, height):
    assert parse_state(packet(tof=tof, mid=257)).height == height


def test_an_invalid_height_or_a_gap_moves_the_estimate_little():
    reckoning = DeadReckoning()
    reckoning.update(0, parse_state(packet(tof=120)))
    reckoning.update(60, parse_state(packet(tof=6553, vgx=10)))
    assert reckoning.position == pytest.approx((0.5 / 0.82, 0, 1.2))


@given(st.tuples(*[st.integers(-180, 180)] * 3))
def test_rotations_agree_with_scipy(angles):
    state = parse_state(packet(roll=angles[0], pitch=angles[1], yaw=angles[2], vgx=1, vgy=2, vgz=3))
    expected = Rotation.from_euler("xyz", state.attitude)
    assert abs(np.dot(quaternion(state.attitude), expected.as_quat())) == pytest.approx(1)
    assert body_velocity(state) == pytest.approx(expected.inv().apply(state.velocity), abs=1e-9)


def test_a_truncated_packet_is_skipped():
    assert not any(parse_state(PACKET[:length]) for length in range(len(PACKET.rstrip())))


@pytest.mark.parametrize("value", ["nan", "inf", "", "9" * 400, "1e99", "x", "é"])
@pytest.mark.parametrize("key", ["bat", "agz"])
def test_an_impossible_value_is_skipped(key, value):
    assert parse_state(packet(**{key: value})) is None


@given(st.binary(max_size=20), st.integers(0, len(PACKET)))
def test_damaged_state_is_skipped_or_plausible(noise, at):
    assert parse_state(noise) is None
    state = parse_state(PACKET[:at] + noise + PACKET[at + len(noise) :])
    assert state is None or (0 <= state.battery <= 100 and np.isfinite(state.acceleration).all())


@pytest.mark.parametrize(
    ("kind", "datagrams"),
    [
        (Kind.OK, [b"ok", b"OK\r\n"]),
        (Kind.NUMBER, [b"87\r\n", b"100.0", b"12s", b"3dm", b"801mm", b"-142.6"]),
        (Kind.ERROR, [b"error", b"Error, high temp", b"out of range", b"command error: 254"]),
        (Kind.UNKNOWN_COMMAND, [b"unknown command: look", b"unknow command: x"]),
        (None, [b"", b"o", b"not ok", b"\xccok", b"error \x1b[2J", b"\xcc\x18\x01\xb9"]),
    ],
)
def test_replies(kind, datagrams):
    assert {getattr(parse_reply(datagram), "kind", None) for datagram in datagrams} == {kind}


@given(st.sampled_from([b"", b"ok", b"error ", b"12"]), st.binary(max_size=20))
def test_a_damaged_reply_is_skipped_or_plain_text(start, noise):
    reply = parse_reply(start + noise)
    assert reply is None or (
        reply.text.isprintable() and (reply.kind is Kind.OK) == (reply.text.lower() == "ok")
    )


def blocks(stream):
    return [stream[at : at + FULL_DATAGRAM] for at in range(0, len(stream), FULL_DATAGRAM)]


@pytest.mark.parametrize("cut", [datagrams, blocks])
def test_a_real_capture_gives_91_frames(datasets, cut):
    decoder = Decoder()
    stream = (datasets / "devices/tello/no-licence/php-tello_video.h264").read_bytes()
    sizes = [(frame.width, frame.height) for piece in cut(stream) for frame in decoder.feed(piece)]
    assert sizes == [(960, 720)] * 91


def test_a_real_capture_is_passed_on_in_whole_frames(datasets):
    stream = (datasets / "devices/tello/no-licence/php-tello_video.h264").read_bytes()
    framer, decoder = Framer(), Decoder()
    frames = [frame for piece in datagrams(stream) for frame in framer.feed(piece)]
    first = [frame.key for frame in frames].index(True)
    counts = [sum(len(decoder.feed(piece)) for piece in datagrams(frame.data)) for frame in frames[first:]]
    assert counts == [1] * 91


@pytest.fixture(scope="module")
def film():
    camera = Camera()
    return [camera.shoot(Airframe(battery=50, z=1, yaw=turn / 20)) for turn in range(17)]


def test_each_picture_is_out_with_its_last_datagram(film):
    decoder = Decoder()
    for pieces in film:
        assert [len(decoder.feed(piece)) for piece in pieces] == [0] * (len(pieces) - 1) + [1]


def test_a_frame_is_passed_on_whether_it_fills_its_last_datagram_or_follows_a_loss(film):
    framer = Framer()
    pieces = [b"the tail of a lost frame", *film[0][:-1], film[0][-1].ljust(FULL_DATAGRAM, b"\0"), *film[1]]
    frames = [frame for piece in pieces for frame in framer.feed(piece)]
    assert frames == [(b"".join(pieces[1 : 1 + len(film[0])]), True), (b"".join(film[1]), False)]


def test_a_frame_that_fills_its_last_datagram_is_not_lost(film):
    decoder = Decoder()
    pieces = [*film[0][:-1], film[0][-1].ljust(FULL_DATAGRAM, b"\0"), *film[1]]
    assert sum(len(decoder.feed(piece)) for piece in pieces) == 2


def test_nothing_is_read_beyond_a_datagram(film, tmp_path):
    *pieces, last = film[0]
    with (tmp_path / "pages").open("w+b") as file:
        file.write((last + ACCESS_UNIT_DELIMITER).rjust(mmap.PAGESIZE, b"\0") * 2)
        file.flush()
        pages = memoryview(mmap.mmap(file.fileno(), 0))
        file.truncate(mmap.PAGESIZE)  # now it is fatal to touch the second page
        decoder = Decoder()
        assert sum(len(decoder.feed(piece)) for piece in [*pieces, pages[: mmap.PAGESIZE]]) == 1


def test_joining_late_waits_quietly_for_a_key_frame(film, capfd):
    decoder = Decoder()
    shown = [sum(len(decoder.feed(piece)) for piece in pieces) for pieces in film[10:]]
    assert shown == [0] * 5 + [1, 1]
    assert decoder.undecodable == 5
    assert capfd.readouterr().err == ""


@given(st.lists(st.tuples(st.sampled_from([b"", b"\0\0\0\1"]), st.binary(max_size=40)), max_size=6))
def test_video_recovers_from_junk(film, junk):
    decoder = Decoder()
    for start, noise in junk:
        decoder.feed(start + noise)
    assert [frame for piece in film[15] for frame in decoder.feed(piece)][-1].width == 480
