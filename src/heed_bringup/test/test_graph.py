"""The graph as data. Nothing here starts a process."""

from dataclasses import replace

import pytest

from flight_supervisor.settings import Settings
from heed_bringup import parameter_file
from heed_bringup.graph import flight_graph
from heed_bringup.rig import LIVE, REPLAY, Rig, from_text
from heed_bringup.simulated_profile import simulated_profile
from heed_node.errors import HeedError
from tello_bridge.settings import BridgeSettings


@pytest.fixture(scope="module")
def profile():
    return str(simulated_profile())


def nodes(rig):
    return {spec.executable: spec.parameters for spec in flight_graph(rig).nodes}


@pytest.mark.parametrize("preset", [Rig(), LIVE, REPLAY])
def test_every_default_is_the_simulator(preset, profile):
    started = nodes(replace(preset, profile=profile))
    assert started["tello_bridge"]["drone"] == started["tello_guardian"]["drone"] == "sim"
    assert started["tello_bridge"]["command_port"] == started["tello_sim"]["command_port"]
    assert started.keys() <= set(parameter_file.NODES)


def test_a_real_drone_must_be_named_and_never_arms_itself(profile):
    started = nodes(Rig(profile=profile, drone="tello"))
    assert "tello_sim" not in started
    assert started["tello_bridge"]["drone"] == "tello"
    rules = started["flight_supervisor"]
    assert (rules["auto_arm"], rules["simulated_profile"], rules["allow_replay"]) == (False, True, False)


def test_a_real_pilot_starts_disarmed_and_is_recorded(profile):
    started = nodes(replace(LIVE, profile=profile))
    assert {"myo_driver", "emotiv_driver", "recorder"} <= started.keys()
    assert "sim_pilot" not in started
    assert started["flight_supervisor"]["auto_arm"] is False


def test_flying_without_a_headset_is_passed_on_to_the_supervisor(profile):
    started = nodes(replace(LIVE, profile=profile, headset="none"))
    assert not {"emotiv_driver", "distraction_detector"} & started.keys()
    assert started["flight_supervisor"]["headset"] is False


def test_hands_free_needs_no_armband_and_the_other_modes_do(profile):
    started = nodes(Rig(profile=profile, mode="hands_free", armband="none"))
    assert {"gaze_tracker", "concentration_detector"} <= started.keys()
    assert "gesture_classifier" not in started
    with pytest.raises(HeedError, match="tilt mode needs an armband"):
        nodes(Rig(profile=profile, mode="tilt", armband="none"))


@pytest.mark.parametrize(("preset", "armband"), [(LIVE, "none"), (Rig(), "none"), (REPLAY, "recorded")])
def test_choosing_hands_free_takes_the_armband_off(preset, armband):
    assert from_text(preset, {"mode": "hands_free"}, "launch arguments").armband == armband


def test_a_bag_played_by_ros_brings_its_own_clock(profile):
    started = nodes(replace(REPLAY, profile=profile))
    assert "player" not in started
    graph = flight_graph(replace(REPLAY, profile=profile))
    assert (graph.namespace, graph.remappings["myo/emg"]) == ("replay", "/myo/emg")
    assert "intent/gesture" not in graph.remappings
    assert started["flight_supervisor"]["use_sim_time"] is True
    assert (
        "use_sim_time" not in nodes(replace(REPLAY, profile=profile, recording="flight"))["flight_supervisor"]
    )


def test_two_machines_share_the_nodes_between_them(profile):
    whole = replace(LIVE, profile=profile)
    sensors, control = (replace(whole, part=part, peer="127.0.0.2") for part in ("sensors", "control"))
    assert nodes(sensors).keys() == {"myo_driver", "emotiv_driver"}
    assert sorted([*nodes(sensors), *nodes(control)]) == sorted(nodes(whole))
    assert flight_graph(control).environment["ROS_STATIC_PEERS"] == "127.0.0.2"
    with pytest.raises(HeedError, match="need both"):
        nodes(replace(whole, part="control"))


def test_a_parameter_file_reaches_the_node_that_it_names(profile, tmp_path):
    path = tmp_path / "limits.yaml"
    path.write_text("flight_supervisor: {ros__parameters: {ceiling: 1.5}}")
    started = nodes(Rig(profile=profile, params_file=str(path)))
    assert [name for name, parameters in started.items() if "ceiling" in parameters] == ["flight_supervisor"]


def test_the_guardian_follows_the_bridges_address(profile, tmp_path):
    path = tmp_path / "link.yaml"
    path.write_text("tello_bridge: {ros__parameters: {host: 127.0.0.9}}")
    assert nodes(Rig(profile=profile, params_file=str(path)))["tello_guardian"]["host"] == "127.0.0.9"


def test_the_bridge_holds_the_supervisors_speed_limit(profile, tmp_path):
    path = tmp_path / "limits.yaml"
    path.write_text("flight_supervisor: {ros__parameters: {max_speed: 0.3}}")
    assert nodes(Rig(profile=profile, params_file=str(path)))["tello_bridge"]["max_speed"] == 0.3
    assert BridgeSettings().max_speed == Settings().max_speed


def test_launch_arguments_arrive_as_text():
    rig = from_text(REPLAY, {"rate": "2", "loop": "True", "eye": "0"}, "launch arguments")
    assert (rig.rate, rig.loop, rig.eye) == (2.0, True, "0")
    for name in ("rate", "loop"):
        with pytest.raises(HeedError, match=f"'{name}' must be"):
            from_text(REPLAY, {name: "fast"}, "launch arguments")
