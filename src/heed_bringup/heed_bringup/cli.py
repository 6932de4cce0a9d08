"""The `heed` command line."""

import argparse
import errno
import importlib
import os
import sys
from contextlib import suppress
from importlib.metadata import version
from types import ModuleType
from typing import Any, NoReturn, TextIO

from heed_bringup import bench, commands
from heed_node.errors import BAD_INPUT_STATUS, HeedError, suggestion

INTERRUPTED_STATUS = 130
BROKEN_PIPE_STATUS = 141
_DISK_TROUBLE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, **options: Any) -> None:
        super().__init__(prog, **{"formatter_class": argparse.RawDescriptionHelpFormatter, **options})

    def error(self, message: str) -> NoReturn:
        raise HeedError(f"{message}. See `{self.prog} --help`.")

    def _print_message(self, message: str, file: Any = None) -> None:
        """argparse's own would hide a failure to write."""
        print(message, end="", file=file, flush=True)


def main(arguments: list[str] | None = None) -> int:
    try:
        status = _dispatch(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader has left, as `head` does
        _abandon(sys.stdout)
        return BROKEN_PIPE_STATUS
    except HeedError as error:
        return _refuse(str(error))
    except OSError as error:
        if error.filename is not None:
            return _refuse(f"{error.filename}: {error.strerror}.")
        if error.errno not in _DISK_TROUBLE:
            raise
        return _refuse(f"the output cannot be written: {error.strerror}. Free space, or send it elsewhere.")
    except KeyboardInterrupt:
        return INTERRUPTED_STATUS


def _refuse(message: str) -> int:
    for stream, text in ((sys.stdout, ""), (sys.stderr, f"heed: {message}\n")):
        try:
            print(text, end="", file=stream, flush=True)
        except OSError:
            _abandon(stream)
    return BAD_INPUT_STATUS


def _abandon(stream: TextIO) -> None:
    """Without this, Python tries to write it again at exit, and complains."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _dispatch(arguments: list[str]) -> int:
    if arguments[:1] == ["bench"]:
        return _run(bench, "heed bench", arguments[1:])
    return _run(commands, "heed", arguments)


def _run(group: ModuleType, prefix: str, arguments: list[str]) -> int:
    if not arguments or arguments[0].startswith("-"):
        overview = _overview(group, prefix)
        overview.parse_args(arguments)
        overview.print_help()
        return 0
    name, *rest = arguments
    if name not in group.SUMMARIES:
        raise HeedError(f"`{prefix} {name}` does not exist. {suggestion(name, group.SUMMARIES)}")
    command = importlib.import_module(f"{group.__name__}.{name}")
    parser = Parser(f"{prefix} {name}", description=command.__doc__, epilog=f"example:\n  {command.EXAMPLE}")
    command.add_arguments(parser)
    return command.run(parser.parse_args(rest))


def _overview(group: ModuleType, prefix: str) -> Parser:
    listing = "\n".join(f"  {name:<10} {summary}" for name, summary in group.SUMMARIES.items())
    parser = Parser(
        prefix,
        usage=f"{prefix} COMMAND [--help] ...",
        description=f"{group.DESCRIPTION}\n\ncommands:\n{listing}",
        epilog=f"example:\n  {group.EXAMPLE}",
    )
    parser.add_argument("--version", action="version", version=f"heed {version('heed_bringup')}")
    return parser
