"""Every reader's last step: a stream in Heed's units, checked against what a body can give."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import _devices, _orientation, cells, units
from heed_recordings.hints import Hints
from signal_sync.streams import EEG, EMG, HEAD_GYRO_CHANNELS, IMU, IMU_CHANNELS, Stream

WITH_FACTOR = re.compile(r"(\d*\.?\d+(?:e[-+]?\d\d?)?)?(.*)")
USUAL_SWING = (0.5, 500.0)  # microvolts within a second; less than a thousandfold apart, as units are
WILD_SWING = 5000.0
MOST_SECONDS = 200  # that are looked at
MOST_G = 4.0  # no arm keeps this up

logger = logging.getLogger(__name__)


def checked(
    name: str, stream: Stream, stated: Sequence[str], where: object, hints: Hints, order: str = ""
) -> Stream:
    """`stated` is each channel's unit as the file gives it, or nothing. `order` is as in in_order."""
    stated = [unit_key(unit) for unit in stated] or [""] * len(stream.channels)
    with np.errstate(over="ignore", invalid="ignore"):
        if name == EEG:
            return _eeg(stream, stated, where, hints)
        if name == IMU:
            imu = _imu(stream, stated, where, hints)
            return _orientation.in_order(imu, where, hints, order or _orientation.AS_NAMED)
    if (
        name == EMG
        and stream.rate <= min(_devices.MYO.rates)
        and stream.values.min() >= 0 < np.ptp(stream.values)
    ):
        logger.warning("%s: its EMG is rectified. It will not suit a profile trained on raw EMG.", where)
    return stream


def unit_key(unit: str) -> str:
    return cells.unit(f"({unit})").replace(" ", "")


def given_units(hints: Hints) -> dict[str, float]:
    """The factor to Heed's unit that --units gives for EEG, the gyro (g) and the accelerometer (a)."""
    given = {}
    known = {EEG: units.MICROVOLTS, **units.IMU_UNITS}
    for text in hints.units:
        factor, unit = WITH_FACTOR.findall(unit_key(text))[0]
        part = next((part for part in known if unit in known[part]), None)
        if part is None or part in given or not float(factor or 1):
            raise HeedError(
                f"--units {text!r:.40} is unknown or given twice. Use V, mV, uV or nV for EEG, "
                "and g or m/s2 with deg/s or rad/s for an IMU. A count's worth may lead, as in 0.51uV."
            )
        given[part] = float(factor or 1) * known[part][unit]
    return given


def swings(stream: Stream) -> NDArray[np.float64]:
    """Each channel's usual deviation within a second, which offsets, drift and spikes leave alone."""
    length = min(round(stream.rate), len(stream))
    firsts = range(0, len(stream) - length + 1, length)
    firsts = firsts[:: len(firsts) // MOST_SECONDS + 1]
    with np.errstate(over="ignore", invalid="ignore"):
        deviations = [stream.values[first : first + length].std(axis=0, dtype=float) for first in firsts]
    return np.median(np.nan_to_num(deviations), axis=0)


def _eeg(eeg: Stream, stated: Sequence[str], where: object, hints: Hints) -> Stream:
    is_electrode = np.array([name not in HEAD_GYRO_CHANNELS for name in eeg.channels])
    named = {unit for unit, electrode in zip(stated, is_electrode, strict=True) if electrode}
    if given := given_units(hints).get(EEG):
        eeg = _scaled(eeg, np.where(is_electrode, given, 1))
        hints, named = replace(hints, trusting=True), {"uv"}
    else:
        if unknown := sorted(named - {"", *units.MICROVOLTS}):
            hints.doubt(
                where, f"its EEG is in {unknown[0]!r:.30}, which is no unit of voltage", "--units UNIT"
            )
        eeg = _scaled(eeg, np.where(is_electrode, [units.MICROVOLTS.get(unit, 1) for unit in stated], 1))
        if others := sorted(unit for unit in named if units.MICROVOLTS.get(unit, 1) != 1):
            logger.info("%s: its EEG is in '%s'; converted to microvolts.", where, "', '".join(others))
    sizes = swings(eeg)[is_electrode]
    swing = float(np.median(sizes[sizes > 0])) if sizes.any() else 0.0
    found = f"its EEG swings by {swing:.2g}"
    if 0 < swing < USUAL_SWING[0] / 5:
        cause = f"{found}, which is too faint to be in microvolts"
        if named == {""}:
            cause += ", and it names no unit" + ("; volts would fit" if _usual(swing * 1e6) else "")
        hints.doubt(where, cause, "--units UNIT")
    elif swing > WILD_SWING:
        # Loose electrodes do this too, but not once a unit has multiplied them, nor a thousandfold.
        is_scaled = any(units.MICROVOLTS.get(unit, 1) > 1 for unit in named)
        wary = hints if is_scaled or swing > 100 * WILD_SWING else replace(hints, trusting=True)
        wary.doubt(where, f"{found} microvolts, far more than a brain's", "--units UNIT")
    elif named == {""} and swing and not hints.trusting:
        logger.info("%s: names no unit; its EEG has the size of microvolts, not volts.", where)
    return eeg


def in_volts(eeg: Stream, full_scale: float) -> bool:
    """For a file with no unit but a range: a dead headset is faint too, but not in a range of under 1."""
    return 0 < full_scale < 1 and _usual(float(np.median(swings(eeg))) * 1e6)


def _usual(swing: float) -> bool:
    return USUAL_SWING[0] <= swing <= USUAL_SWING[1]


def _imu(imu: Stream, stated: Sequence[str], where: object, hints: Hints) -> Stream:
    given = given_units(hints)
    scales = [
        given.get(name[0]) or units.IMU_UNITS.get(name[0], {}).get(unit, 1.0)
        for name, unit in zip(IMU_CHANNELS, stated, strict=True)
    ]
    imu = units.in_si(_scaled(imu, np.array(scales)), where, settled=given.keys())
    sizes = np.linalg.norm(imu.values[:, units.ACCELERATION].astype(float), axis=1)
    size = float(np.median(np.nan_to_num(sizes)))
    cause = f"its acceleration is usually {size:.3g}, where gravity is 9.81 m/s2"
    if size > MOST_G * units.GRAVITY and "a" not in given:
        hints.doubt(where, cause, "--units UNIT")
    elif not units.ONE_G[0] < size / units.GRAVITY < units.ONE_G[1]:
        logger.warning("%s: %s.", where, cause)
    return imu


def _scaled(stream: Stream, scales: NDArray) -> Stream:
    return (
        stream if (scales == 1).all() else replace(stream, values=stream.values * scales.astype(np.float32))
    )
