"""Answers for a calibration that nobody is there to steer."""

from heed_cockpit.calibration.results import FINISH
from heed_cockpit.calibration.screen import Action, Screen
from heed_cockpit.calibration.screens import PAUSED
from heed_node.errors import HeedError

PATIENCE_S = 60.0
SETTLE_S = 2.0  # for the other nodes, the recorder above all, to find the signals too
MOST_RETRIES = 10
ONWARD = ("resume", "next", "start")


class Unattended:
    """It takes the usual answer, and gives up where a person would be needed."""

    def __init__(self, now: float) -> None:
        self._last_clear = self._last_blocked = now
        self._retries = 0

    def answer(self, screen: Screen, now: float) -> Action | None:
        if FINISH in screen.actions:
            return FINISH
        if blockers := [finding.text for finding in screen.findings if finding.tone == "danger"]:
            self._last_blocked = now
            if now - self._last_clear > PATIENCE_S:
                raise HeedError(blockers[0])
            return None
        self._last_clear = now
        if now - self._last_blocked < SETTLE_S:
            return None
        self._retries += screen.title == PAUSED
        if self._retries > MOST_RETRIES:
            raise HeedError("the calibration was interrupted too often. Check the devices: `heed doctor`.")
        return next((action for action in screen.actions if action.name in ONWARD), None)
