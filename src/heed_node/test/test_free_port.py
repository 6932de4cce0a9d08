import socket

import pytest

from heed_node import network
from heed_node.errors import HeedError


def test_a_port_is_not_one_that_the_kernel_hands_out():
    assert all(network.free_port() > 60999 for _ in range(5))


def test_a_port_is_given_once_even_before_anyone_has_bound_it(monkeypatch):
    monkeypatch.setattr(network, "SPARE_PORTS", [network.free_port()])
    with pytest.raises(HeedError, match="no port"):
        network.free_port()


def test_a_port_in_use_is_passed_over_until_it_is_closed(monkeypatch):
    with socket.socket(socket.AF_INET, socket.SOCK_STREAM) as other:
        other.bind((network.LOOPBACK, 0))
        port = other.getsockname()[1]
        monkeypatch.setattr(network, "SPARE_PORTS", [port])
        with pytest.raises(HeedError, match="no port"):
            network.free_port(socket.SOCK_STREAM)
    assert network.free_port(socket.SOCK_STREAM) == port
