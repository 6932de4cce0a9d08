"""Finding, setting up and keeping an armband, through real pyserial and real bleak."""

import errno
import os
import struct
import sys
import threading
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import bleak
import pytest
import serial

from heed_node.errors import HeedError
from heed_node.health import Level
from heed_node.testing.waiting import wait_until
from myo_driver import discovery, serial_port
from myo_driver.checks import check_armband
from myo_driver.link import Link
from myo_driver.settings import Settings
from myo_driver.testing import band as wire
from myo_driver.testing.band import ADDRESS, Band
from myo_driver.testing.timing import PATIENT

pytest_plugins = ["myo_driver.testing.fixtures"]

OTHER = "C0:11:22:33:44:55"
STAY_AWAKE = b"\x09\x01\x01"


@pytest.fixture(autouse=True)
def _patience(monkeypatch):
    """However slow the machine, nothing times out unless the test makes it."""
    for name, seconds in PATIENT.items():
        monkeypatch.setattr(name, seconds)


@pytest.fixture
def connect(air):
    with ExitStack() as stack:

        def start(address=ADDRESS, now=time.monotonic, **settings):
            link = Link(Settings(address=address, port=str(air.port), **settings), now)
            return stack.enter_context(closing(link))

        yield start


@pytest.fixture
def look(air):
    return lambda **settings: check_armband(Settings(port=str(air.port), **settings))["armband"]


def streaming(link, connection=1):
    def arrived():
        return link.connection and any(p.connection >= connection and len(p.payload) > 1 for p in link.take())

    wait_until(arrived, "packets")


def complains(link, words):
    wait_until(lambda: words in link.trouble.message, words)


def arrivals(link, count, sources):
    packets = []

    def enough():
        packets.extend((packet.source, packet.payload) for packet in link.take() if packet.source in sources)
        return len(packets) >= count

    wait_until(enough, f"{count} packets")
    return packets


def test_emg_that_waited_for_a_busy_host_keeps_its_order_whatever_bleaks_default(air, connect, monkeypatch):
    start_notify = bleak.BleakClient.start_notify

    def as_from_2_1_to_3_0_1(client, *arguments, bluez=None):
        return start_notify(client, *arguments, bluez={"use_start_notify": False, **(bluez or {})})

    def clock():
        running.wait()
        return time.monotonic()

    monkeypatch.setattr(bleak.BleakClient, "start_notify", as_from_2_1_to_3_0_1)
    (running := threading.Event()).set()
    radio = air.bluetooth(band := Band(idling=False))
    link = connect(now=clock)
    wait_until(lambda: link.connection, "the set-up")
    sent = [(wire.EMG[number % 4], bytes([number] * 16)) for number in range(40)]
    running.clear()
    radio.play(band, [(0, *packet) for packet in sent])
    running.set()
    assert arrivals(link, len(sent), wire.EMG) == sent


def test_the_one_bleak_that_cannot_keep_the_order_is_refused(air, look, monkeypatch):
    air.bluetooth(Band())
    monkeypatch.setattr("myo_driver.bluetooth.version", lambda _: "2.0.0")
    health = look()
    assert health.level == Level.ERROR
    assert "bleak 2.0.0 mixes up the EMG's order. Run `pip install --upgrade bleak`" in health.message


@pytest.mark.parametrize(
    ("emg", "modes", "sources"),
    [
        ("filtered", (2, 1, 1), wire.EMG),
        ("unfiltered", (3, 1, 0), wire.EMG),
        ("envelope", (1, 1, 1), [wire.ENVELOPE]),
    ],
)
def test_mode_and_subscriptions_follow_from_one_setting(either_radio, connect, emg, modes, sources):
    either_radio(band := Band())
    link = connect(emg=emg)
    streaming(link)
    assert band.modes == modes
    assert band.subscribed == {*sources, wire.IMU, wire.EVENTS, wire.BATTERY}

    link.close()
    assert band.commands[-2:] == [b"\x01\x03\x00\x00\x00", b"\x09\x01\x00"]
    assert b"\x04\x00" not in band.commands
    assert band.advertising


def test_a_lost_link_is_reported_and_set_up_again_with_stay_awake(either_radio, connect):
    radio = either_radio(band := Band())
    link = connect()
    streaming(link)
    radio.take_out_of_range(band)
    complains(link, "link to the armband was lost")
    with pytest.raises(HeedError, match="not connected"):
        link.command(b"\x03\x01\x01").result()
    band.in_range = True
    streaming(link, connection=2)
    assert band.commands.count(STAY_AWAKE) == band.links == 2


def test_a_link_that_falls_silent_is_made_again(air, connect, monkeypatch):
    monkeypatch.setattr("myo_driver.link.SILENCE_S", 0.1)
    air.bluetooth(band := Band())
    link = connect()
    streaming(link)
    # Without EMG, though the IMU goes on.
    band.idle = lambda: band.send(wire.IMU, wire.AT_REST)
    silent = link.connections
    complains(link, "stopped sending EMG")
    wait_until(lambda: link.connections > silent, "a new link")
    del band.idle
    streaming(link, connection=silent + 1)


def test_the_dongle_can_be_replugged(air, connect):
    dongle = air.dongle(band := Band())
    link = connect(transport="dongle")
    streaming(link)
    dongle.close()
    complains(link, "no Myo dongle is plugged in")
    air.dongle(band)
    streaming(link, connection=2)


def test_a_user_who_takes_nothing_costs_old_packets_but_not_the_link(air, connect, monkeypatch):
    monkeypatch.setattr("myo_driver.link.QUEUE_LENGTH", 100)
    radio = air.dongle(band := Band())
    link = connect()
    streaming(link)
    band.idling = False
    radio.play(band, [(0, wire.EMG[0], bytes(16))] * 100 + [(0, wire.EMG[0], b"newest")])
    wait_until(lambda: link.dropped, "the queue to overflow")
    packets = link.take()
    assert (len(packets), band.links) == (100, 1)
    wait_until(lambda: any(packet.payload == b"newest" for packet in packets + link.take()), "the newest")


def test_each_indication_is_confirmed_in_its_turn_so_that_the_next_can_come(air, connect):
    """Being unlocked is indicated while the dongle is still busy with that command."""
    radio = air.dongle(band := Band())
    link = connect()
    wait_until(lambda: link.connection, "the set-up")
    for _ in range(5):
        link.command(b"\x0a\x01\x02").result()
    poses = [b"\x03\x01\x00", b"\x03\x02\x00"]
    radio.play(band, [(0, wire.EVENTS, pose) for pose in poses])
    assert [event for _, event in arrivals(link, 8, [wire.EVENTS])] == [wire.UNLOCKED] * 6 + poses


def test_several_armbands_are_listed_and_only_an_address_chooses(either_radio, connect, look):
    either_radio(mine := Band(name="Left"), other := Band(OTHER))
    health = wait_until(lambda: (health := look()).level == Level.ERROR and health, "both to be heard")
    assert all(words in health.message for words in ("several", f"{ADDRESS} ('Left'", OTHER, "--myo-address"))
    streaming(connect(address=OTHER.lower()))
    assert (mine.links, other.links) == (0, 1)


def test_after_a_loss_a_strangers_armband_is_not_taken(air, connect, monkeypatch):
    radio = air.dongle(mine := Band(), stranger := Band(OTHER))
    stranger.in_range = False
    link = connect(address="")
    streaming(link)
    monkeypatch.setattr(discovery, "SCAN_S", 0.1)
    stranger.in_range = True
    radio.take_out_of_range(mine)
    complains(link, f"In range: {OTHER}")
    assert stranger.links == 0


@pytest.mark.parametrize(
    ("version", "complaint"),
    [(struct.pack("<4H", 0, 8, 18, 1), "0.8.18, is too old"), (b"\x01", "unreadable")],
)
def test_firmware_that_cannot_be_driven_is_named(air, connect, version, complaint):
    air.dongle(band := Band())
    band.values[wire.VERSION] = version
    complains(connect(), complaint)


def test_absent_busy_and_forbidden_dongles_are_told_apart(air, look, monkeypatch):
    assert "no Myo dongle is plugged in. Plug" in look(transport="dongle").message
    air.dongle(Band())
    with serial.Serial(str(air.port), exclusive=True):
        assert "dongle is busy. Close the program" in look(transport="dongle").message

    def refuse(*_):  # permission bits mean nothing to root, as whom containers run tests
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        assert "usermod -aG dialout" in look(transport="dongle").message


def test_a_port_that_is_no_dongle_is_named(air, look, monkeypatch):
    monkeypatch.setattr("myo_driver.dongle.RESPONSE_TIMEOUT_S", 0.1)
    air.port.write_text("notes")
    assert "cannot be opened as a serial port" in look(transport="dongle").message
    air.port.unlink()
    master, slave = os.openpty()
    with os.fdopen(master), os.fdopen(slave):
        air.port.symlink_to(os.ttyname(slave))
        assert "does not answer. Replug it" in look(transport="dongle").message


def test_the_dongle_is_found_by_its_usb_id(air, monkeypatch):
    air.dongle(Band())
    ports = [
        SimpleNamespace(device="/arduino", vid=0x2341, pid=1),
        SimpleNamespace(device=str(air.port), vid=0x2458, pid=1),
    ]
    monkeypatch.setattr(serial_port.list_ports, "comports", lambda: ports)
    assert f"through the dongle at {air.port}" in check_armband(Settings(address=ADDRESS))["armband"].message


def test_a_failure_inside_a_library_is_reported_and_tried_again(air, monkeypatch):
    def vanished():
        raise TypeError("int() can't convert non-string with explicit base")

    air.dongle(Band())
    monkeypatch.setattr(serial_port.list_ports, "comports", vanished)
    assert "the radio failed (TypeError" in check_armband(Settings())["armband"].message
    with closing(Link(Settings(address=ADDRESS), time.monotonic)) as link:
        complains(link, "the radio failed (TypeError")
        port = SimpleNamespace(device=str(air.port), vid=0x2458, pid=1)
        monkeypatch.setattr(serial_port.list_ports, "comports", lambda: [port])
        streaming(link)


def test_a_busy_dongle_gives_way_to_bluetooth(air, look):
    air.dongle()
    air.bluetooth(Band())
    with serial.Serial(str(air.port), exclusive=True):
        assert look(address=ADDRESS).message.endswith("is heard through Bluetooth")


@pytest.mark.parametrize(
    ("prepare", "complaint"),
    [
        (lambda air: None, "systemctl start bluetooth"),
        (lambda air: air.bus(), "systemctl start bluetooth"),
        (lambda air: air.bluetooth(adapter=False), "no Bluetooth LE adapter"),
        (lambda air: air.bluetooth(powered=False), "Bluetooth is switched off"),
    ],
)
def test_why_there_is_no_radio(air, look, prepare, complaint):
    prepare(air)
    health = look()
    assert health.level == Level.ERROR
    assert "no Myo dongle" in health.message
    assert complaint in health.message


def test_the_dongle_works_where_bleak_is_not_installed(air, look, monkeypatch):
    monkeypatch.setitem(sys.modules, "bleak", None)
    monkeypatch.delitem(sys.modules, "myo_driver.bluetooth", raising=False)
    assert "pip install bleak" in look().message
    air.dongle(Band())
    assert look(address=ADDRESS).level == Level.OK
