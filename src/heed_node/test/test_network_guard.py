import os
import socket
import subprocess
import sys

import pytest

from heed_node.network import LOOPBACK, free_port, keep_discovery_local
from heed_node.testing.plugin import isolation

# Raises the event that Python raises before a send. No packet is made, whether or not the guard works.
ATTEMPT = "import socket, sys; sys.audit('socket.sendto', socket.socket(), ('drone.invalid', 8889))"


def test_an_attempt_by_a_child_process_is_stopped_and_fails_the_test(tmp_path):
    with pytest.raises(AssertionError, match=r"drone\.invalid"), isolation(tmp_path):
        child = subprocess.run([sys.executable, "-c", ATTEMPT], capture_output=True, text=True)
    assert "PermissionError" in child.stderr


def test_an_attempt_fails_the_test_even_if_the_error_is_swallowed(tmp_path):
    with (
        pytest.raises(AssertionError, match="beyond loopback"),
        isolation(tmp_path),
        pytest.raises(PermissionError),
    ):
        exec(ATTEMPT)


def test_loopback_is_allowed():
    address = (LOOPBACK, free_port())
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(address)
        own.sendto(b"hello", address)
        assert own.recv(16) == b"hello"


def test_each_test_has_a_domain_of_its_own(tmp_path):
    ours = os.environ["ROS_DOMAIN_ID"]
    with isolation(tmp_path):
        assert os.environ["ROS_DOMAIN_ID"] != ours


@pytest.mark.parametrize(
    ("ros", "heed", "expected"),
    [
        ("", "", "LOCALHOST"),
        ("SUBNET", "", "LOCALHOST"),
        ("OFF", "", "OFF"),
        ("LOCALHOST", "SUBNET", "SUBNET"),
    ],
)
def test_discovery_stays_on_this_machine_unless_heed_is_told_otherwise(monkeypatch, ros, heed, expected):
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", ros)
    monkeypatch.setenv("HEED_DISCOVERY_RANGE", heed)
    keep_discovery_local()
    assert os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] == expected
