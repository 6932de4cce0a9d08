import asyncio
import re
import threading
import time
from urllib.parse import urlsplit

import aiohttp
import pytest

from heed_cockpit import access, connection, keyboard
from heed_cockpit.server import PAGE, Server
from heed_node.errors import HeedError
from heed_node.regions import BORDER
from heed_node.testing.waiting import wait_until


class Desk:
    def __init__(self):
        self.changes, self.snapshots, self.pages = [], 0, 0

    def snapshot(self, now):
        self.snapshots += 1
        return {}

    def picture(self, newer_than):
        return b"jpeg"

    def steer(self, stick):
        self.changes.append(stick)

    def press(self, button):
        self.changes.append(button)

    def answer(self, action, subjects):
        self.changes.append((action, *subjects))

    def attend(self, pages):
        self.pages = pages


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def address(desk, monkeypatch):
    # However slow the machine, no message is late unless the test makes it so.
    monkeypatch.setattr(connection, "STALEST_START_S", 60.0)
    monkeypatch.setattr(keyboard, "STALEST_VIEW_S", 60.0)
    server = Server(desk)
    yield server.address
    server.close()


def get(address, **headers):
    async def fetch():
        async with aiohttp.ClientSession() as client, client.get(address, headers=headers) as reply:
            return reply.status, reply.headers

    return asyncio.run(fetch())


def talk(address, conversation, **headers):
    async def connect():
        async with aiohttp.ClientSession() as client:
            return await conversation(await client.ws_connect(f"{address}socket", headers=headers))

    return asyncio.run(asyncio.wait_for(connect(), 30))


async def take_off(socket):
    await socket.send_json({"kind": "press", "name": "takeoff", "seen": time.monotonic()})
    await socket.send_json({"kind": "next"})
    await socket.receive_json()


def test_the_page_itself_is_obeyed(desk, address):
    url = urlsplit(address)
    assert url.hostname == "127.0.0.1"
    talk(address, take_off, Origin=f"http://{url.netloc}")
    talk(address, take_off, Host=f"localhost:{url.port}", Origin=f"http://localhost:{url.port}")
    assert desk.changes == ["takeoff"] * 2


@pytest.mark.parametrize(
    ("token", "headers"),
    [
        ("", {}),
        ("/wrong", {}),
        ("/é", {}),
        (None, {"Origin": "http://elsewhere.example"}),
        (None, {"Origin": "http://127.0.0.1:1"}),
        (None, {"Origin": "null"}),
        (None, {"Host": "elsewhere.example"}),
        (None, {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"}),
        (None, {"Host": "localhost.elsewhere.example"}),
        (None, {"Host": "elsewhere.example@localhost"}),
    ],
)
def test_no_token_a_foreign_origin_or_a_foreign_host_changes_nothing(desk, address, token, headers):
    if token is not None:
        address = f"http://{urlsplit(address).netloc}{token}/"
    assert get(address, **headers)[0] == 403
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        talk(address, take_off, **headers)
    assert (desk.changes, desk.snapshots) == ([], 0)


def test_a_late_press_can_land_the_drone_but_not_start_it(desk, address):
    async def press_late(socket):
        for button in ("arm", "takeoff", "flip", "land", "emergency"):
            await socket.send_json({"kind": "press", "name": button, "seen": time.monotonic() - 100})
        await socket.send_json({"kind": "next"})
        return await socket.receive_json()

    assert "late" in talk(address, press_late)
    assert desk.changes == ["land", "emergency"]


@pytest.mark.parametrize(("age", "obeyed"), [(1.9, True), (2.1, False), (-1, False)])
def test_a_start_needs_a_view_from_the_last_two_seconds(age, obeyed):
    assert connection.may_press("takeoff", 10 - age, now=10) == obeyed


def test_the_borders_are_drawn_as_wide_as_they_steer():
    assert f"--border: {100 * BORDER:g};" in (PAGE / "regions.css").read_text()


def test_each_run_has_its_own_token_and_a_taken_port_is_one_line(desk, address):
    other = Server(desk)
    other.close()
    assert urlsplit(other.address).path != urlsplit(address).path
    with pytest.raises(HeedError, match="choose another port"):
        Server(desk, port=urlsplit(address).port)


def test_only_the_page_is_served_and_it_fetches_nothing_from_outside(address):
    status, headers = get(address.rstrip("/"))
    assert status == 200
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert get(f"{address}..%2Fserver.py")[0] == 404
    for path in PAGE.iterdir():
        assert set(re.findall(r"https?://[^\s\"']+", path.read_text())) <= {"http://www.w3.org/2000/svg"}


@pytest.mark.parametrize(
    "message",
    ["x" * 5000, "{", "[" * 1500, '{"kind": "fly"}', '{"kind": "keys", "seen": NaN}', b"\0"],
    ids=len,
)
def test_a_bad_message_ends_the_conversation(desk, address, message):
    async def misbehave(socket):
        await (socket.send_str(message) if isinstance(message, str) else socket.send_bytes(message))
        return await socket.receive()

    assert talk(address, misbehave).type == aiohttp.WSMsgType.CLOSE
    assert desk.changes == []


def test_a_flood_is_cut_off(desk, address, monkeypatch):
    monkeypatch.setattr(access, "MESSAGES_A_SECOND", 0.0)

    async def flood(socket):
        for _ in range(121):
            await socket.send_json({"kind": "answer", "name": "redo", "subjects": ["up"]})
        return await socket.receive()

    assert talk(address, flood).extra == "too many messages"
    assert desk.changes == [("redo", "up")] * 120


@pytest.mark.parametrize(("rate", "allowed"), [(50, True), (100, False)])
def test_a_page_may_send_sixty_messages_a_second(rate, allowed):
    limit = access.RateLimit(0.0)
    assert all(limit.allows(count / rate) for count in range(1000)) == allowed


def test_nothing_queues_for_a_page_that_stops_asking(desk, address, monkeypatch):
    monkeypatch.setattr(connection, "SNAPSHOT_PERIOD_S", 0.01)

    async def stall(socket):
        await socket.send_json({"kind": "next", "video": True})
        await socket.receive_json()
        assert await socket.receive_bytes() == b"jpeg"
        await asyncio.sleep(0.1)
        assert (desk.snapshots, desk.pages) == (1, 1)

    talk(address, stall)
    wait_until(lambda: desk.pages == 0, "the page to be forgotten")


def test_a_page_that_has_stopped_reading_does_not_hold_up_the_end(desk, monkeypatch):
    monkeypatch.setattr("heed_cockpit.server.CLOSE_TIMEOUT_S", 0.05)
    desk.picture = lambda _newer_than: bytes(40_000_000)
    server = Server(desk)

    async def choke(socket):
        await socket.send_json({"kind": "next", "video": True})
        wait_until(lambda: desk.snapshots, "a snapshot")  # this loop reads nothing from here on
        closing = threading.Thread(target=server.close, daemon=True)
        closing.start()
        wait_until(lambda: not closing.is_alive(), "the server to close", timeout=20)

    talk(server.address, choke)
    assert desk.pages == 0


@pytest.mark.parametrize("hang_up", [True, False], ids=["closed", "frozen"])
def test_keyboard_flight_ends_with_the_page(desk, address, hang_up):
    async def fly(socket):
        await socket.send_json({"kind": "keys", "subjects": ["up"], "seen": time.monotonic()})
        if hang_up:
            await socket.close()
        wait_until(lambda: len(desk.changes) == 2, "the stick to be centred")

    talk(address, fly)
    assert desk.changes == [(0, 0, 0.5, 0), (0, 0, 0, 0)]
