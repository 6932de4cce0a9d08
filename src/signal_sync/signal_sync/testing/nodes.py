"""Run an installed node with other waits than it has in flight."""

import json
import pkgutil
import runpy
import sys
from collections.abc import Mapping

PROMPT_DIAGNOSTICS = {"heed_node.diagnostics.PERIOD_S": 0.05}


def adjusted_node(
    package: str, executable: str, constants: Mapping[str, float], /, **parameters: object
) -> list[str]:
    """The command line of a node in whose process these module constants, by dotted name, are replaced."""
    from heed_node.executables import node_command

    return [
        sys.executable,
        "-m",
        __name__,
        json.dumps(constants),
        *node_command(package, executable, parameters),
    ]


def _run(constants: Mapping[str, float], command: list[str]) -> None:
    for dotted, value in constants.items():
        module, _, name = dotted.rpartition(".")
        pkgutil.resolve_name(f"{module}:{name}")  # a constant that has been renamed must not go unnoticed
        setattr(sys.modules[module], name, value)
    sys.argv = command
    runpy.run_path(command[0], run_name="__main__")


if __name__ == "__main__":
    _run(json.loads(sys.argv[1]), sys.argv[2:])
