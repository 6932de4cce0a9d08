"""Showing the page's address, and opening it."""

import os
import subprocess
import sys


def has_desktop() -> bool:
    # Without one, `webbrowser` would start a text browser in the pilot's terminal.
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def announce(address: str, open_browser: bool) -> None:
    print(f"Cockpit: {address}", flush=True)
    if open_browser and has_desktop():
        # In a session of its own, so that the browser neither holds Heed up nor ends with it.
        subprocess.Popen(
            [sys.executable, "-m", "webbrowser", "-t", address],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
