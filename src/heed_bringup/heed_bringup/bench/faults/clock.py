"""A wall clock that some processes share, and that can be set without touching the machine's."""

import struct
import subprocess
from pathlib import Path

from heed_node.errors import HeedError

SHIM = Path(__file__).with_name("clock_shim.c")


class SettableClock:
    """Start the processes with `environment`."""

    def __init__(self, folder: Path) -> None:
        library, self._file = folder / "clock_shim.so", folder / "clock"
        try:
            subprocess.run(["cc", "-shared", "-fPIC", "-o", library, SHIM, "-ldl"], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise HeedError("a clock jump needs a C compiler. Install one: sudo apt install gcc") from error
        self.environment = {"LD_PRELOAD": str(library), "HEED_CLOCK_FILE": str(self._file)}
        self._offset = 0
        self._file.touch()
        self.jump(0)

    def jump(self, seconds: int) -> None:
        self._offset += seconds
        with self._file.open("r+b") as file:  # in place, since the processes have it mapped
            file.write(struct.pack("q", self._offset))
