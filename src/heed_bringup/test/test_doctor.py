import json
import os
import re
import socket
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from emotiv_driver.testing.reports import encrypted, plain_reports
from heed_bringup import doctor
from heed_bringup.doctor import examine, require_devices
from heed_bringup.drone_log import DroneLog
from heed_bringup.rig import NONE, REAL, Rig
from heed_cockpit.pilots import Pilot
from heed_node.errors import HeedError
from heed_node.health import Level
from heed_node.network import LOOPBACK, free_port
from heed_sim.tello.server import Server
from heed_sim.tello.settings import SimSettings
from intent_classifiers.distraction.section import DistractionSection
from intent_classifiers.eeg.montage import Montage
from intent_classifiers.gesture.section import Band as Amplitudes
from intent_classifiers.gesture.section import GestureSection
from intent_classifiers.parts import FORMAT, Manifest
from intent_classifiers.profile import Profile
from myo_driver.testing.band import ADDRESS, Band
from signal_sync.streams import EPOC_CHANNELS
from signal_sync.window import WindowShape

pytest_plugins = ["myo_driver.testing.fixtures", "emotiv_driver.testing.fixtures"]

HEED = [sys.executable, "-c", "import sys; from heed_bringup.cli import main; sys.exit(main())"]


@pytest.fixture
def ports():
    return {name: free_port() for name in ("command_port", "state_port", "video_port")}


@pytest.fixture
def params_file(tmp_path, air, ports):
    """Points every check at this test's own dongle, host and ports."""
    nodes = {"myo_driver": {"port": str(air.port)}, "tello_bridge": {"host": LOOPBACK, **ports}}
    path = tmp_path / "rig.yaml"
    path.write_text(json.dumps({node: {"ros__parameters": values} for node, values in nodes.items()}))
    return str(path)


@pytest.fixture
def heed_with_devices(params_file, usb):
    def run(*arguments, **environment):
        command = [*HEED, *arguments, "--params-file", params_file]
        return subprocess.run(
            command, env=os.environ | usb.environment | environment, capture_output=True, text=True
        )

    return run


@pytest.fixture
def no_echo(monkeypatch):
    """The environments in which the check of ROS would have started its nodes."""
    environments = []

    def run(command, env, **_):
        environments.append(env)
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(doctor, "subprocess", SimpleNamespace(run=run))
    return environments


def findings(result):
    assert "Traceback" not in result.stderr
    rows = (line.split(maxsplit=2) for line in result.stdout.splitlines())
    return {name: f"{mark} {message}" for mark, name, message in rows}


def calibrate(networks=None, simulated=False, too_poor=False):
    gesture = GestureSection(
        streams=("emg",),
        model="default",
        commands={"unknown": "unknown"},
        band=Amplitudes(200.0, (1.0,) * 8, 5.0, {}),
        settings={},
        too_poor=too_poor,
    )
    montage = Montage(floors=dict.fromkeys(EPOC_CHANNELS, 1.0))
    distraction = DistractionSection(streams=("eeg",), model="default", montage=montage, settings={})
    manifest = Manifest(FORMAT, WindowShape(), simulated, gesture, distraction)
    Profile.save(Pilot.named("me").profile, manifest, {"gesture": networks or {}})


@pytest.mark.graph
def test_with_no_hardware_each_missing_thing_is_named_and_no_drone_is_contacted(heed_with_devices, ports):
    with socket.socket(type=socket.SOCK_DGRAM) as drone:
        drone.bind((LOOPBACK, ports["command_port"]))
        result = heed_with_devices("doctor")
        with pytest.raises(BlockingIOError):
            drone.recv(64, socket.MSG_DONTWAIT)
    found = findings(result)
    assert result.returncode == 1
    assert [name for name in found if found[name].startswith("ok")] == ["ROS", "ports", "drone"]
    assert "no Myo dongle is plugged in. Plug it" in found["armband"]
    assert "systemctl start bluetooth" in found["armband"]
    assert found["headset"] == "FAIL no Emotiv receiver is plugged in. Plug it into a USB port."
    assert "Run `heed calibrate`" in found["profile"]


@pytest.mark.graph
def test_with_everything_there_all_is_well(heed_with_devices, air, usb, ports):
    air.bluetooth(Band())
    usb.plug_receiver().play(encrypted(plain_reports(129), "A"), 512)
    calibrate()
    with closing(Server(SimSettings(command_port=ports["command_port"], state_port=ports["state_port"]))):
        result = heed_with_devices("doctor", "--drone", "tello")
    found = findings(result)
    assert list(found) == ["ROS", "armband", "headset", "contact", "battery", "ports", "drone", "profile"]
    assert {line.split()[0] for line in found.values()} == {"ok"}
    assert ADDRESS in found["armband"]
    assert "The drone answers" in found["drone"]
    assert result.returncode == 0


@pytest.mark.graph
def test_each_fault_is_found_beside_the_others(heed_with_devices, air, usb, ports):
    air.dongle(Band(), Band("C0:11:22:33:44:55"))
    usb.plug_receiver().play(encrypted(plain_reports(129, quality=40), "A"), 512)
    calibrate(networks={"main": b"not a network"})
    with socket.socket(type=socket.SOCK_DGRAM) as other_program:
        other_program.bind((LOOPBACK, ports["state_port"]))
        found = findings(heed_with_devices("doctor", RMW_IMPLEMENTATION="none_such"))
    for name, words in {
        "ROS": "RMW_IMPLEMENTATION",
        "armband": "several armbands",
        "contact": "Wet the pads",
        "ports": f"UDP port {ports['state_port']}",
        "profile": "gesture.main.onnx",
    }.items():
        assert found[name].startswith("FAIL")
        assert words in found[name]


@pytest.mark.parametrize(("flaw", "words"), [("simulated", "simulated pilot's"), ("too_poor", "too poorly")])
def test_a_profile_that_cannot_fly_is_a_failure(no_echo, params_file, flaw, words):
    calibrate(**{flaw: True})
    assert words in dict(examine(Rig(armband=REAL, headset=NONE, params_file=params_file)))["profile"].message


def test_fly_names_all_that_is_missing_in_one_line(heed_with_devices, usb):
    usb.plug_receiver(permitted=False)
    result = heed_with_devices("fly")
    (line,) = result.stderr.splitlines()
    assert result.returncode == 2
    assert "no Myo dongle" in line
    assert "no permission to open the Emotiv receiver" in line


def test_only_the_rigs_real_devices_are_required(air, params_file):
    require_devices(Rig(params_file=params_file))
    air.dongle(Band())
    require_devices(Rig(armband=REAL, headset=NONE, myo_address=ADDRESS, params_file=params_file))
    with pytest.raises(HeedError, match="'mine' is not a Bluetooth address"):
        require_devices(Rig(armband=REAL, headset=NONE, myo_address="mine", params_file=params_file))


def test_a_parameter_file_may_name_the_rigs_namespace(air, tmp_path):
    values = {"port": str(air.port), "transport": "dongle", "address": ADDRESS}
    (tmp_path / "second.yaml").write_text(json.dumps({"/second/myo_driver": {"ros__parameters": values}}))
    rig = Rig(armband=REAL, headset=NONE, namespace="second", params_file=str(tmp_path / "second.yaml"))
    with pytest.raises(HeedError, match=f"armband: {air.port}: no Myo dongle"):
        require_devices(rig)


@pytest.mark.parametrize(
    ("variable", "value", "level"),
    [
        ("HEED_DISCOVERY_RANGE", "LOCALHOST", Level.OK),
        ("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET", Level.OK),  # Heed's nodes override it
        ("HEED_DISCOVERY_RANGE", "SUBNET", Level.WARN),
        ("ROS_STATIC_PEERS", "127.0.0.2", Level.WARN),
        ("HEED_DISCOVERY_RANGE", "OFF", Level.ERROR),
        ("ROS_AUTOMATIC_DISCOVERY_RANGE", "OFF", Level.ERROR),
    ],
)
def test_discovery_is_judged_but_tried_only_here(no_echo, monkeypatch, params_file, variable, value, level):
    monkeypatch.setenv(variable, value)
    health = dict(examine(Rig(params_file=params_file)))["ROS"]
    assert (health.level, f"unset {variable}" in health.message) == (level, level != Level.OK)
    (environment,) = no_echo
    assert (environment["HEED_DISCOVERY_RANGE"], environment.get("ROS_STATIC_PEERS")) == ("LOCALHOST", None)


@pytest.mark.graph
def test_a_ground_report_has_replies_state_and_rates_and_names_nobody(
    heed_with_devices, air, usb, ports, tmp_path
):
    air.bluetooth(Band())
    usb.plug_receiver().play(encrypted(plain_reports(129), "A"), 128)
    calibrate()
    drone = SimSettings(**ports, log=str(tmp_path / "drone.csv"))
    with closing(Server(drone)):
        result = heed_with_devices("doctor", "--drone", "tello", "--report", tmp_path / "report.json")
    text = (tmp_path / "report.json").read_text()
    report = json.loads(text)
    assert set(report["checks"].values()) == {"ok"}, result.stdout
    replies = {each["command"]: each["reply"] for each in report["drone"]["replies"]}
    assert (replies["sdk?"], replies["tof?"]) == ("20", "65530mm")
    assert report["drone"]["reply_to_a_second_port"]["port"] == "first"
    assert report["drone"]["state"]["messages"] == len(report["drone"]["state_lines"]) > 1
    assert "tof:6553;" in report["drone"]["state_lines"][0]
    assert report["sensors"].keys() == {"myo/emg", "myo/imu", "emotiv/eeg"}
    assert all(timing["rate_hz"] > 0 for timing in report["sensors"].values())
    assert not re.search(rf"{ADDRESS}|{LOOPBACK}|{tmp_path}|SN\d|UD\d", text, re.IGNORECASE)
    sent = {datagram.command for datagram in DroneLog.read(tmp_path / "drone.csv").datagrams}
    assert {command for command in sent if not command.endswith("?")} == {"command", "rc 0 0 0 0"}
    assert "sn?" not in sent
