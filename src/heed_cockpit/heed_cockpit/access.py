"""Who may talk to the server, and how much. The page can fly a drone."""

import secrets
from urllib.parse import urlsplit

MAX_MESSAGE_BYTES = 2048
MAX_PAGES = 8
MESSAGES_A_SECOND = 60.0  # a page sends about 25 while a key is held
MESSAGE_BURST = 120.0

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def refusal(*, token: str, path: str, host: str, origin: str | None, own_address: str) -> str | None:
    """Why a request is turned away, or None if it may pass. The token is the first part of the path."""
    # Any other name could be a stranger's, made to resolve to this machine.
    if _host_name(host) not in ("localhost", own_address):
        return "This is not the cockpit's address."
    if origin not in (None, f"http://{host}"):
        return "Other sites may not use the cockpit."
    offered = path.lstrip("/").partition("/")[0]
    if not secrets.compare_digest(offered.encode(errors="replace"), token.encode()):
        return "Open the whole address that Heed printed. It changes with every run."
    return None


def _host_name(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None


class RateLimit:
    """A token bucket for one page's messages."""

    def __init__(self, now: float) -> None:
        self._allowance = MESSAGE_BURST
        self._last = now

    def allows(self, now: float) -> bool:
        self._allowance = min(MESSAGE_BURST, self._allowance + (now - self._last) * MESSAGES_A_SECOND) - 1
        self._last = now
        return self._allowance >= 0
