"""A settings dataclass as read-only ROS parameters."""

import dataclasses
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from heed_node import schema
from heed_node.errors import HeedError, suggestion

T = TypeVar("T")


def declare(node: Node, kind: type[T]) -> T:
    """Declare one parameter for each field of `kind`, and return their checked values."""
    fields = dataclasses.fields(kind)  # type: ignore[arg-type]
    given = _overrides(node)
    chosen = {field.name: given[field.name] for field in fields if field.name in given}
    settings = schema.parse(kind, chosen, f"parameters of {node.get_name()}")
    for field in fields:
        value = getattr(settings, field.name)
        node.declare_parameter(field.name, value, _descriptor(field), ignore_override=True)
    return settings


def refuse_unknown(node: Node) -> None:
    """ROS ignores a misspelt parameter, which would leave a limit silently at its default."""
    for name in _overrides(node):
        if not node.has_parameter(name) and not name.startswith("qos_overrides."):
            hint = suggestion(name, node.get_parameters_by_prefix(""))
            raise HeedError(f"parameters of {node.get_name()}: unknown key '{name}'. {hint}")


def _overrides(node: Node) -> dict[str, Any]:
    # rclpy has no public way to see the values given for undeclared parameters.
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def _descriptor(field: dataclasses.Field) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=field.metadata["description"], read_only=True)
    if choices := field.metadata["choices"]:
        descriptor.additional_constraints = f"one of: {', '.join(choices)}"
    if within := field.metadata["within"]:
        low, high = within
        if isinstance(field.default, int):
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
        else:
            bounds = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [bounds]
    return descriptor
