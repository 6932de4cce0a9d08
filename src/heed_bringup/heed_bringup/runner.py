"""Start and stop a graph's processes without launch_ros."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass

from heed_bringup.loading import Loading
from heed_bringup.node_spec import FAILURE_GRACE_S, Graph, NodeSpec, Role, StopOrder
from heed_node.errors import HeedError
from heed_node.executables import node_command
from heed_node.node import LOADED_VARIABLE, PARENT_VARIABLE, STOP_SIGNALS, catch_stop_signals

POLL_S = 0.05
STOP_TIMEOUT_S = 12.0  # long enough for a drone to come down


@dataclass(frozen=True)
class Running:
    spec: NodeSpec
    process: subprocess.Popen


class Runner:
    """Use in a `with` block, from the main thread. Leaving it lands the drone and ends every process."""

    def __init__(self) -> None:
        self.nodes: dict[str, Running] = {}
        self._loading = Loading()

    def __enter__(self) -> "Runner":
        self._handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}
        self._signals = catch_stop_signals()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop(*self.nodes)
        self._loading.close()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def start(self, graph: Graph) -> None:
        """Start the graph's nodes, except any that is already running under the same name."""
        for spec in graph.nodes:
            if self._signals:
                raise KeyboardInterrupt
            if spec.executable not in self.nodes:
                with self._loading.turn() as loaded:
                    self.nodes[spec.executable] = Running(spec, _begin(spec, graph, loaded))

    def stop(self, *names: str) -> None:
        leaving = [self.nodes.pop(name) for name in names]
        for order in StopOrder:
            _end([node.process for node in leaving if node.spec.stop_order == order])

    def running(self) -> bool:
        """Wait a moment, and say whether the run goes on. Raises on a stop signal or a failed node."""
        time.sleep(POLL_S)
        if self._signals:
            raise KeyboardInterrupt
        for name, node in list(self.nodes.items()):
            if (status := node.process.poll()) is None:
                continue
            del self.nodes[name]
            if node.spec.role is Role.LEADING and status == 0:
                return False
            if node.spec.role is not Role.OPTIONAL:
                time.sleep(FAILURE_GRACE_S)
                raise HeedError(f"{name} stopped with status {status}, so the run was ended.")
            with suppress(OSError):  # the terminal may be gone
                print(f"heed: {name} stopped with status {status}; the flight goes on.", file=sys.stderr)
        return True


def _begin(spec: NodeSpec, graph: Graph, loaded: int) -> subprocess.Popen:
    program, *ros_arguments = node_command(spec.package, spec.executable, spec.parameters, graph.namespace)
    for old, new in graph.remappings.items():
        ros_arguments += ["--remap", f"{old}:={new}"]
    ties = {PARENT_VARIABLE: str(os.getpid()), LOADED_VARIABLE: str(loaded)}
    return subprocess.Popen(
        [*spec.prefix, program, *spec.arguments, *ros_arguments],
        env={**os.environ, **graph.environment, **ties},
        pass_fds=[loaded],
        stdin=subprocess.DEVNULL,
        stdout=sys.__stderr__,  # standard output is for the command's result
        start_new_session=True,  # Ctrl-C must reach us alone, so that nodes stop in order
    )


def _end(processes: list[subprocess.Popen]) -> None:
    for process in processes:
        process.terminate()
        process.send_signal(signal.SIGCONT)  # a frozen process would never see the request
    deadline = time.monotonic() + STOP_TIMEOUT_S
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline - time.monotonic(), 0))
        process.kill()
        process.wait()
