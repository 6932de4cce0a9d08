"""What a Tello does with each command. Text and the time go in; replies and state packets come out."""

import math
import re
from collections import deque
from dataclasses import dataclass, field

from heed_node.vocabulary import MOVEMENTS
from heed_sim.tello._instruments import SHUTDOWN_C, Instruments
from heed_sim.tello.airframe import STILL, Airframe, Velocity
from heed_sim.tello.settings import SimSettings

Address = tuple[str, int]

HOVER_HEIGHT = 1.0
LOWEST_FLIGHT = 0.2
AUTO_LAND_S = 15.0
TAKEOFF_BATTERY = 10
EMPTY_BATTERY = 3
MOVE_SPEED = 0.5  # m/s or rad/s
STEP_S = 0.02

# The times of a real flight's log. Each leg is its seconds, and the height that it gains.
_REPLY_S = 0.03
_TAKEOFF_LEGS = ((0.8, 0.0), (1.1, 0.8), (6.8, HOVER_HEIGHT - 0.8))
_BEFORE_SINKING_S, _SINKING_SPEED, _AFTER_TOUCHDOWN_S = 0.9, 0.5, 1.3
_AROUND_A_MOVE_S = 0.55  # before it and after it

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
    legs: list[tuple[Velocity, float]] = field(default_factory=list)  # those that follow this one
    reply: str = "ok"


def _in_legs(name: str, legs: list[tuple[Velocity, float]]) -> Manoeuvre:
    return Manoeuvre(name, *legs[0], legs=legs[1:])


class Firmware:
    def __init__(self, settings: SimSettings, now: float) -> None:
        self.body = Airframe(battery=settings.battery)
        self.client: Address | None = None  # whoever last sent `command`
        self.flying = False
        self.streaming = False
        self._settings = settings
        self._sticks = STILL
        self._manoeuvre: Manoeuvre | None = None
        self._instruments = Instruments(settings)
        self._first_client: Address | None = None
        self._replies: deque[tuple[float, Address, str]] = deque()  # each with the time when it is due
        self._time = self._last_command = now
        self._last_taken = -math.inf

    @property
    def landing(self) -> bool:
        return self._manoeuvre is not None and self._manoeuvre.name == "land"

    def receive(self, now: float, command: str, sender: Address) -> None:
        self.advance(now)
        hurried = now - self._last_taken < self._settings.command_gap and not RC.fullmatch(command)
        if hurried or self._instruments.temperature >= SHUTDOWN_C:
            return
        self._last_taken = now
        if command == "command":
            self.client, self._first_client = sender, self._first_client or sender
        if self.client is None:
            return
        self._last_command = now
        if reply := self._obey(command, sender):
            self._reply(sender, reply, after=_REPLY_S)

    def advance(self, now: float) -> None:
        while self._time < now:
            later = min(self._time + STEP_S, now)
            self._step(later - self._time)
            self._time = later

    def take_replies(self) -> list[tuple[Address, str]]:
        replies = []
        while self._replies and self._replies[0][0] <= self._time:
            replies.append(self._replies.popleft()[1:])
        return replies

    def state(self) -> str:
        pairs = "".join(f"{key}:{value};" for key, value in self._instruments.read(self.body).items())
        return f"{NO_MISSION_PAD.get(self._settings.sdk, '')}{pairs}\r\n"

    def _reply(self, sender: Address, text: str, after: float = 0.0) -> None:
        first = self._first_client if self._settings.replies_to == "first" else None
        self._replies.append((self._time + after, first or sender, text))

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
        readings = self._instruments.read(self.body)
        answers = {
            "battery?": f"{readings['bat']}\r\n",
            "time?": f"{readings['time']}s\r\n",
            "height?": f"{round(self.body.z * 10)}dm\r\n",
            "tof?": f"{readings['tof']}0mm\r\n",
            "temp?": f"{readings['templ']}~{readings['temph']}C\r\n",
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
        pause = (STILL, _AROUND_A_MOVE_S)
        self._manoeuvre = _in_legs(name, [pause, ((forward, left, up, turn), extent / MOVE_SPEED), pause])
        self._manoeuvre.waiting.append(sender)
        return None

    def _take_off(self, sender: Address) -> str | None:
        if self.flying or self.body.battery < TAKEOFF_BATTERY:
            return "error"
        stretch = self._settings.takeoff_time / sum(seconds for seconds, _ in _TAKEOFF_LEGS)
        legs = [(seconds * stretch, gain) for seconds, gain in _TAKEOFF_LEGS]
        self._manoeuvre = _in_legs("takeoff", [((0, 0, gain / time, 0), time) for time, gain in legs])
        self.flying = True
        self._instruments.zero_height()
        if self._settings.takeoff_reply == "early_error":
            return "error"
        self._manoeuvre.waiting.append(sender)
        self._manoeuvre.reply = self._settings.takeoff_reply
        return None

    def _land(self) -> Manoeuvre:
        if self._manoeuvre is None or not self.landing:
            usual = _BEFORE_SINKING_S + HOVER_HEIGHT / _SINKING_SPEED + _AFTER_TOUCHDOWN_S
            stretch = self._settings.land_time / usual
            speed = _SINKING_SPEED / stretch
            sinking: tuple[Velocity, float] = ((0, 0, -speed, 0), self.body.z / speed)
            before, after = (STILL, _BEFORE_SINKING_S * stretch), (STILL, _AFTER_TOUCHDOWN_S * stretch)
            self._manoeuvre = _in_legs("land", [before, sinking, after])
        return self._manoeuvre

    def _step(self, seconds: float) -> None:
        self._instruments.step(seconds, motors_on=self.flying)
        if self._instruments.temperature >= SHUTDOWN_C:
            self.client = None
        if not self.flying:
            self.body.rest(seconds)
            return
        if self._time - self._last_command >= AUTO_LAND_S or self.body.battery <= EMPTY_BATTERY:
            self._land()
        if self._manoeuvre is None:
            self.body.fly(self._sticks, seconds, floor=LOWEST_FLIGHT)
        else:
            self._go_on(self._manoeuvre, seconds)

    def _go_on(self, manoeuvre: Manoeuvre, seconds: float) -> None:
        while seconds >= manoeuvre.remaining:
            self.body.fly(manoeuvre.velocity, manoeuvre.remaining, floor=0.0)
            seconds -= manoeuvre.remaining
            if not manoeuvre.legs:
                for sender in dict.fromkeys(manoeuvre.waiting):
                    self._reply(sender, manoeuvre.reply)
                self.flying = not self.landing
                self._manoeuvre, self._sticks, self._last_command = None, STILL, self._time
                return
            manoeuvre.velocity, manoeuvre.remaining = manoeuvre.legs.pop(0)
        self.body.fly(manoeuvre.velocity, seconds, floor=0.0)
        manoeuvre.remaining -= seconds
