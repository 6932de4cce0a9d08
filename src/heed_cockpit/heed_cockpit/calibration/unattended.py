"""Answers for a calibration that nobody is there to steer."""

from heed_cockpit.calibration.results import FINISH
from heed_cockpit.calibration.screen import Action, Screen
from heed_node.errors import HeedError

PATIENCE_S = 60.0
MOST_RETRIES = 10
ONWARD = ("resume", "next", "start")


class Unattended:
    """It takes the usual answer, and gives up where a person would be needed."""

    def __init__(self) -> None:
        self._stuck_since: float | None = None
        self._retries = 0

    def answer(self, screen: Screen, now: float) -> Action | None:
        if FINISH in screen.actions:
            return FINISH
        blockers = [finding.text for finding in screen.findings if finding.tone == "danger"]
        if not blockers:
            self._stuck_since = None
        elif self._stuck_since is None:
            self._stuck_since = now
        elif now - self._stuck_since > PATIENCE_S:
            raise HeedError(blockers[0])
        action = next((action for action in screen.actions if action.name in ONWARD), None)
        self._retries += action is not None and screen.title == "Paused"
        if self._retries > MOST_RETRIES:
            raise HeedError(
                "the calibration was interrupted too often. Check the devices with `heed doctor`."
            )
        return action
