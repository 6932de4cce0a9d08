"""Settings as frozen dataclasses: described, range-checked, and read strictly from JSON or YAML."""

import dataclasses
import math
import types
import typing
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from heed_node.errors import HeedError, suggestion

T = TypeVar("T")

KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def setting(
    default: T, description: str, *, within: tuple[float, float] | None = None, choices: Sequence[str] = ()
) -> T:
    """A dataclass field that `parse` checks and `HeedNode.read_settings` declares as a parameter."""
    metadata = {"description": description, "within": within, "choices": tuple(choices)}
    return dataclasses.field(default=default, metadata=metadata)


def parse(kind: type[T], data: object, where: str) -> T:
    """Build a dataclass from plain data. `where` opens any error message: a file's name, say."""
    return _convert(kind, data, where, key="")


def _convert(kind: Any, value: Any, where: str, key: str) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if kind is Any:
        return value
    if origin in (types.UnionType, typing.Union):  # X | None is the only union in use
        return None if value is None else _convert(arguments[0], value, where, key)
    if dataclasses.is_dataclass(kind) or origin in (dict, Mapping):
        if not isinstance(value, Mapping):
            raise _wrong(where, key, "a table of keys and values", value)
        if origin is None:
            return _build(kind, value, where, key)
        return {k: _convert(arguments[1], v, where, _join(key, k)) for k, v in value.items()}
    if origin in (list, tuple):
        if isinstance(value, str) or not isinstance(value, Sequence):
            raise _wrong(where, key, "a list", value)
        return origin(_convert(arguments[0], v, where, f"{key}[{i}]") for i, v in enumerate(value))
    if kind is float and type(value) is int and abs(value) < 2**1023:
        value = float(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        raise _wrong(where, key, KIND_NAMES[kind], value)
    return value


def _build(kind: Any, table: Mapping[str, Any], where: str, key: str) -> Any:
    fields = {field.name: field for field in dataclasses.fields(kind)}
    for name in table:
        if name not in fields:
            raise HeedError(f"{where}: unknown key '{_join(key, name)}'. {suggestion(str(name), fields)}")
    hints = typing.get_type_hints(kind)
    values = {}
    for name, field in fields.items():
        if name in table:
            values[name] = _convert(hints[name], table[name], where, _join(key, name))
            _check_limits(field.metadata, values[name], where, _join(key, name))
        elif field.default is field.default_factory is dataclasses.MISSING:
            raise HeedError(f"{where}: the key '{_join(key, name)}' is missing.")
    return kind(**values)


def _check_limits(limits: Mapping[str, Any], value: Any, where: str, key: str) -> None:
    if (within := limits.get("within")) and not within[0] <= value <= within[1]:
        raise _wrong(where, key, f"from {within[0]} to {within[1]}", value)
    if (choices := limits.get("choices")) and value not in choices:
        raise HeedError(f"{where}: '{key}' cannot be '{value}'. {suggestion(value, choices)}")


def _wrong(where: str, key: str, expected: str, value: object) -> HeedError:
    subject = f"'{key}'" if key else "the content"
    return HeedError(f"{where}: {subject} must be {expected}, not {value!r:.60}.")


def _join(key: str, name: object) -> str:
    return f"{key}.{name}" if key else str(name)
