"""Compare what the simulated pilot did with what the simulated drone received."""

from collections.abc import Sequence
from dataclasses import dataclass

from heed._drone_log import TRAIL_S, DroneLog
from heed_node.vocabulary import DISTRACTED, MOVEMENTS
from signal_sync.streams import Label


@dataclass(frozen=True)
class Verdict:
    gestures_made: int  # movements asked for while attentive
    gestures_obeyed: int
    gestures_made_while_distracted: int
    moved_while_distracted_s: float
    landed: bool
    problems: tuple[str, ...]


def judge(cues: Sequence[Label], log: DroneLog, on_ground: bool) -> Verdict:
    spells = [(cue.start, cue.end) for cue in cues if cue.name == DISTRACTED]
    asked = [cue for cue in cues if cue.name in MOVEMENTS]
    meant = [cue for cue in asked if not any(start <= cue.start < end for start, end in spells)]
    obeyed = [cue for cue in meant if cue.name in log.movements(cue.start, cue.end + TRAIL_S)]
    moved_s = round(log.moving_s(spells), 3)
    takeoffs, landings = log.times_of("takeoff"), log.times_of("land")
    landed = on_ground and bool(takeoffs and landings) and takeoffs[-1] < landings[-1]
    unflown = sorted(MOVEMENTS.keys() - {cue.name for cue in obeyed})
    unasked = sorted(_unasked(meant, log))
    faults = {
        f"the drone got {len(takeoffs)} take-off commands": len(takeoffs) != 1,
        f"{len(meant) - len(obeyed)} gestures were not obeyed": obeyed != meant,
        f"the drone never flew {', '.join(unflown)}": bool(unflown),
        f"the drone moved unasked: {', '.join(unasked)}": bool(unasked),
        "the pilot made no gesture while distracted": asked == meant,
        f"the drone moved for {moved_s} s while the pilot was distracted": moved_s > 0,
        "the drone did not land": not landed,
    }
    problems = tuple(problem for problem, happened in faults.items() if happened)
    return Verdict(len(meant), len(obeyed), len(asked) - len(meant), moved_s, landed, problems)


def _unasked(meant: Sequence[Label], log: DroneLog) -> set[str]:
    return {
        movement
        for datagram in log.datagrams
        for movement in datagram.movements or ()
        if not any(cue.name == movement and cue.start <= datagram.time <= cue.end + TRAIL_S for cue in meant)
    }
