"""Fixtures that put emulated armbands within reach of either transport."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from myo_driver.testing.band import Band, Radio
from myo_driver.testing.bled112 import Bled112
from myo_driver.testing.bluez import BUS_VARIABLE, BlueZ, private_bus


class Air:
    """No radio exists until one is asked for. Give the driver `port`, to keep it off real dongles."""

    def __init__(self, folder: Path, patch: pytest.MonkeyPatch, stack: ExitStack) -> None:
        self.port = folder / "ttyACM0"
        self._patch, self._stack = patch, stack

    def dongle(self, *bands: Band) -> Radio:
        return self._stack.enter_context(closing(Bled112(self.port, bands)))

    def bluetooth(self, *bands: Band, adapter: bool = True, powered: bool = True) -> Radio:
        return self._stack.enter_context(closing(BlueZ(self.bus(), bands, adapter=adapter, powered=powered)))

    def bus(self) -> str:
        if not shutil.which("dbus-daemon"):
            pytest.skip("BLUETOOTH TEST NOT RUN: dbus-daemon is not installed")
        address = self._stack.enter_context(private_bus())
        self._patch.setenv(BUS_VARIABLE, address)
        return address


@pytest.fixture
def air(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, _isolated: None) -> Iterator[Air]:
    with ExitStack() as stack:
        yield Air(tmp_path, monkeypatch, stack)


@pytest.fixture(params=["dongle", "bluetooth"])
def either_radio(request: pytest.FixtureRequest, air: Air) -> Callable[..., Radio]:
    return getattr(air, request.param)
