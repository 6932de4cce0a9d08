"""The cockpit, and its page in a real browser."""

import shutil
import subprocess

from heed_bringup.bench.testbed import Testbed
from heed_node.errors import HeedError
from heed_node.executables import node_command
from heed_node.network import LOOPBACK

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    "--headless",
    "--no-sandbox",  # which root cannot have; it opens only our own page
    "--no-first-run",
    "--window-size=1366,768",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}",
)


def find_browser() -> str:
    if browser := next(filter(None, map(shutil.which, BROWSERS)), None):
        return browser
    raise HeedError("--cockpit needs a browser. Install one: sudo apt install chromium")


def serve(bed: Testbed) -> str:
    """Start the cockpit, and return its address."""
    command = node_command("heed_cockpit", "cockpit", {"open_browser": False})
    cockpit = bed.spawn("cockpit", command, stdout=subprocess.PIPE, text=True)
    assert cockpit.stdout
    with cockpit.stdout:
        words = cockpit.stdout.readline().split()
    if not words:
        raise HeedError("the cockpit did not start. Its own message, above, says why.")
    return words[-1]


def open_page(bed: Testbed, browser: str, address: str) -> None:
    command = [browser, *FLAGS, f"--user-data-dir={bed.scratch / 'browser'}", address]
    bed.spawn("browser", command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
