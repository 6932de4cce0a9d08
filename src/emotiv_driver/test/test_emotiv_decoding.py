import csv
import json
import random
from functools import cache
from itertools import chain, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emotiv_driver import layouts
from emotiv_driver.capture import read_capture
from emotiv_driver.decoder import Decoder
from emotiv_driver.keys import KEYS
from emotiv_driver.layouts import WIRE_CHANNELS
from emotiv_driver.testing.captures import CAPTURES
from emotiv_driver.testing.reports import SERIAL, encrypted, plain_reports, report_14
from heed_node.errors import HeedError
from signal_sync.streams import EPOC_CHANNELS

every_capture = pytest.mark.parametrize("capture", CAPTURES, ids=lambda capture: capture.stem[-12:])


def decode(reports, serial=SERIAL):
    """Each reading's arrival is its report's number."""
    decoder = Decoder(serial)
    return decoder, [
        reading for number, report in enumerate(reports) for reading in decoder.feed(number, report)
    ]


@cache
def sent(key, cycle, count):
    return list(islice(encrypted(plain_reports(cycle), key), count))


def noise(count, seed=0):
    generator = random.Random(seed)
    return [generator.randbytes(32) for _ in range(count)]


@every_capture
def test_real_captures_decode_to_their_tables(datasets, capture):
    decoder, readings = decode(capture.reports(datasets), capture.serial)
    assert decoder.format.key.name == capture.key
    samples = {reading.arrival: reading.sample for reading in readings}
    assert min(samples) == int(capture.table(datasets)[0]["report"])
    for row in capture.table(datasets):
        sample = samples[int(row["report"])]
        assert sample.counts == tuple(int(row[name]) for name in WIRE_CHANNELS)
        assert sample.counter == int(row["counter"])
        assert sample.battery_code == (int(row["battery_code"]) if row["battery_code"] else None)
        assert sample.electrode == (row["quality_channel"] or None)
        if sample.electrode:
            assert sample.quality == int(row["quality"])
        if row.get("battery_percent"):
            assert layouts.battery_percent(sample.battery_code) == int(row["battery_percent"])


@pytest.mark.parametrize("capture", [capture for capture in CAPTURES if capture.key == "D"])
def test_real_motion_reports_decode(datasets, capture):
    with capture.file(datasets, "expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "motion"]
    assert len(rows) > 100
    for row in rows:
        expected = tuple(int(row[f"{sensor}_{axis}"]) for sensor in ("gyro", "acc", "mag") for axis in "xyz")
        assert layouts.motion_16(bytes.fromhex(row["decrypted_hex"])) == expected


def test_an_independent_decoder_agrees_on_channels_and_all_twelve_gyro_bits(datasets):
    capture = CAPTURES[1]
    theirs = [
        json.loads(line) for line in capture.file(datasets, "upstream_decoded.jsonl").read_text().splitlines()
    ]
    readings = decode(capture.reports(datasets), capture.serial)[1]
    assert len(readings) == 200
    for reading in readings:
        packet = theirs[reading.arrival]
        assert list(reading.sample.counts) == packet["packetSensors"]
        assert reading.sample.gyro == (packet["packetGyroX"] + 1652, packet["packetGyroY"] + 1681)


@every_capture
def test_a_capture_becomes_microvolts_at_128_hz_in_the_vendors_order(datasets, capture):
    eeg = read_capture(capture.file(datasets), capture.serial).streams["eeg"]
    expected = capture.expected(datasets)
    assert (eeg.channels, eeg.rate, len(eeg)) == ((*EPOC_CHANNELS, "gyro_x", "gyro_y"), 128, capture.samples)
    np.testing.assert_allclose(eeg.values[: len(expected)], expected, atol=1e-3)
    np.testing.assert_array_equal(eeg.times, np.arange(len(eeg)) / 128)


@pytest.mark.parametrize(
    ("key", "cycle"),
    [(key.name, cycle) for key in KEYS for cycle in ((129,) if key.bits == 14 else (128, 256))],
)
def test_every_key_and_rate_is_found_and_no_sample_is_lost_meanwhile(key, cycle):
    decoder, readings = decode(sent(key, cycle, 300))
    assert (decoder.format.key.name, decoder.format.cycle) == (key, cycle)
    assert [reading.sample.counts[3] for reading in readings] == list(range(8300, 8600))


def test_key_x_is_the_published_one():
    key = KEYS[-1]
    assert (key.secret("UD2020010203dcba"), key.mask) == (b"abddbabdadcbabbc", 0x55)


@pytest.mark.parametrize("seed", range(3))
def test_random_bytes_give_nothing(seed):
    decoder, readings = decode(noise(3000, seed))
    assert readings == []
    assert decoder.no_key_fits


@every_capture
def test_the_wrong_serial_gives_nothing(datasets, capture):
    assert decode(capture.reports(datasets), "SN20120000000000")[1] == []


def test_a_change_of_key_is_detected_again_and_no_nonsense_slips_through():
    decoder, readings = decode(chain(sent("C", 129, 200), noise(500), sent("D", 256, 400)))
    assert decoder.format.key.name == "D"
    assert [reading.arrival for reading in readings] == [*range(200), *range(700, 1100)]


def test_one_corrupt_report_costs_only_itself():
    reports = sent("A", 129, 200).copy()
    reports[150] = noise(1)[0]
    decoder, readings = decode(reports)
    assert [reading.arrival for reading in readings] == [number for number in range(200) if number != 150]
    assert decoder.skipped == 1


def test_a_link_that_loses_a_fifth_still_gets_through():
    reports = [report for number, report in enumerate(sent("A", 129, 1000)) if number % 5]
    assert len(decode(reports)[1]) == len(reports)


def test_a_report_id_in_front_is_dropped():
    assert len(decode(b"\0" + report for report in sent("A", 129, 100))[1]) == 100


def test_every_first_byte_is_a_counter_or_a_battery_level():
    samples = [layouts.sample_14(report_14(byte, [0] * 14, 0)) for byte in range(256)]
    assert [sample.counter for sample in samples] == [*range(128), *[128] * 128]
    percents = [layouts.battery_percent(sample.battery_code) for sample in samples[128:]]
    assert percents == sorted(percents)
    published = {128: 0, 225: 0, 226: 1, 236: 46, 247: 99, 248: 100, 255: 100}
    assert {code: percents[code - 128] for code in published} == published


@settings(max_examples=30)
@given(st.lists(st.binary(max_size=70).filter(lambda junk: len(junk) not in (32, 33)), max_size=20))
def test_truncated_reports_are_counted_and_skipped(junk):
    reports = sent("A", 129, 80)
    decoder, readings = decode(reports[:70] + junk + reports[70:])
    assert (len(readings), decoder.skipped) == (80, len(junk))


@settings(max_examples=30)
@given(st.sampled_from([("A", 129), ("X", 128), ("D", 256)]), st.integers(1, 20), st.integers(0, 2**32))
def test_random_reports_in_mid_stream_are_counted_and_skipped(mode, count, seed):
    reports = sent(*mode, 200)
    decoder, readings = decode(reports[:150] + noise(count, seed) + reports[150:])
    # One in 256 has the very counter that is due, and no check can tell it from a sample.
    assert sum(150 <= reading.arrival < 150 + count for reading in readings) <= 1
    assert len(readings) + decoder.skipped == 200 + count
    assert len(readings) >= 199


def test_gaps_in_a_capture_stay_gaps(tmp_path, caplog):
    reports = sent("D", 256, 600)
    (tmp_path / "c.bin").write_bytes(b"".join(reports[:301] + reports[320:]) + b"cut short")
    eeg = read_capture(tmp_path / "c.bin", SERIAL).streams["eeg"]
    assert eeg.channels == EPOC_CHANNELS
    assert (eeg.times * 128).tolist() == [*range(150), *range(160, 300)]
    assert not caplog.text


def test_a_capture_that_lost_a_byte_says_that_the_rest_is_left_out(tmp_path, caplog):
    content = b"".join(sent("A", 129, 600))
    (tmp_path / "c.bin").write_bytes(content[: 256 * 32] + content[256 * 32 + 1 :])
    assert len(read_capture(tmp_path / "c.bin", SERIAL).streams["eeg"]) == 256
    assert "c.bin: is damaged in part; only 2.0 s" in caplog.text


@pytest.mark.parametrize(
    ("reports", "serial", "complaint"),
    [
        (None, SERIAL, "cannot be read: No such file"),
        ([], SERIAL, "0 reports are too few"),
        (sent("A", 129, 300), "12", "not an Emotiv serial"),
        (sent("A", 129, 300), "SN€€€€", "not an Emotiv serial"),
        (sent("A", 129, 300), "0000", "no known Emotiv key fits with serial 0000"),
        (sent("C", 129, 300) + sent("D", 256, 400), SERIAL, "changes its mode"),
    ],
)
def test_a_bad_capture_gets_one_line_that_names_it(tmp_path, reports, serial, complaint):
    if reports is not None:
        (tmp_path / "c.bin").write_bytes(b"".join(reports))
    with pytest.raises(HeedError, match=rf"c\.bin: .*{complaint}"):
        read_capture(tmp_path / "c.bin", serial)
