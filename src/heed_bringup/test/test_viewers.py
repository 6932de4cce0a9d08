"""The viewers' files against the running graph. Stand-ins for rviz2 and rqt note what they are given."""

import ast
import json
import os
import re
import shutil
import signal
import sys
from pathlib import Path

import psutil
import pytest
import yaml

from heed_node.testing.waiting import wait_until

pytestmark = pytest.mark.graph

STAND_IN = f"""#!{sys.executable}
import json, os, pathlib, signal, sys
draft = pathlib.Path(sys.argv[0] + ".draft")
draft.write_text(json.dumps({{"pid": os.getpid(), "arguments": sys.argv[1:]}}))
draft.rename(sys.argv[0] + ".json")
signal.pause()
"""
DISPLAY_TYPES = {
    "rviz_default_plugins/MarkerArray": "visualization_msgs/msg/MarkerArray",
    "rviz_default_plugins/Path": "nav_msgs/msg/Path",
    "rviz_default_plugins/Image": "sensor_msgs/msg/Image",
}


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    from heed_bringup.viewers import RQT_PACKAGES, RVIZ_PACKAGES

    index = tmp_path / "share/ament_index/resource_index/packages"
    index.mkdir(parents=True)
    for package in (*RVIZ_PACKAGES, *RQT_PACKAGES):
        (index / package).touch()
        program = tmp_path / "lib" / package / package
        program.parent.mkdir(parents=True)
        program.write_text(STAND_IN)
        program.chmod(0o755)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=os.pathsep)
    return tmp_path


def started(prefix, package, starter):
    note = prefix / "lib" / package / f"{package}.json"
    wait_until(lambda: note.exists() or starter.poll() is not None, f"{package} to start", timeout=150)
    assert note.exists(), starter.communicate()
    return json.loads(note.read_text())


def plugin_settings(perspective):
    """By plugin instance, read as qt_gui reads them."""
    manager = json.loads(Path(perspective).read_text())["groups"]["pluginmanager"]
    running = ast.literal_eval(manager["keys"]["running-plugins"]["repr"])
    assert manager["groups"].keys() <= {
        f"plugin__{name.replace('/', '__')}__{serial}"
        for name, serials in running.items()
        for serial in serials
    }
    tables = (group["groups"]["plugin"]["keys"] for group in manager["groups"].values())
    return [{key: ast.literal_eval(value["repr"]) for key, value in table.items()} for table in tables]


def published(probe, topic, profile=None):
    """A topic's type, and a list that grows with its messages."""
    from heed_node import qos
    from heed_recordings.recorder import message_type

    publishers = wait_until(lambda: probe.node.get_publishers_info_by_topic(topic), f"{topic}", timeout=150)
    kind = publishers[0].topic_type
    messages = probe.collect(message_type(kind), topic, profile or qos.STREAM)
    wait_until(lambda: messages, f"a message on {topic}", timeout=150)
    return kind, messages


def check_rviz(probe, arguments):
    from heed_node import qos

    assert arguments[0] == "-d"
    assert "__ns:=/rig" in arguments
    manager = yaml.safe_load(Path(arguments[1]).read_text())["Visualization Manager"]
    heard = {}
    for display in (each for each in manager["Displays"] if "Topic" in each):
        topic = display["Topic"]
        profile = qos.STATE if topic["Durability Policy"] == "Transient Local" else qos.COMMAND
        kind, heard[topic["Value"]] = published(probe, f"/rig/{topic['Value']}", profile)
        assert kind == DISPLAY_TYPES[display["Class"]]
        if groups := display.get("Namespaces"):
            drawn = heard[topic["Value"]]
            wait_until(
                lambda g=groups, d=drawn: {each.ns for each in d[-1].markers} == set(g), "every marker"
            )
    markers, path = heard["markers"][-1].markers, heard["drone_path"][-1]
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    frames = {each.header.frame_id for each in (*markers, path, *path.poses)}
    assert frames == {manager["Global Options"]["Fixed Frame"]}
    return heard


def check_rqt(probe, arguments):
    option, perspective = arguments
    assert option == "--perspective-file"
    *plots, image = plugin_settings(perspective)
    assert published(probe, image["topic"])[0] == "sensor_msgs/msg/Image"
    assert published(probe, "/diagnostics")[0] == "diagnostic_msgs/msg/DiagnosticArray"
    heard = {}
    for curve in (curve for plot in plots for curve in plot["topics"]):
        topic, field, index = re.fullmatch(r"(/rig/.*)/(\w+)(?:\[(\d+)\])?", curve).groups()
        heard[topic] = heard.get(topic) or published(probe, topic)[1]
        # rqt_plot needs an index into an array, and a number there in every message.
        for message in list(heard[topic]):
            value = getattr(message, field)
            assert isinstance(value[int(index)] if index else value, float | bool), curve
    assert len(heard) == len(plots) == 4


@pytest.mark.rig
@pytest.mark.parametrize("starter", ["runner", "launch"])
def test_the_viewers_get_what_their_files_name_and_a_flight_outlives_them(
    prefix, probe, spawn, start_heed, starter, tmp_path
):
    quick = tmp_path / "quick.yaml"
    quick.write_text("tello_sim: {ros__parameters: {takeoff_time: 0.5, land_time: 0.5}}")
    if starter == "runner":
        flight = start_heed(
            "demo", "--rviz", "--rqt", "--no-cockpit", "--namespace", "rig", "--params-file", quick
        )
    elif shutil.which("ros2"):
        arguments = ["rviz:=true", "rqt:=true", "cockpit:=false", "namespace:=rig", f"params_file:={quick}"]
        flight = spawn(["ros2", "launch", "--noninteractive", "heed_bringup", "sim.launch.py", *arguments])
    else:
        pytest.skip("`ros2 launch` is not installed; the ROS wheels do not have it")
    rviz, rqt = started(prefix, "rviz2", flight), started(prefix, "rqt_gui", flight)
    heard = check_rviz(probe, rviz["arguments"])
    check_rqt(probe, rqt["arguments"])

    open_rqt = psutil.Process(rqt["pid"]).parent()
    for viewer in (rviz, rqt):
        os.kill(viewer["pid"], signal.SIGKILL)
    wait_until(lambda: not open_rqt.is_running(), "open_rqt to end with its window")
    wait_until(lambda: heard["drone_path"][-1].poses[-1].pose.position.z > 0.8, "the climb", timeout=150)
    assert flight.poll() is None
    flight.send_signal(signal.SIGINT)
    flight.communicate()


def test_probabilities_keep_their_places_through_a_fault_and_rqt_closes_with_its_node(
    prefix, probe, start_node
):
    from gesture_msgs.msg import Distraction, Eeg, Emg, Gesture
    from sensor_msgs.msg import Image
    from std_msgs.msg import Float32MultiArray

    from heed_node import qos

    node = start_node("heed_bringup", "open_rqt")
    heard = probe.collect(Float32MultiArray, "plot/probabilities")
    gestures = probe.node.create_publisher(Gesture, "intent/gesture", qos.STREAM)

    def relayed(gesture, expected):
        gestures.publish(gesture)
        return heard and heard[-1].data.tolist() == expected

    own = Gesture(labels=["wave", "left", "snap"], probabilities=[0.125, 0.625, 0.25])
    wait_until(lambda: relayed(own, [0, 0.625, *[0] * 12, 0.375]), "left, and the pilot's own together")
    wait_until(lambda: relayed(Gesture(fault="no muscle signal"), [0] * 15), "zeros")
    topics = {"myo/emg": Emg, "emotiv/eeg": Eeg, "intent/distraction": Distraction, "tello/image_raw": Image}
    for topic, kind in topics.items():
        probe.node.create_publisher(kind, topic, qos.STREAM)
    rqt = psutil.Process(started(prefix, "rqt_gui", node)["pid"])
    node.terminate()
    assert node.wait() == 0
    wait_until(lambda: not rqt.is_running() or rqt.status() == psutil.STATUS_ZOMBIE, "rqt to close")


@pytest.mark.parametrize(("viewer", "package"), [("rviz", "rviz2"), ("rqt", "rqt_plot")])
def test_a_missing_viewer_is_named_before_anything_starts(prefix, monkeypatch, viewer, package):
    from heed_bringup.graph import flight_graph
    from heed_bringup.rig import Rig
    from heed_node.errors import HeedError

    (prefix / "share/ament_index/resource_index/packages" / package).unlink()
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix))
    with pytest.raises(
        HeedError, match=f"{viewer} cannot start, as this ROS lacks {package}. Source .* apt install"
    ):
        flight_graph(Rig(**{viewer: True}))
