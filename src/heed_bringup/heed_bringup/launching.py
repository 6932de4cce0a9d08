"""The graph as launch_ros actions."""

from collections.abc import Sequence
from dataclasses import replace

from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown, TimerAction
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from heed_bringup.airspace import claim_airspace
from heed_bringup.graph import flight_graph
from heed_bringup.node_spec import FAILURE_GRACE_S, Graph, NodeSpec, Role
from heed_bringup.rig import FIELDS, Rig, as_text, from_text
from heed_bringup.runner import STOP_TIMEOUT_S
from heed_node.network import keep_discovery_local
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
        airspace = claim_airspace(replace(rig, namespace=graph.namespace))
        release = RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: airspace.close()))
        return [release, *(_action(spec, graph) for spec in graph.nodes)]

    return LaunchDescription(
        [*(_declaration(name, defaults) for name in names), OpaqueFunction(function=start)]
    )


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
        additional_env=dict(graph.environment),
        output="screen",
        on_exit=None if spec.role is Role.OPTIONAL else [ending],
        sigterm_timeout=str(STOP_TIMEOUT_S),
    )
