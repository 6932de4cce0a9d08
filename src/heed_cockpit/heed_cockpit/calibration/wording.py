"""What the pilot is told. The page and the terminal show the same words."""

import re

from heed_cockpit.calibration.plan import Step
from heed_node.vocabulary import CONCENTRATING, HOVER, RESTING, TAKEOFF_LAND

# By stage: its name, and what to read before it starts.
STAGES = {
    "gestures": (
        "Gestures",
        "Hold your arm out with a loose hand. At each beep make the gesture shown, hold it until the "
        "count ends, and come back. Be firm, but do not strain. In the drawings, the palm is orange.",
    ),
    "tilt": (
        "Tilt",
        "A loose hand is your clutch: while it stays loose, tilting your forearm steers. "
        "At each beep tilt it by about 30 degrees, and keep the hand loose.",
    ),
    "everyday": (
        "Everyday use",
        "Now show Heed what is not a command. Use your arm as you would on any day, and avoid the gestures.",
    ),
    "attention": (
        "Attention",
        "Watch as if you were flying. Now and then something will distract you: let it. "
        "Turn the sound on, because a chime tells you when to open your eyes.",
    ),
    "concentration": (
        "Concentration",
        "Concentrating is your click. You will rest and concentrate by turns, sometimes with closed eyes: "
        "a low tone means rest, a high one concentrate, and a chime open your eyes.",
    ),
    "gaze": (
        "Gaze",
        "Put the page on full screen, and sit as you will fly. Follow the target with your eyes alone, "
        "and keep your head still from now on.",
    ),
}

# By a step's variant or, failing that, its label: a title, and how to do it.
INSTRUCTIONS = {
    "takeoff_land": ("Take off / land", "Stretch your fingers wide."),
    "hover": ("Start here", "Arm held out, hand loose."),
    "left": ("Left", "Sweep your forearm to the left, palm first."),
    "right": ("Right", "Sweep your forearm to the right, palm first."),
    "up": ("Up", "Turn your palm up, and raise your forearm."),
    "down": ("Down", "Turn your palm down, and lower your forearm."),
    "forward": ("Forward", "Push away from you, palm facing out."),
    "backward": ("Backward", "Pull towards you, palm facing in."),
    "rotate_left": ("Rotate left", "Thumb up, then a quarter turn anticlockwise."),
    "rotate_right": ("Rotate right", "Thumb up, then a quarter turn clockwise."),
    "relax": ("Relax", "Let your arm hang at your side."),
    "to_relax": ("Relax", "Lower your arm to your side."),
    "to_hover": ("And back", "Forearm level, hand loose."),
    "arm_out": ("Arm held out", "Hold it out as you did at first, forearm level."),
    "arm_higher": ("Arm a little higher", "Raise your elbow by a hand's width, and keep your forearm level."),
    "arm_lower": ("Arm a little lower", "Drop your elbow by a hand's width, and keep your forearm level."),
    "arm_bent": ("Elbow bent", "Bring your elbow to your side, and keep your forearm level."),
    "tilt_forward": ("Tilt forward", "Hand loose: tip your forearm down."),
    "tilt_backward": ("Tilt backward", "Hand loose: tip your forearm up."),
    "tilt_left": ("Tilt left", "Hand loose: roll your forearm anticlockwise."),
    "tilt_right": ("Tilt right", "Hand loose: roll your forearm clockwise."),
    "tilt_rotate_left": ("Swing left", "Hand loose: swing your forearm to the left."),
    "tilt_rotate_right": ("Swing right", "Hand loose: swing your forearm to the right."),
    "wave": ("Wave", "Wave to somebody, and talk with your hand."),
    "type": ("Type", "Type or write on the table, away from this keyboard."),
    "phone": ("Use a phone", "Pick something up, tap it, and put it down."),
    "scratch": ("Fidget", "Scratch your head, and straighten your clothes."),
    "walk": ("Walk", "Take a few steps, and let your arms swing."),
    "attentive": ("Watch the drone", "Keep your mind on it, as if you were flying."),
    "picture": ("Who is this?", "Have a good look, and count the arms."),
    "sound": ("What is that noise?", "Listen, and try to count the notes."),
    "head_turn": ("Look around", "Turn your head one way and the other, as if somebody had called."),
    "eyes_closed": ("Close your eyes", "Keep them shut until the chime."),
    "task": ("Count backwards", "Start at 300, and take away 7 again and again."),
    "resting": ("Rest", "Let your mind go quiet."),
    "concentrating": ("Concentrate", "Multiply in your head, as hard as you can: 17 × 13, 18 × 14 ..."),  # noqa: RUF001
    "look": ("Look at the target", "Move your eyes, not your head."),
}

_VARIED = " After each round, your arm is asked into another position."
_NAME = re.compile(r"\b[a-z]+(_[a-z]+)+\b")


def _spoken(finding: str) -> str:
    """A trainer's sentence, with the names in it as the pilot knows them."""
    return _NAME.sub(
        lambda name: "take off / land" if name[0] == TAKEOFF_LAND else name[0].replace("_", " "), finding
    )


def title_of(name: str) -> str:
    known = INSTRUCTIONS.get(name) or STAGES.get(name)
    return known[0] if known else name.replace("_", " ").capitalize()


def how_to(name: str) -> str:
    return INSTRUCTIONS[name][1] if name in INSTRUCTIONS else "Make it as you did before."


def subject_of(step: Step) -> str:
    if step.label == HOVER and step.variant:
        return f"tilt_{step.variant}"
    return step.label if step.label in (RESTING, CONCENTRATING) else step.variant or step.label


def instruction(step: Step) -> tuple[str, str]:
    subject = subject_of(step)
    closed = ", eyes closed" if step.variant and subject == step.label else ""
    return title_of(subject) + closed, how_to(subject)


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"
