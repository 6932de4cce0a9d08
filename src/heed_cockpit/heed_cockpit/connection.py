"""The conversation with one open page.

A snapshot is sent only once the page has asked for the next, so a slow browser gets fewer of them
and nothing ever queues for it.
"""

import asyncio
import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Protocol, runtime_checkable

from aiohttp import WSCloseCode, WSMsgType, web

from heed_cockpit.access import RateLimit
from heed_cockpit.keyboard import KeyboardFlight, Stick
from heed_node import schema
from heed_node.documents import parse_json
from heed_node.errors import HeedError

SNAPSHOT_PERIOD_S = 0.1
STALEST_START_S = 2.0
STARTING_BUTTONS = ("arm", "takeoff")
BUTTONS = ("arm", "disarm", "takeoff", "land", "emergency")


class Desk(Protocol):
    """What lies behind the page. It is called from the server's threads, and must not wait."""

    def snapshot(self, now: float) -> Mapping[str, object]: ...
    def picture(self, newer_than: float) -> bytes | None: ...
    def steer(self, stick: Stick) -> None: ...
    def press(self, button: str) -> None: ...
    def answer(self, action: str, subjects: tuple[str, ...]) -> None: ...
    def attend(self, pages: int) -> None: ...


@runtime_checkable
class _Stage(Protocol):
    """A desk that also has video for the browser to decode, and minds whether it is being watched."""

    def frames(self, place: int) -> tuple[int, list[bytes]] | None: ...
    def view(self, page: object, visible: bool) -> None: ...


@dataclass(frozen=True)
class Request:
    kind: str = schema.setting(
        "next", "What the page wants.", choices=("next", "keys", "press", "answer", "pilots")
    )
    name: str = ""  # the button pressed, the calibration's action, or the change to the pilots
    subjects: tuple[str, ...] = ()  # the movements held, or what the action applies to
    seen: float = 0.0  # the time of the newest snapshot on the page
    video: bool = False  # the page is in view
    decodes: bool = False  # its browser can decode the drone's video


def may_press(button: str, seen: float, now: float) -> bool:
    """A press that sat in a queue may still bring the drone down, but never start it."""
    return 0 <= now - seen <= STALEST_START_S if button in STARTING_BUTTONS else button in BUTTONS


class Connection:
    def __init__(self, socket: web.WebSocketResponse, desk: Desk) -> None:
        self._socket = socket
        self._desk = desk
        self._keys = KeyboardFlight(desk.steer)
        self._key_timer: asyncio.TimerHandle | None = None
        self._asked = asyncio.Event()
        self._stage = desk if isinstance(desk, _Stage) else None
        self._wish = Request()
        self._too_late = -math.inf  # when a key or a press was last dropped for that

    async def serve(self) -> None:
        sender = asyncio.create_task(self._send())
        try:
            complaint = await self._listen()
        finally:
            self._keys.release()
            sender.cancel()
            if self._stage:
                self._stage.view(self, False)
        await self._socket.close(code=WSCloseCode.POLICY_VIOLATION, message=complaint.encode())

    async def _listen(self) -> str:
        limit = RateLimit(time.monotonic())
        async for message in self._socket:
            if not limit.allows(time.monotonic()):
                return "too many messages"
            if message.type != WSMsgType.TEXT:
                return "not text"
            try:
                request = schema.parse(Request, parse_json(message.data, "request"), "request")
            except HeedError:
                return "not a request"
            if request.kind == "pilots":
                pilots = await asyncio.to_thread(_pilots, request.name, request.subjects)
                await self._socket.send_json({"pilots": pilots})
            else:
                self._obey(request)
        return ""

    def _obey(self, request: Request) -> None:
        if request.kind == "next":
            self._wish = request
            if self._stage:
                self._stage.view(self, request.video)
            self._asked.set()
        elif request.kind == "keys":
            self._hold(request)
        elif request.kind == "answer":
            self._desk.answer(request.name, request.subjects)
        elif may_press(request.name, request.seen, time.monotonic()):
            self._desk.press(request.name)
        else:
            self._too_late = time.monotonic()

    def _hold(self, request: Request) -> None:
        now = time.monotonic()
        self._keys.hold(request.subjects, request.seen, now)
        if request.subjects and self._keys.deadline is None:
            self._too_late = now
        if self._key_timer:
            self._key_timer.cancel()
        if self._keys.deadline is not None:
            self._key_timer = asyncio.get_running_loop().call_later(
                self._keys.deadline - now, self._keys.release
            )

    async def _send(self) -> None:
        previous, place = 0.0, 0
        with suppress(ConnectionError):
            while await self._asked.wait():
                self._asked.clear()
                now, wish = time.monotonic(), self._wish
                late = {"late": {"age": now - self._too_late}} if self._too_late > -math.inf else {}
                await self._socket.send_json({"now": now, **self._desk.snapshot(now), **late})
                if wish.video and wish.decodes and self._stage and (video := self._stage.frames(place)):
                    place, frames = video
                    for frame in frames:
                        await self._socket.send_bytes(frame)
                elif wish.video and (picture := await asyncio.to_thread(self._desk.picture, previous)):
                    await self._socket.send_bytes(picture)
                previous = now
                await asyncio.sleep(now + SNAPSHOT_PERIOD_S - time.monotonic())


def _pilots(change: str, names: tuple[str, ...]) -> dict[str, object]:
    """The list of pilots, after any change to it."""
    from heed_cockpit import (
        _roster,
    )  # it loads what profiles are made of, which a flight's page can do without

    said, failed = "", False
    try:
        if change in _roster.CHANGES and len(names) == _roster.CHANGES[change][1]:
            said = _roster.CHANGES[change][0](*names)
    except HeedError as error:
        said, failed = str(error), True
    entries = [asdict(entry) for entry in _roster.entries()]
    return {"entries": entries, "removed": _roster.removed(), "said": said, "failed": failed}
