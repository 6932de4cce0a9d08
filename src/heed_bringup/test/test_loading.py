import subprocess
import sys
from contextlib import closing

import pytest

from heed_bringup import loading
from heed_bringup.loading import Loading

SLOW = """
import os, sys, time
time.sleep(0.3)
open(sys.argv[1], "w").close()
os.close(int(sys.argv[2]))
input()
"""


@pytest.fixture
def one_core(monkeypatch):
    monkeypatch.setattr(loading, "PATIENCE_S", 1000)
    with closing(Loading(at_once=1)) as queue:
        yield queue


def test_the_next_waits_until_the_last_has_loaded(one_core, spawn, tmp_path):
    with one_core.turn() as loaded:
        command = [sys.executable, "-c", SLOW, tmp_path / "loaded", str(loaded)]
        first = spawn(command, pass_fds=[loaded], stdin=subprocess.PIPE)
    with one_core.turn():
        assert (tmp_path / "loaded").exists()
        assert first.poll() is None


def test_a_program_that_never_says_so_holds_nobody_up_for_good(one_core, spawn, monkeypatch):
    monkeypatch.setattr(loading, "PATIENCE_S", 0.1)
    with one_core.turn() as loaded:
        silent = spawn(["sleep", "1000"], pass_fds=[loaded])
    with one_core.turn():
        assert silent.poll() is None


@pytest.mark.graph
def test_a_node_says_when_it_has_loaded(one_core, spawn, monkeypatch):
    from heed_node.executables import node_command
    from heed_node.node import LOADED_VARIABLE

    with one_core.turn() as loaded:
        monkeypatch.setenv(LOADED_VARIABLE, str(loaded))
        node = spawn(node_command("signal_sync", "signal_sync", {}), pass_fds=[loaded])
    with one_core.turn():
        assert node.poll() is None
