"""Choose a radio, and an armband."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from heed_node.errors import HeedError
from myo_driver import dongle
from myo_driver.settings import BLUETOOTH, DONGLE, Settings
from myo_driver.transport import Candidate, Transport, set_within

SCAN_S = 3.0
RIVALS_S = 1.0  # how long to listen for a second armband, when no address says which is meant


@asynccontextmanager
async def found_armband(settings: Settings) -> AsyncIterator[tuple[Transport, Candidate]]:
    """The dongle is preferred, because the driver can set its connection interval."""
    async with AsyncExitStack() as stack:
        failures = []
        for kind in (DONGLE, BLUETOOTH):
            if settings.transport in (DONGLE, BLUETOOTH) and settings.transport != kind:
                continue
            try:
                opening = (
                    stack.enter_async_context(dongle.opened(settings.port)) if kind == DONGLE else _bleak()
                )
                transport = await opening
                heard = await _listen(transport, settings.address)
                break
            except HeedError as error:
                failures.append(str(error))
        else:
            raise HeedError(" Or else: ".join(failures))
        yield transport, choose(heard, settings.address, transport.name)


def complaint(error: Exception) -> str:
    """Libraries raise errors of their own: pyserial, for one, trips over a port that vanishes."""
    return str(error) if isinstance(error, HeedError) else f"the radio failed ({error!r}). Replug it."


async def _bleak() -> Transport:
    try:
        from myo_driver.bluetooth import Bluetooth
    except ImportError as error:  # Ubuntu 22.04 has no package of it, and the dongle needs none
        raise HeedError("Bluetooth needs the Python package bleak. Run `pip install bleak`.") from error
    return Bluetooth()


async def _listen(transport: Transport, address: str) -> list[Candidate]:
    heard: dict[str, Candidate] = {}
    found = asyncio.Event()

    def on_candidate(candidate: Candidate) -> None:
        heard[candidate.address] = candidate
        if address in ("", candidate.address):
            found.set()

    async with transport.scanning(on_candidate):
        if await set_within(found, SCAN_S) and not address:
            await asyncio.sleep(RIVALS_S)
    return sorted(heard.values(), key=lambda candidate: candidate.address)


def choose(heard: list[Candidate], address: str, radio: str) -> Candidate:
    """Never a guess: somebody else's arm must not fly the drone."""
    wanted = [candidate for candidate in heard if address in ("", candidate.address)]
    if len(wanted) == 1:
        return wanted[0]
    listed = ", ".join(map(str, heard))
    if wanted:
        raise HeedError(
            f"several armbands are in range: {listed}. Choose one with --myo-address (parameter `address`)."
        )
    missing = f"the armband {address} is not" if address else "no Myo armband is"
    others = f" In range: {listed}." if heard else ""
    raise HeedError(
        f"{missing} heard through {radio}. Move it to wake it, charge it, and disconnect it from any "
        f"other program or phone.{others}"
    )
