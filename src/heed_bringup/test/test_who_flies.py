"""A flight starts only when it was asked to, and with the right pilot's models."""

import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from heed_bringup.graph import flight_graph
from heed_bringup.rig import LIVE, REPLAY, Rig, changed
from heed_cockpit._attention import hands_free_folder
from heed_cockpit.pilots import Pilot

PROFILE = Path(__file__).parent / "fixtures" / "profile-0.1"
SIMULATED = replace(LIVE, armband="sim", headset="sim")


def parameters(rig, **options):
    nodes = flight_graph(changed(rig, {"profile": str(PROFILE), **options}, "the test")).nodes
    return {node.executable: node.parameters for node in nodes}


@pytest.mark.parametrize(
    ("rig", "options", "by_itself"),
    [
        (SIMULATED, {}, False),
        (LIVE, {"mode": "hands_free", "headset": "none"}, False),
        (SIMULATED, {"script": "demo"}, True),
        (Rig(), {"script": "cues"}, True),
        (REPLAY, {}, True),
    ],
)
def test_a_live_flight_arms_itself_only_for_a_script(rig, options, by_itself):
    assert parameters(rig, **options)["flight_supervisor"]["auto_arm"] == by_itself
    assert parameters(SIMULATED)["sim_pilot"]["script"] == "cues"


def test_the_page_and_the_bag_are_told_who_flies_and_each_mode_has_its_own_attention():
    profile = shutil.copytree(PROFILE, Pilot("Ada").profile)
    beside = shutil.copytree(PROFILE, hands_free_folder(profile))
    nodes = parameters(SIMULATED, profile="ada")
    assert (nodes["cockpit"], nodes["recorder"]["pilot"]) == ({"pilot": "Ada", "replay": False}, "Ada")
    assert nodes["distraction_detector"]["profile"] == str(profile)
    hands_free = parameters(SIMULATED, profile="Ada", mode="hands_free")
    assert hands_free["distraction_detector"]["profile"] == str(beside)
    assert hands_free["gaze_tracker"]["calibration"] == f"{profile}.gaze.json"
    assert parameters(REPLAY)["cockpit"]["replay"]


@pytest.mark.graph
@pytest.mark.parametrize(("patience", "turns"), [(600.0, 3), (0.0, 1)], ids=["opened", "never opened"])
def test_a_demo_starts_only_its_page_until_that_is_opened_or_time_is_up(monkeypatch, patience, turns):
    from heed_bringup import flight

    monkeypatch.setattr(flight, "_PAGE_PATIENCE_S", patience)
    started, opened, waits = [], [], []

    def running():
        waits.append(None)
        opened.extend(waits[2:])
        return True

    runner = SimpleNamespace(start=lambda graph: started.extend(graph.nodes), running=running, nodes=started)
    probe, narrator = SimpleNamespace(collect=lambda *_: opened), SimpleNamespace(say=print)
    flight._wait_for_page(
        flight.Flight(runner, probe, narrator, Path()), flight_graph(Rig(profile=str(PROFILE)))
    )
    assert ([node.executable for node in started], len(waits)) == (["cockpit"], turns)
