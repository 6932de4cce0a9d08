import subprocess
import sys

import pytest

HEED = [sys.executable, "-c", "import sys; from heed_bringup.cli import main; sys.exit(main())"]


@pytest.fixture
def start_heed(spawn):
    """Start `heed ARGUMENTS` in a process of its own, with its output captured."""

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return spawn([*HEED, *map(str, arguments)], **pipes | options)

    return start


@pytest.fixture
def run_heed(start_heed):
    """Run `heed ARGUMENTS` to its end, check its exit status, and return (stdout, stderr)."""

    def run(*arguments, status=0):
        process = start_heed(*arguments)
        stdout, stderr = process.communicate()
        assert process.returncode == status, stdout + stderr
        return stdout, stderr

    return run
