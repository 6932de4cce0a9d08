"""The fault table: its behaviour in virtual time, and its wiring in real processes."""

import json
import shutil

import pytest

from heed_bringup.bench.faults.cases import CASES, in_every_mode, select
from heed_node.testing.waiting import undisturbed
from heed_node.vocabulary import MODES


@pytest.mark.heavy
@pytest.mark.parametrize("mode", MODES)
def test_every_case_that_is_not_about_processes_passes_in_virtual_time(run_heed, mode):
    cases = json.loads(run_heed("bench", "faults", "--virtual", "--mode", mode, "--json")[0])["cases"]
    expected = [case.name for case in in_every_mode(CASES) if case.setup.mode == mode]
    assert [case["name"] for case in cases if case["passed"]] == expected
    assert len(expected) > 30


def test_only_kills_observers_load_and_launchers_need_processes():
    left_out = {case.name.split("_")[0] for case in CASES if case.needs_processes and case.fault != "killed"}
    assert left_out == {"cockpit", "recorder", "disk", "cores", "heed", "launch"}


def only_slow_if_anything(problem):
    """How soon the drone stops depends on the machine, so the benchmark and the virtual rig judge that."""
    return problem == "" or problem.startswith("it took over")


@pytest.mark.graph
@pytest.mark.rig
def test_a_stream_is_spoilt_between_real_nodes(start_heed):
    (case,) = undisturbed(
        lambda: json.loads(start_heed("bench", "faults", "emg_stuck", "--json").communicate()[0])["cases"],
        disturbed=lambda cases: "not moving" in cases[0]["problem"],
    )
    assert only_slow_if_anything(case["problem"]), case
    assert case["land_s"] > case["stop_s"]


@pytest.mark.graph
@pytest.mark.rig
@pytest.mark.parametrize(
    ("name", "last_words"),
    [
        ("heed_ctrl_z", "The drone has confirmed that it is on the ground."),
        ("heed_sigstop", ""),
        ("heed_guardian_frozen_bridge_killed", "The bridge and the guardian are silent."),
        ("launch_sigterm", "The drone has confirmed that it is on the ground."),
    ],
)
def test_however_a_flight_is_ended_the_drone_stops_and_lands_and_no_process_is_left(name, last_words):
    from heed_bringup.bench.faults.endings import in_a_terminal
    from heed_bringup.bench.faults.trials import fly

    if name.startswith("launch") and not shutil.which("ros2"):
        pytest.skip("`ros2 launch` is not installed; the ROS wheels do not have it")
    (case,) = select([name])

    def end_a_flight():
        with in_a_terminal(case.setup) as terminal:
            outcome = fly(terminal.bed, case, terminal.inject(case))
            terminal.bed.wait(5, until=lambda: last_words.encode() in terminal.shown)
        return outcome, terminal.shown.decode()

    outcome, shown = undisturbed(end_a_flight, disturbed=lambda result: "not moving" in result[0].problem)
    assert only_slow_if_anything(outcome.problem), shown
    assert outcome.land_s is not None
    assert last_words in shown
    assert "Traceback" not in shown


def test_a_landing_that_the_drone_never_confirms_is_not_claimed(capsys, monkeypatch):
    from heed_bringup._backstop import backstop
    from heed_bringup.node_spec import Graph, NodeSpec
    from heed_node.network import free_port
    from heed_node.testing.waiting import wait_until
    from tello_bridge import _post, udp
    from tello_bridge.heartbeat import Heart
    from tello_bridge.phase import Phase
    from tello_bridge.settings import LinkSettings

    monkeypatch.setattr(_post, "LONGEST_EXIT_S", 0)
    ports = {"command_port": free_port(), "state_port": free_port()}
    link, heard = LinkSettings(**ports), []
    graph = Graph((NodeSpec("tello_bridge", "tello_bridge", ports),))
    with udp.listen(link, link.command_port) as mute_drone, backstop(graph):
        heart = Heart(link)
        heart.beat(Phase.FLYING)
        heart.close()
        wait_until(lambda: heard.extend(udp.waiting(mute_drone, link)) or b"land" in heard, "the order")
    assert heard[0] == b"rc 0 0 0 0"
    assert "has NOT confirmed a landing" in capsys.readouterr().err
