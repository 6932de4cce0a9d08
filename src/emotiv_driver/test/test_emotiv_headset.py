import csv
import math
import re
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from emotiv_driver.contact import Touch
from emotiv_driver.decoder import Decoder
from emotiv_driver.headset import Headset
from emotiv_driver.receiver import USB_IDS, choose_port, firmware_in
from emotiv_driver.settings import Settings
from emotiv_driver.testing.reports import SERIAL, encrypted, plain_reports, report_14, report_16
from heed_node.errors import HeedError
from heed_node.health import Level
from signal_sync.streams import EPOC_CHANNELS, joined


def wear(
    reports, key="A", count=400, keep=lambda number: True, arrival=lambda number: number / 128, **settings
):
    decoder = Decoder(SERIAL)
    numbered = enumerate(islice(encrypted(reports, key), count))
    readings = [
        r for number, report in numbered if keep(number) for r in decoder.feed(arrival(number), report)
    ]
    headset = Headset(readings[0], Settings(**settings).good_contact)
    return headset, list(headset.digest(readings))


def touches(headset):
    return {headset.electrodes.touch(name) for name in EPOC_CHANNELS}


def test_bursts_are_spread_to_the_period_and_never_stamped_after_arrival():
    eeg = joined(wear(plain_reports(129), arrival=lambda number: (number // 2 * 2 + 1) / 128)[1])
    np.testing.assert_allclose(np.diff(eeg.times), 1 / 128, atol=1e-3)
    assert (eeg.times <= (np.arange(400) // 2 * 2 + 1) / 128).all()


def test_chunks_stay_short_and_in_order_when_the_clock_jumps():
    jumps = (100, 50, 900, 0)
    _, chunks = wear(plain_reports(129), arrival=lambda number: number / 128 + jumps[number // 100])
    assert sum(map(len, chunks)) == 400
    assert all((np.diff(chunk.times) > 0).all() and np.ptp(chunk.times) < 0.1 for chunk in chunks)


def test_rate_gaps_and_unit_are_reported():
    health = wear(plain_reports(129))[0].signal_health(399 / 128)
    assert (health.level, health.values["rate_hz"], health.values["gaps"]) == (Level.OK, 128, 0)
    assert "microvolts" in health.values["unit"]
    assert "offset" in health.values["unit"]

    headset, _ = wear(plain_reports(129), keep=lambda number: number % 10 not in (4, 5))
    health = headset.signal_health(399 / 128)
    assert (health.level, health.values["gaps"], health.values["lost_samples"]) == (Level.WARN, 40, 80)
    assert re.match(r"only 10\d of 128", health.message)


def test_the_gyros_zero_is_measured():
    def nodding():
        for number in range(128):
            yield report_14(number, [8192] * 14, 0, gyro=(1775, 1643) if number < 100 else (1778, 2043))

    values = wear(nodding())[0].signal_health(1.0).values
    assert (values["gyro_zero"], values["gyro_from_zero"]) == ([1775, 1643], [3, 400])


@pytest.mark.parametrize(
    ("quality", "settings", "touch", "level"),
    [
        (450, {}, Touch.GOOD, Level.OK),
        (120, {}, Touch.POOR, Level.ERROR),
        (120, {"good_contact": 100}, Touch.GOOD, Level.OK),
        (0, {}, Touch.UNKNOWN, Level.WARN),
    ],
)
def test_contact_has_a_raw_value_a_threshold_and_unknown(quality, settings, touch, level):
    headset = wear(plain_reports(129, quality), **settings)[0]
    assert set(headset.electrodes.quality.values()) == {quality}
    assert (touches(headset), headset.electrodes.health().level) == ({touch}, level)


@pytest.mark.parametrize(("key", "cycle"), [("D", 128), ("D", 256), ("E", 128)])
@pytest.mark.parametrize(
    ("quality", "settings", "touch"),
    [
        (535, {}, Touch.POOR),
        (768, {}, Touch.POOR),
        (1644, {}, Touch.GOOD),
        (535, {"good_contact": 300}, Touch.GOOD),
        (1, {"good_contact": 0}, Touch.GOOD),
    ],
)
def test_contact_in_16_bits_has_a_scale_of_its_own(key, cycle, quality, settings, touch):
    assert touches(wear(plain_reports(cycle, quality), key, **settings)[0]) == {touch}


def test_a_real_epoc_plus_has_good_contact_where_the_vendor_shows_green(datasets):
    rows = list(csv.DictReader((datasets / "exports/emotivpro.csv").read_text().splitlines()[1:]))
    reports = [
        report_16(int(float(row["EEG.Counter"])), [32768] * 14, int(float(row["EEG.RawCq"]))) for row in rows
    ]
    for count in (300, 1000, len(rows)):
        electrodes = wear(reports, "D", count)[0].electrodes
        green = {name for name in EPOC_CHANNELS if float(rows[count - 1][f"CQ.{name}"]) == 4}
        assert green == set(EPOC_CHANNELS) - {"AF4"}
        assert {name for name in EPOC_CHANNELS if electrodes.touch(name) == Touch.GOOD} == green
        assert electrodes.health().message.startswith("poor contact at AF4.")


def test_a_headset_that_is_taken_off_is_poor_and_not_unknown():
    reports = [*islice(plain_reports(129, 450), 129), *islice(plain_reports(129, 0), 129)]
    assert touches(wear(reports)[0]) == {Touch.POOR}


def test_an_epoc_x_has_no_contact_figure_and_no_percentage():
    headset = wear(plain_reports(128, battery=74), "X")[0]
    assert touches(headset) == {Touch.UNKNOWN}
    assert all(map(math.isnan, headset.electrodes.quality.values()))
    assert headset.battery_health().values == {"code": 74, "percent": None}


def test_a_worn_headset_has_good_contact_but_for_one_electrode(datasets):
    lines = (
        (datasets / "devices/emotiv/emokit/epoc_2010_worn_decrypted_no_counter.txt").read_text().splitlines()
    )
    # The log left the counter out. The pattern of the quality figures shows that line 1042 had 0.
    bodies = [bytes.fromhex(line) for line in lines[1042:1442]]
    reports = [bytes([number % 129]) + body for number, body in enumerate(bodies)]
    health = wear(reports)[0].electrodes.health()
    assert health.level == Level.WARN
    assert sorted(health.values[name] >= 300 for name in EPOC_CHANNELS) == [False] + [True] * 13


@pytest.mark.parametrize(("code", "percent", "level"), [(240, 72, Level.OK), (233, 12, Level.WARN)])
def test_battery(code, percent, level):
    headset = wear(plain_reports(129, battery=code))[0]
    assert (headset.battery_percent, headset.battery_health().level) == (percent, level)


def listed(path, ids=USB_IDS[0], interface=1, product="Receiver Dongle L01", serial=SERIAL):
    return {
        "path": path.encode(),
        "vendor_id": ids[0],
        "product_id": ids[1],
        "interface_number": interface,
        "product_string": product,
        "serial_number": serial,
    }


@pytest.mark.parametrize("ids", [(0x1234, 0xED02), (0x21A1, 0x0001)])
def test_a_receiver_is_matched_by_ids_and_interface_whatever_its_name(ids):
    devices = [
        listed("/keyboard", ids=(0x046D, 0xC52B)),
        listed("/cable", product="EPOC+"),
        listed("/first", ids, interface=0),
        *[listed("/data", ids, product="Brain Computer Interface")] * 2,  # once for each HID usage
    ]
    assert choose_port(devices, Settings()).path == "/data"


def test_path_and_serial_can_be_given(tmp_path):
    node, link = tmp_path / "hidraw7", tmp_path / "headset"
    node.touch()
    link.symlink_to(node)
    devices = [listed(str(node), ids=(1, 2))]
    assert choose_port(devices, Settings(path=str(link))).serial == SERIAL
    assert choose_port(devices, Settings(path=str(link), serial="7891")).serial == "7891"


@pytest.mark.parametrize(
    ("devices", "settings", "complaint"),
    [
        ([], {}, "no Emotiv receiver is plugged in"),
        ([listed("/a", product="EPOC+")], {}, "no EEG over its cable"),
        ([listed("/a"), listed("/b", serial="SN1234")], {}, r"several .* /a \(UD.*/b \(SN1234\)"),
        ([listed("/a", serial="")], {}, "gives no serial number"),
        ([], {"path": "/no/hidraw9"}, "/no/hidraw9: there is no such device"),
    ],
)
def test_why_there_is_no_port(devices, settings, complaint):
    with pytest.raises(HeedError, match=complaint):
        choose_port(devices, Settings(**settings))


@pytest.mark.parametrize(
    ("report", "firmware"), [("0020 06ff 0740 00", 0x740), ("0020 06ff 07", None), ("", None)]
)
def test_firmware_number(report, firmware):
    assert firmware_in(bytes.fromhex(report)) == firmware


def test_the_udev_rule_covers_every_id_and_only_grants_access():
    text = (Path(__file__).parents[1] / "udev" / "70-heed-emotiv.rules").read_text()
    rules = [line for line in text.splitlines() if not line.startswith("#")]
    ids = [
        tuple(int(number, 16) for number in re.findall(r'ATTRS\{id\w+\}=="(\w+)"', rule)) for rule in rules
    ]
    assert ids == list(USB_IDS)
    assert set(re.findall(r'(\w+)\+?="', text)) == {"MODE", "GROUP", "TAG"}
    assert "0666" not in text
