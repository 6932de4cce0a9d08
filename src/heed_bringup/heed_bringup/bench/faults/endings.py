"""A flight as a user starts it, in a terminal with job control, and the ways in which it is ended."""

import json
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import psutil

from heed_bringup.bench.bed import PARAMETERS
from heed_bringup.bench.faults.cases import LAUNCH, Case, Setup
from heed_bringup.bench.testbed import Testbed
from heed_bringup.node_spec import Graph
from heed_bringup.runner import Runner
from heed_node.errors import HeedError
from heed_node.probe import Probe

HEED = (sys.executable, "-c", "import sys; from heed_bringup.cli import main; sys.exit(main())")
OPTIONS = {"armband": "sim", "headset": "none", "script": "cues", "record": "false"}
KEYS = {"ctrl_c": b"\x03", "ctrl_z": b"\x1a", "ctrl_backslash": b"\x1c"}
# The first program of a session to open a terminal is given it. The shell then stays, as a user's would.
SHELL = 'exec 0<>"$0" 1>&0 2>&0; exec bash -mc \'"$@"; while :; do sleep 1; done\' bash "$@"'
LEAVING_S = 40.0


class Terminal:
    spent = True  # each case needs a flight of its own

    def __init__(self, bed: Testbed, setup: Setup, params_file: Path) -> None:
        self.bed = bed
        self.shown = b""
        self._master, self._slave = os.openpty()
        self._closed = threading.Event()
        self._flight: list[psutil.Process] = []
        command = _command(setup.launcher, {**OPTIONS, "params_file": str(params_file)})
        self._shell = bed.spawn("shell", ["bash", "-c", SHELL, os.ttyname(self._slave), *command])
        os.set_blocking(self._master, False)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def inject(self, case: Case) -> AbstractContextManager[None]:
        return getattr(self, case.fault)(*case.target.split())

    @contextmanager
    def ending(self, how: str) -> Iterator[None]:
        launcher = self._find_flight()
        if how in KEYS:
            os.write(self._master, KEYS[how])
        elif how == "terminal_closed":
            self._hang_up()
        else:
            # As the shell's `kill %1` would, except that SIGTERM is as a service manager sends it.
            send = os.kill if how == "sigterm" else os.killpg
            send(launcher.pid, signal.Signals[how.upper()])
        yield
        if how == "sigstop":
            self._await_the_end(self._flight[1:])  # it cannot end itself until it is woken
            launcher.resume()
        self._await_the_end(self._flight)

    @contextmanager
    def both(self, guardian: str, bridge: str) -> Iterator[None]:
        launcher = self._find_flight()
        nodes = {Path(word).name: node for node in self._flight[1:] for word in node.cmdline()}
        for name, fault in (("tello_guardian", guardian), ("tello_bridge", bridge)):
            nodes[name].send_signal(signal.SIGKILL if fault == "killed" else signal.SIGSTOP)
        yield
        if guardian == bridge == "frozen":  # nothing has exited, so nothing ends the run
            launcher.send_signal(signal.SIGINT)
        self._await_the_end(self._flight)

    def close(self) -> None:
        if not self._flight and self._shell.poll() is None:
            self._flight = psutil.Process(self._shell.pid).children(recursive=True)
        self._hang_up()
        os.close(self._slave)
        for process in self._flight:
            with suppress(psutil.NoSuchProcess):
                process.kill()

    def _find_flight(self) -> psutil.Process:
        (launcher,) = psutil.Process(self._shell.pid).children()
        self._flight = [launcher, *launcher.children(recursive=True)]
        return launcher

    def _await_the_end(self, processes: list[psutil.Process]) -> None:
        if not self.bed.wait(LEAVING_S, until=lambda: not any(map(_is_alive, processes))):
            left = (process.name() for process in processes if _is_alive(process))
            raise HeedError(f"left behind: {', '.join(left)}")

    def _hang_up(self) -> None:
        if not self._closed.is_set():
            self._closed.set()
            self._reader.join()
            os.close(self._master)

    def _read(self) -> None:
        while not self._closed.wait(0.02):
            with suppress(OSError):
                self.shown += os.read(self._master, 1 << 16)


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _command(launcher: str, options: dict[str, str]) -> list[str]:
    if launcher == LAUNCH:
        arguments = (f"{name}:={value}" for name, value in options.items())
        return ["ros2", "launch", "heed_bringup", "fly.launch.py", "cockpit:=false", *arguments]
    flags = (f"--{name.replace('_', '-')}={value}" for name, value in options.items())
    return [*HEED, "fly", "--no-cockpit", *flags]


@contextmanager
def in_a_terminal(setup: Setup) -> Iterator[Terminal]:
    with tempfile.TemporaryDirectory(prefix="heed-") as folder:
        scratch = Path(folder)
        log_file, params_file = scratch / "drone.csv", scratch / "parameters.yaml"
        parameters = {**PARAMETERS, "tello_sim": {**PARAMETERS["tello_sim"], "log": str(log_file)}}
        params_file.write_text(json.dumps({node: {"ros__parameters": p} for node, p in parameters.items()}))
        with log_file.open("w+") as log, Probe() as probe, Runner() as runner:
            terminal = Terminal(Testbed(Graph(()), runner, probe, scratch, log), setup, params_file)
            try:
                yield terminal
            finally:
                terminal.close()
