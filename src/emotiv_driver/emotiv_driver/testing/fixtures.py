"""The fixture that offers an emulated USB bus."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import pytest

from emotiv_driver.testing.usb import Usb, build_shim


@pytest.fixture
def usb(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Usb]:
    shim = Path(tmp_path_factory.getbasetemp(), "hidraw_shim.so")
    if not shim.exists():
        build_shim(shim)
    with closing(Usb(shim)) as bus:
        yield bus
