"""One module for each command of `heed`.

A module's docstring is its help. It has an EXAMPLE, `add_arguments(parser)` and `run(arguments)`,
which returns the exit status. Only the module of the chosen command is imported.
"""

DESCRIPTION = """Fly a Tello by gesture. It hovers whenever it is not sure that you meant one.

In a checkout, `./heed setup [--torch]` only installs and builds, and
`./heed run PROGRAM...` runs any program in Heed's environment."""
EXAMPLE = "heed demo"
SUMMARIES = {
    "demo": "watch a simulated pilot fly the simulated drone",
    "calibrate": "record a pilot's gestures and attention, and train their profile",
    "pilots": "list, choose, rename, export or remove the pilots of this rig",
    "doctor": "check the set-up and the hardware",
    "fly": "fly live",
    "train": "build a profile from recordings",
    "predict": "print the decisions that a profile makes on a recording",
    "evaluate": "score a profile against labelled recordings",
    "replay": "fly the simulated drone from a recording",
    "convert": "turn any supported file into a recording folder, a bag or EDF+",
    "inspect": "say what a recording holds, and draw its signals",
    "report": "show what happened in a recorded flight, and why",
    "pupils": "find the pupil in eye images",
    "bench": "measure accuracy, latency, faults, endurance or a course",
    "test": "run the tests, the linter and the type checker",
}
