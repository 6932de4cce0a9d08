"""Set up, then hand over to the command line."""

import os
from pathlib import Path

from bootstrap import build, environment
from bootstrap.workspace import SetupError, Workspace, say

USAGE = "usage: ./heed setup [--torch]  |  ./heed run PROGRAM [ARGUMENT...]"
BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: list[str]) -> int:
    try:
        workspace = Workspace.locate(Path(__file__).resolve().parents[1], os.environ)
        with workspace.locked():
            environment.ensure(workspace)
            build.ensure(workspace)
            if arguments == ["setup", "--torch"]:
                environment.ensure_torch(workspace)
        return _hand_over(workspace, arguments)
    except SetupError as error:
        say(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        say("set-up was interrupted. Run again to resume.")
        return INTERRUPTED


def _hand_over(workspace: Workspace, arguments: list[str]) -> int:
    match arguments:
        case ["setup"] | ["setup", "--torch"]:
            return 0
        case ["setup" | "run", "-h" | "--help"]:
            print(USAGE)
            return 0
        case ["setup", *_] | ["run"]:
            raise SetupError(USAGE)
        case ["run", *command]:
            pass
        case _:
            command = [str(workspace.python), str(workspace.install / "lib/heed_bringup/heed"), *arguments]
    try:
        os.execvpe(command[0], command, build.variables(workspace))
    except OSError as error:
        raise SetupError(f"cannot run {command[0]}: {error.strerror}") from error
