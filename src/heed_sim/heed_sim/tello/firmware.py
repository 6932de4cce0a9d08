"""What a Tello does with each command. Text and the time go in; replies and state packets come out."""

import math
import re
from dataclasses import dataclass, field

from heed_node.vocabulary import MOVEMENTS
from heed_sim.tello.airframe import STILL, Airframe, Velocity
from heed_sim.tello.settings import SimSettings

Address = tuple[str, int]

HOVER_HEIGHT = 1.0
LOWEST_FLIGHT = 0.2
SLOWEST_DESCENT = 0.25
AUTO_LAND_S = 15.0
TAKEOFF_BATTERY = 10
EMPTY_BATTERY = 3
MOVE_SPEED = 0.5  # m/s or rad/s
STEP_S = 0.02

MOVES = {name: MOVEMENTS[name] for name in ("forward", "left", "right", "up", "down")} | {
    "back": MOVEMENTS["backward"],
    "ccw": MOVEMENTS["rotate_left"],
    "cw": MOVEMENTS["rotate_right"],
}
NO_MISSION_PAD = {20: "mid:-1;x:0;y:0;z:0;mpry:0,0,0;", 30: "mid:-2;x:-200;y:-200;z:-200;mpry:0,0,0;"}
RC = re.compile(r"rc" + r" (-?[0-9]{1,3})" * 4)
MOVE = re.compile(rf"({'|'.join(MOVES)}) (-?[0-9]{{1,6}})")


@dataclass
class Manoeuvre:
    """A command that is answered only when it is over."""

    name: str
    velocity: Velocity
    remaining: float
    waiting: list[Address] = field(default_factory=list)


class Firmware:
    def __init__(self, settings: SimSettings, now: float) -> None:
        self.body = Airframe(battery=settings.battery)
        self.client: Address | None = None  # whoever last sent `command`
        self.flying = False
        self.streaming = False
        self._settings = settings
        self._sticks = STILL
        self._manoeuvre: Manoeuvre | None = None
        self._replies: list[tuple[Address, str]] = []
        self._time = self._last_command = now

    @property
    def landing(self) -> bool:
        return self._manoeuvre is not None and self._manoeuvre.name == "land"

    def receive(self, now: float, command: str, sender: Address) -> None:
        self.advance(now)
        if command == "command":
            self.client = sender
        if self.client is None:
            return
        self._last_command = now
        if reply := self._obey(command, sender):
            self._replies.append((sender, reply))

    def advance(self, now: float) -> None:
        while self._time < now:
            later = min(self._time + STEP_S, now)
            self._step(later - self._time)
            self._time = later

    def take_replies(self) -> list[tuple[Address, str]]:
        replies, self._replies = self._replies, []
        return replies

    def state(self) -> str:
        pairs = "".join(f"{key}:{value};" for key, value in self.body.readings().items())
        return f"{NO_MISSION_PAD.get(self._settings.sdk, '')}{pairs}\r\n"

    def _obey(self, command: str, sender: Address) -> str | None:
        if sticks := RC.fullmatch(command):
            return self._steer(*(int(value) / 100 for value in sticks.groups()))
        if move := MOVE.fullmatch(command):
            return self._move(move[1], int(move[2]), sender)
        match command:
            case "command":
                return "ok"
            case "streamon" | "streamoff":
                self.streaming = command == "streamon"
                return "ok"
            case "takeoff":
                return self._take_off(sender)
            case "land" if self.flying:
                self._land().waiting.append(sender)
                return None
            case "land":
                return "error Motor stop"
            case "emergency":
                self.flying, self._manoeuvre = False, None
                return None
            case "stop" if self._settings.sdk >= 20:
                self._sticks = STILL
                if self._manoeuvre and self._manoeuvre.name in MOVES:
                    self._manoeuvre = None
                return "ok"
        return self._answers().get(command, f"unknown command: {command}")

    def _answers(self) -> dict[str, str]:
        readings = self.body.readings()
        answers = {
            "battery?": f"{readings['bat']}\r\n",
            "time?": f"{readings['time']}s\r\n",
            "height?": f"{round(self.body.z * 10)}dm\r\n",
            "tof?": f"{readings['tof']}0mm\r\n",
            "speed?": f"{MOVE_SPEED * 100}\r\n",
            "wifi?": "90\r\n",
        }
        return answers | ({"sdk?": str(self._settings.sdk)} if self._settings.sdk >= 20 else {})

    def _steer(self, right: float, forward: float, up: float, clockwise: float) -> str | None:
        if max(map(abs, (right, forward, up, clockwise))) > 1:
            return "out of range"
        if self.flying and not self._manoeuvre:
            self._sticks = (forward, -right, up, -clockwise)
        return None

    def _move(self, name: str, amount: int, sender: Address) -> str | None:
        forward, left, up, turn = (MOVE_SPEED * part for part in MOVES[name])
        if not (1 <= amount <= 360 if turn else 20 <= amount <= 500):
            return "out of range"
        if not self.flying:
            return "error Motor stop"
        if self._manoeuvre:
            return "error Not joystick"
        extent = math.radians(amount) if turn else amount / 100
        self._manoeuvre = Manoeuvre(name, (forward, left, up, turn), extent / MOVE_SPEED, [sender])
        return None

    def _take_off(self, sender: Address) -> str | None:
        if self.flying or self.body.battery < TAKEOFF_BATTERY:
            return "error"
        seconds = self._settings.takeoff_time
        self.flying = True
        self._manoeuvre = Manoeuvre("takeoff", (0, 0, HOVER_HEIGHT / seconds, 0), seconds, [sender])
        return None

    def _land(self) -> Manoeuvre:
        if self._manoeuvre is None or not self.landing:
            speed = max(self.body.z / self._settings.land_time, SLOWEST_DESCENT)
            self._manoeuvre = Manoeuvre("land", (0, 0, -speed, 0), self.body.z / speed)
        return self._manoeuvre

    def _step(self, seconds: float) -> None:
        if not self.flying:
            self.body.rest(seconds)
            return
        if self._time - self._last_command >= AUTO_LAND_S or self.body.battery <= EMPTY_BATTERY:
            self._land()
        if (manoeuvre := self._manoeuvre) is None:
            self.body.fly(self._sticks, seconds, floor=LOWEST_FLIGHT)
            return
        self.body.fly(manoeuvre.velocity, min(seconds, manoeuvre.remaining), floor=0.0)
        manoeuvre.remaining -= seconds
        if manoeuvre.remaining <= 0:
            self._replies += [(sender, "ok") for sender in dict.fromkeys(manoeuvre.waiting)]
            self.flying = not self.landing
            self._manoeuvre, self._sticks, self._last_command = None, STILL, self._time
