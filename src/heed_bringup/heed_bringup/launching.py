"""The graph as launch_ros actions."""

import atexit
import os
import signal
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace

from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown, TimerAction
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from heed_bringup._backstop import backstop
from heed_bringup.airspace import claim_airspace
from heed_bringup.graph import flight_graph
from heed_bringup.node_spec import FAILURE_GRACE_S, Graph, NodeSpec, Role
from heed_bringup.rig import FIELDS, Rig, as_text, from_text
from heed_bringup.runner import POLL_S, STOP_TIMEOUT_S
from heed_node._launcher import is_running
from heed_node.network import keep_discovery_local
from heed_node.node import PARENT_VARIABLE, STOP_SIGNALS
from launch import LaunchContext, LaunchDescription

COMMON_ARGUMENTS = ("profile", "record", "record_video", "cockpit", "rviz", "rqt", "namespace", "params_file")


def describe(defaults: Rig, arguments: Sequence[str]) -> LaunchDescription:
    """A launch file that starts `defaults`, and lets the user change the named fields."""
    # Launch copies the environment for its children before it runs any action.
    keep_discovery_local()
    names = (*arguments, *COMMON_ARGUMENTS)

    def start(context: LaunchContext) -> list[Action]:
        rig = from_text(
            defaults, {name: context.launch_configurations[name] for name in names}, "launch arguments"
        )
        graph = flight_graph(rig)
        nodes = [_action(spec, graph) for spec in graph.nodes]
        flight = _Flight(nodes)
        flight.held.enter_context(claim_airspace(replace(rig, namespace=graph.namespace)))
        flight.held.enter_context(backstop(graph))
        return [RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: flight.stop())), *nodes]

    return LaunchDescription(
        [*(_declaration(name, defaults) for name in names), OpaqueFunction(function=start)]
    )


class _Flight:
    """Launch leaves its children running on any signal but Ctrl-C. This ends them on all, and waits."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.held = ExitStack()  # until the nodes have ended
        self._nodes = nodes
        atexit.register(self._finish)
        for number in set(STOP_SIGNALS) - {signal.SIGINT}:
            signal.signal(number, lambda *_: os.kill(os.getpid(), signal.SIGINT))

    def stop(self) -> None:
        """Launch expects Ctrl-C to reach its children by itself, but ours have left its process group."""
        for pid in self._running():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGINT)
                os.kill(pid, signal.SIGCONT)  # a frozen process would never see the request

    def _finish(self) -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        self.stop()
        deadline = time.monotonic() + STOP_TIMEOUT_S
        while self._running() and time.monotonic() < deadline:
            time.sleep(POLL_S)
        for pid in self._running():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        self.held.close()

    def _running(self) -> list[int]:
        started = (node.process_details or {} for node in self._nodes if node.return_code is None)
        return [each["pid"] for each in started if "pid" in each and is_running(each["pid"], unless="ZX")]


def _declaration(name: str, defaults: Rig) -> DeclareLaunchArgument:
    about = FIELDS[name].metadata
    return DeclareLaunchArgument(
        name,
        default_value=as_text(getattr(defaults, name)),
        description=about["description"],
        choices=list(about["choices"]) or None,
    )


def _action(spec: NodeSpec, graph: Graph) -> Node:
    ending = TimerAction(period=FAILURE_GRACE_S, actions=[Shutdown(reason=f"{spec.executable} stopped")])
    # Without a stated type, launch would read the camera "0" as a number.
    parameters = {
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in spec.parameters.items()
    }
    return Node(
        package=spec.package,
        executable=spec.executable,
        namespace=graph.namespace or None,
        parameters=[parameters] if parameters else None,
        remappings=list(graph.remappings.items()),
        arguments=list(spec.arguments),
        additional_env={**graph.environment, PARENT_VARIABLE: str(os.getpid())},
        prefix=" ".join(spec.prefix) or None,
        output="screen",
        on_exit=None if spec.role is Role.OPTIONAL else [ending],
        sigterm_timeout=str(STOP_TIMEOUT_S),
    )
