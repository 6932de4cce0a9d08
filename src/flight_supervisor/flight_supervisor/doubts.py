"""Reasons not to trust what the pilot seems to be asking."""

from flight_supervisor.decision import Reason, Why
from flight_supervisor.inputs import Inputs, Reading
from flight_supervisor.settings import CONCENTRATION, Settings
from heed_node._sayings import ATTENTION_UNKNOWN, NOT_SIGNS
from heed_node.vocabulary import EYES_CLOSED, HANDS_FREE, TILT

MOST_POOR_ELECTRODES = 3  # of 14; a well-worn headset often has one


def drone_fault(inputs: Inputs) -> Why | None:
    readings: dict[str, Reading] = {"link": inputs.drone, "battery": inputs.battery, "position": inputs.pose}
    for name, reading in readings.items():
        if reading.fault:
            return Why(Reason.DRONE_LINK, f"Drone {name}: {reading.fault.rstrip('.')}.")
    return None


def needed_streams(settings: Settings, inputs: Inputs) -> dict[str, Reading]:
    needed: dict[str, Reading] = {}
    if settings.mode == HANDS_FREE:
        needed["Gaze"] = inputs.gaze
        if settings.click == CONCENTRATION:
            needed["Concentration"] = inputs.concentrating
    else:
        needed["Gestures"] = inputs.arm
    if settings.mode == TILT:
        needed["Tilt"] = inputs.attitude
    if settings.headset:
        needed["Attention"] = inputs.attention
    return needed


def stream_fault(settings: Settings, inputs: Inputs) -> Why | None:
    for name, reading in needed_streams(settings, inputs).items():
        if reading.fault:
            return Why(Reason.INPUT_FAULT, f"{name}: {reading.fault.rstrip('.')}.")
    return None


def contact_fault(settings: Settings, inputs: Inputs) -> Why | None:
    """Recordings and some headsets report no contact. The classifiers also judge it, from the signal."""
    poor = inputs.poor_electrodes.value or ()
    if settings.headset and len(poor) > MOST_POOR_ELECTRODES:
        return Why(Reason.POOR_CONTACT, f"Poor contact at {', '.join(poor)}. Wet and reseat the pads.")
    return None


def fault(settings: Settings, inputs: Inputs) -> Why | None:
    return drone_fault(inputs) or contact_fault(settings, inputs) or stream_fault(settings, inputs)


def distraction(
    settings: Settings, inputs: Inputs, eyes_closed: bool, excused: tuple[str, ...] = ()
) -> Why | None:
    """`eyes_closed` is the eye camera's word."""
    signs = [EYES_CLOSED] if eyes_closed else []
    if settings.headset and (attention := inputs.attention.value) and attention.distracted:
        signs.append(attention.sign or "no clear sign of attention")
    for sign in signs:
        if sign not in excused:
            return Why(Reason.DISTRACTED, _in_words(settings, sign, eyes_closed))
    return None


def _in_words(settings: Settings, sign: str, eyes_closed: bool) -> str:
    if sign in NOT_SIGNS:
        return ATTENTION_UNKNOWN
    if sign == EYES_CLOSED and eyes_closed and settings.click == CONCENTRATION:
        return "The pilot has their eyes closed."  # as they still are after asking to take off or land
    return f"The pilot is distracted: {sign.replace('_', ' ')}."
