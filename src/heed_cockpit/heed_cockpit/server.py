"""The web server, on a thread of its own."""

import asyncio
import io
import ipaddress
import secrets
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from heed_cockpit import access
from heed_cockpit.connection import Connection, Desk
from heed_node.errors import HeedError
from heed_node.network import LOOPBACK

PAGE = Path(__file__).parent / "page"
CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
HEARTBEAT_S = 20.0
CLOSE_TIMEOUT_S = 1.0
_GOODBYE_POLL_S = 0.02


class Server:
    """Serves from construction until `close`. Everything lies under a token that is new for each run."""

    def __init__(self, desk: Desk, host: str = LOOPBACK, port: int = 0) -> None:
        self._desk = desk
        self._token = secrets.token_urlsafe(16)
        self._files = {path.name: path for path in PAGE.iterdir() if path.suffix in CONTENT_TYPES}
        self._pages: dict[web.WebSocketResponse, web.Request] = {}
        listener = _listen(host, port)
        address, port = listener.getsockname()
        shown = LOOPBACK if ipaddress.ip_address(address).is_unspecified else address
        self.address = f"http://{shown}:{port}/{self._token}/"
        self._loop = asyncio.new_event_loop()
        self._runner = self._loop.run_until_complete(self._start(listener))
        self._thread = threading.Thread(target=self._loop.run_forever, name="cockpit", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Each page is left with the desk's last snapshot."""
        asyncio.run_coroutine_threadsafe(self._runner.cleanup(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _start(self, listener: socket.socket) -> web.AppRunner:
        application = web.Application(middlewares=[self._guard])
        application.router.add_get("/{token}", self._add_slash)
        application.router.add_get("/{token}/socket", self._converse)
        application.router.add_get("/{token}/export", self._export)
        application.router.add_get("/{token}/{name:[^/]*}", self._file)
        application.on_shutdown.append(self._hang_up)
        runner = web.AppRunner(application, access_log=None)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        return runner

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if reason := access.refusal(
            token=self._token,
            path=request.path,
            host=request.headers.get("Host", ""),
            origin=request.headers.get("Origin"),
            own_address=request.get_extra_info("sockname", (LOOPBACK,))[0],
        ):
            raise web.HTTPForbidden(text=reason, headers=access.HEADERS)
        return await handler(request)

    async def _add_slash(self, _request: web.Request) -> web.Response:
        raise web.HTTPFound(f"/{self._token}/")

    async def _file(self, request: web.Request) -> web.Response:
        path = self._files.get(request.match_info["name"] or "index.html")
        if path is None:
            raise web.HTTPNotFound
        kind = CONTENT_TYPES[path.suffix]
        return web.Response(
            body=path.read_bytes(), content_type=kind, charset="utf-8", headers=access.HEADERS
        )

    async def _export(self, request: web.Request) -> web.Response:
        from heed_cockpit import _roster

        archive = io.BytesIO()
        try:
            await asyncio.to_thread(_roster.export, _roster.find(request.query.get("pilot", "")), archive)
        except HeedError as error:
            raise web.HTTPNotFound(text=str(error), headers=access.HEADERS) from error
        return web.Response(body=archive.getvalue(), content_type="application/zip", headers=access.HEADERS)

    async def _converse(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._pages) >= access.MAX_PAGES:
            raise web.HTTPServiceUnavailable(text="Too many pages are open. Close one.")
        page = web.WebSocketResponse(
            timeout=CLOSE_TIMEOUT_S,
            heartbeat=HEARTBEAT_S,
            compress=False,
            max_msg_size=access.MAX_MESSAGE_BYTES,
        )
        await page.prepare(request)
        self._pages[page] = request
        self._desk.attend(len(self._pages))
        try:
            await Connection(page, self._desk).serve()
        finally:
            del self._pages[page]
            self._desk.attend(len(self._pages))
        return page

    async def _hang_up(self, _application: web.Application) -> None:
        async def say_goodbye(page: web.WebSocketResponse) -> None:
            with suppress(ConnectionError):
                now = time.monotonic()
                await page.send_json({"now": now, **self._desk.snapshot(now), "last": True})
                # The page hangs up. Were it cut off while it speaks, the reset could cost it that snapshot.
                while page in self._pages and time.monotonic() < now + CLOSE_TIMEOUT_S / 2:
                    await asyncio.sleep(_GOODBYE_POLL_S)
                await page.close(code=WSCloseCode.GOING_AWAY)

        goodbyes = asyncio.gather(*map(say_goodbye, self._pages))
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(goodbyes, CLOSE_TIMEOUT_S)
        # A page that has stopped reading must not hold up the end of a run.
        for request in list(self._pages.values()):
            if request.transport:
                request.transport.abort()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port))
    except (OSError, OverflowError) as error:
        raise HeedError(
            f"the cockpit cannot listen on {host}:{port}: {getattr(error, 'strerror', error)}. "
            "Check the host, or choose another port; 0 picks a free one."
        ) from error
