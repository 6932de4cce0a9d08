"""The checks that arming and every take-off must pass."""

from flight_supervisor import doubts
from flight_supervisor.decision import Why
from flight_supervisor.inputs import Inputs, Phase
from flight_supervisor.settings import Settings

MISFIT = "The armband does not sit as it did. Run `heed calibrate --refit`."


def failed_checks(settings: Settings, inputs: Inputs, distraction: Why | None) -> dict[str, str]:
    """The name of each failed check, and what to do about it."""
    drone, battery, arm = inputs.drone.value, inputs.battery.value, inputs.arm.value
    failed = barred_from_real_drone(settings, inputs)
    if link := doubts.drone_fault(inputs):
        failed["drone_link"] = link.detail
    if drone and drone.phase is not Phase.LANDED:
        failed["airborne"] = "The drone is in the air. Wait for it to land."
    if drone and drone.real and drone.unguarded:
        failed["guardian"] = "Nothing would stop the drone if the bridge died. Start tello_guardian."
    if contested := inputs.contested_output or inputs.contested_input:
        failed["publishers"] = contested
    if battery is not None and battery < settings.takeoff_battery:
        failed["battery"] = f"The battery is at {battery}%. Charge it to {settings.takeoff_battery}% or more."
    if contact := doubts.contact_fault(settings, inputs):
        failed["contact"] = contact.detail
    for name, reading in doubts.needed_streams(settings, inputs).items():
        if reading.mistimed:
            remedy = "Synchronise the clocks or set separate_clocks; if they agree, lighten the load."
            failed["clocks"] = f"{name}: {reading.fault}. {remedy}"
    if stream := doubts.stream_fault(settings, inputs):
        failed["streams"] = stream.detail
    if distraction:
        failed["attention"] = distraction.detail
    # An unattended simulation is there to show how a profile does, however badly.
    if inputs.real or not settings.auto_arm:
        if arm and not arm.band_fits:
            failed["band_fit"] = MISFIT
        if settings.poor_profile:
            failed["poor_profile"] = "The profile scored too poorly to fly. Run `heed calibrate` again."
    return failed


def barred_from_real_drone(settings: Settings, inputs: Inputs) -> dict[str, str]:
    if not inputs.real:
        return {}
    barred = {}
    if inputs.replayed and not settings.allow_replay:
        barred["replay"] = "A replay or a simulated pilot is running. Stop it, or set allow_replay."
    if settings.simulated_profile:
        barred["simulated_profile"] = "The profile is the simulated pilot's. Run `heed calibrate`."
    return barred
