import os
from dataclasses import replace

import pytest

from heed_bringup.rig import Rig
from heed_node.errors import HeedError
from heed_node.testing.plugin import own_domain
from heed_node.testing.waiting import wait_until

pytestmark = pytest.mark.graph

RIG = Rig(namespace="rig")


@pytest.fixture
def claim():
    from heed_bringup.airspace import claim_airspace

    return claim_airspace


def is_refused(claim, rig):
    try:
        claim(rig).close()
    except HeedError as error:
        return "already running" in str(error)
    return False


def test_a_second_rig_is_refused_before_the_first_has_started_a_node(claim):
    with claim(RIG):
        assert is_refused(claim, RIG)
        assert is_refused(claim, replace(RIG, namespace="/rig"))
        assert not is_refused(claim, replace(RIG, namespace="other"))
        assert not is_refused(claim, replace(RIG, part="sensors"))
    assert not is_refused(claim, RIG)


def test_another_domain_is_another_airspace(claim, monkeypatch):
    first = os.environ["ROS_DOMAIN_ID"]
    with claim(RIG), own_domain() as second:
        assert str(second) != first
        monkeypatch.setenv("ROS_DOMAIN_ID", str(second))
        assert not is_refused(claim, RIG)


def test_a_supervisor_that_was_started_by_hand_is_noticed(claim, start_node):
    assert not is_refused(claim, Rig())
    start_node("flight_supervisor", "flight_supervisor")
    assert wait_until(lambda: is_refused(claim, Rig()), "a refusal")


def test_a_namespace_that_ros_would_refuse_is_named_in_one_line(run_heed):
    _, told = run_heed("demo", "--namespace", "my rig", status=2)
    assert told.splitlines()[-1:] == [
        "heed: 'my rig' cannot be a namespace. Use letters, digits and underscores."
    ]
    assert "Warning" not in told
