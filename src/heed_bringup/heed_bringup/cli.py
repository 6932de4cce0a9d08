"""The `heed` command line."""

import argparse
import importlib
import os
import sys
from importlib.metadata import version
from typing import NoReturn

from heed_bringup.commands import SUMMARIES
from heed_node.errors import BAD_INPUT_STATUS, HeedError, suggestion

INTERRUPTED_STATUS = 130
BROKEN_PIPE_STATUS = 141


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise HeedError(f"{message}. See `{self.prog} --help`.")


def main(arguments: list[str] | None = None) -> int:
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader has left, as `head` does. Without this, Python complains again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE_STATUS
    except HeedError as error:
        print(f"heed: {error}", file=sys.stderr)
        return BAD_INPUT_STATUS
    except KeyboardInterrupt:
        return INTERRUPTED_STATUS


def _dispatch(arguments: list[str]) -> int:
    if not arguments or arguments[0].startswith("-"):
        overview = _overview()
        overview.parse_args(arguments)
        overview.print_help()
        return 0
    name, *rest = arguments
    if name not in SUMMARIES:
        raise HeedError(f"there is no command '{name}'. {suggestion(name, SUMMARIES)}")
    command = importlib.import_module(f"heed_bringup.commands.{name}")
    parser = Parser(
        prog=f"heed {name}",
        description=command.__doc__,
        epilog=f"example:\n  {command.EXAMPLE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_arguments(parser)
    return command.run(parser.parse_args(rest))


def _overview() -> Parser:
    commands = "\n".join(f"  {name:<10} {summary}" for name, summary in SUMMARIES.items())
    parser = Parser(
        prog="heed",
        usage="heed COMMAND [--help] ...",
        description=f"Fly a Tello by gesture; it hovers when in doubt.\n\ncommands:\n{commands}",
        epilog="in a checkout, also:\n"
        "  ./heed setup [--torch]  only install and build; --torch adds PyTorch\n"
        "  ./heed run PROGRAM ...  run any program in Heed's environment\n\n"
        "example:\n  heed demo",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"heed {version('heed_bringup')}")
    return parser
