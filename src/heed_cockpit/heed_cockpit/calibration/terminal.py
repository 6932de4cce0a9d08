"""A calibration in a plain terminal: lines go out, and lines come in."""

import math
import os
import select
from dataclasses import replace
from typing import TextIO

from rich.console import Console

from heed_cockpit.calibration.screen import Action, Screen

STYLES = {"plain": "", "idle": "dim", "calm": "cyan", "good": "green", "warn": "yellow", "danger": "red"}
MARKS = {"good": "ok", "warn": "!", "danger": "!!"}
BAR_WIDTH = 30
BELL_PERIOD_S = 0.4
OCTOPUS = r"""
        .-'''-.
       / (o)(o)\
       \   __  /
    _.-'/ /||\ \'-._
   (_.-' / || \ '-._)
      (_/ (__) \_)
"""


class Terminal:
    def __init__(self, keyboard: TextIO | None, output: TextIO) -> None:
        self._keyboard = keyboard
        self._console = Console(
            file=output, markup=False, highlight=False, emoji=False, soft_wrap=not output.isatty()
        )
        self._shown: Screen | None = None
        self._typed = b""
        self._rung = 0.0

    @property
    def deaf(self) -> bool:
        """Whether no more answers can come."""
        return self._keyboard is None and b"\n" not in self._typed

    def show(self, screen: Screen, now: float) -> None:
        """A screen is printed once. On a real terminal, its countdown then runs in place."""
        still = replace(screen, seconds=None, share=None, footnote="")
        is_new = still != self._shown
        if is_new:
            self._shown = still
            self._draw_line("")
            self._print(screen)
        if (is_new and screen.sound) or (screen.sound == "noise" and now - self._rung > BELL_PERIOD_S):
            self._rung = now
            self._console.bell()
        if screen.share is not None:
            bar = ("#" * round(BAR_WIDTH * screen.share)).ljust(BAR_WIDTH, ".")
            count = "" if screen.seconds is None else f"{math.ceil(screen.seconds):2} s"
            self._draw_line(f"  [{bar}] {count}  {screen.footnote}")

    def answer(self, screen: Screen) -> Action | None:
        """What the pilot has typed, if a whole line is there. It never waits."""
        # What is typed ahead waits for a screen that asks something.
        line = self._line() if screen.actions else None
        if line is None:
            return None
        offers = {str(number): action for number, action in enumerate(screen.actions, 1)}
        # Enter alone never ends a calibration that is merely waiting for a device.
        if screen.actions and (screen.actions[0].name != "quit" or screen.stage == "results"):
            offers[""] = screen.actions[0]
        offers |= {tile.name: Action(tile.action, "", (tile.name,)) for tile in screen.tiles if tile.action}
        if (typed := "_".join(line.lower().split())) not in offers:
            self._console.print(f"{line!r:.40} is not on offer here.", style="yellow")
        return offers.get(typed)

    def _line(self) -> str | None:
        if self._keyboard and b"\n" not in self._typed and select.select([self._keyboard], [], [], 0)[0]:
            if not (typed := os.read(self._keyboard.fileno(), 1024)):
                self._keyboard = None
            self._typed += typed
        if b"\n" not in self._typed:
            return None
        line, _, self._typed = self._typed.partition(b"\n")
        return line.decode(errors="replace")

    def _draw_line(self, text: str) -> None:
        if self._console.is_terminal:
            self._console.file.write(f"\r{text}\x1b[K")
            self._console.file.flush()

    def _print(self, screen: Screen) -> None:
        say = self._console.print
        heading = ": ".join(filter(None, (screen.kicker, screen.title)))
        if screen.seconds is not None:
            say(f"{heading:<30}  {screen.text}", style=f"bold {STYLES[screen.tone]}")
            if screen.exhibit == "picture":
                say(OCTOPUS, style="bold magenta")
            return
        say(f"\n{heading}", style=f"bold {STYLES[screen.tone]}")
        say(screen.text)
        for tile in screen.tiles:
            say(f"  {tile.name:<14}{tile.caption}".rstrip(), style=STYLES[tile.tone])
        for finding in screen.findings:
            say(f"  {MARKS.get(finding.tone, ''):<3}{finding.text}", style=STYLES[finding.tone])
        keys = [f"[{number}] {action.label}" for number, action in enumerate(screen.actions, 1)]
        if any(tile.action for tile in screen.tiles):
            keys.append("[a name] Pick it")
        if keys:
            pausing = " While it runs, Enter pauses." if screen.actions[0].name == "start" else ""
            say(f"{'   '.join(keys)}\nType one, then Enter.{pausing}", style="cyan")
