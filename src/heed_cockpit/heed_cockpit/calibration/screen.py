"""What is in front of the pilot, as plain data. The page draws it, and the terminal prints it."""

from dataclasses import dataclass

from heed_cockpit.calibration.signals import Finding


@dataclass(frozen=True)
class Action:
    name: str
    label: str
    subjects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tile:
    """A gesture or a stage, with its drawing."""

    name: str
    title: str
    caption: str = ""
    tone: str = "plain"
    action: str = ""  # what choosing it does


@dataclass(frozen=True)
class Screen:
    stage: str
    title: str
    text: str = ""
    kicker: str = ""  # a few words above the title
    tone: str = "plain"
    exhibit: str = ""  # a drawing's name, or one of: fit, tiles, target, flight, regions
    target: tuple[float, float] | None = None
    tiles: tuple[Tile, ...] = ()
    findings: tuple[Finding, ...] = ()
    actions: tuple[Action, ...] = ()  # the first is the usual one
    seconds: float | None = None  # left on the countdown
    share: float | None = None  # of the bar that is filled
    sound: str = ""  # played once, as the screen appears
    footnote: str = ""

    def offers(self, action: str, subjects: tuple[str, ...]) -> bool:
        offered = [(each.name, each.subjects) for each in self.actions]
        offered += [(tile.action, (tile.name,)) for tile in self.tiles if tile.action]
        return (action, subjects) in offered
