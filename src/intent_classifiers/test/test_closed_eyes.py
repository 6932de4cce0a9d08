"""The model learnt across people: its montages, its quick sign, its verdict, and bad calibrations."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from heads import calibration, detector, eeg, noisy, only, signs

from heed_node.errors import HeedError
from heed_recordings.sources import read_recording
from intent_classifiers.distraction._eyes.learning import Lessons, Person
from intent_classifiers.distraction._eyes.measures import INPUTS
from intent_classifiers.distraction._eyes.shipped import EyesModel, eyes_model
from intent_classifiers.distraction._eyes.sites import LAYOUTS, layout_of
from intent_classifiers.distraction._limits import CANNOT_SEE, DROWSY, UNTESTED
from intent_classifiers.distraction.detector import Detector
from intent_classifiers.distraction.training import train
from intent_classifiers.network import Network
from intent_classifiers.part import Job
from signal_sync.streams import EEG, EPOC_CHANNELS, Label, Recording

FOREHEAD = [0, 13]
FAINT_UV = 7.0


@pytest.fixture(scope="module")
def attentive():
    return eeg(20, seed=0)


@pytest.fixture(scope="module")
def flight():
    return eeg(12, (5, 7, "eyes_closed"))


@pytest.fixture(scope="module")
def trained(attentive):
    return train(Job([calibration(attentive)]))


@pytest.fixture(scope="module")
def real_head(datasets):
    """Some calibration, and the flight up to the end of its closed eyes."""
    takes = (read_recording(datasets / "flights" / "p01" / name) for name in ("calibrate", "flight"))
    return [take.streams[EEG].between(*span) for take, span in zip(takes, ((0, 20), (17, 34.2)), strict=True)]


def with_lids(stream, start, shape, columns=FOREHEAD):
    values, first = stream.values.copy(), round(start * stream.rate)
    values[first : first + len(shape), columns] += shape[:, None]
    return replace(stream, values=values)


def closing(microvolts):
    """Down in 0.15 s, then fading as the headset's filter makes it."""
    times = np.arange(512) / 128
    return microvolts * np.minimum(times / 0.15, 1) * np.exp(-times / 1.5)


def test_closing_lids_are_flagged_before_any_alpha_and_let_go_if_none_follows(trained):
    # This head has a burst of alpha of its own at about 6 s.
    verdicts = list(detector(trained).add(with_lids(eeg(13), 8, closing(120))))
    assert signs(verdicts, 1.6, 8) == signs(verdicts, 11, 13) == {""}
    assert signs(verdicts, 8.7, 9.3) == {"eyes_closed"}


def test_a_pilot_who_takes_off_with_closed_eyes_gives_the_camera_time_to_see_them(trained):
    def flagged_at(concentration):
        manifest = SimpleNamespace(distraction=trained.section, concentration=concentration)
        profile = SimpleNamespace(
            manifest=manifest, where="", network=lambda _, name: Network(trained.networks[name], name)
        )
        verdicts = Detector.load(profile).add(with_lids(eeg(6), 4, closing(120)[:256]))
        return next(verdict.time for verdict in verdicts if verdict.sign == "eyes_closed")

    assert flagged_at(SimpleNamespace(usable=True)) - flagged_at(None) == pytest.approx(0.3, abs=0.08)


@pytest.mark.parametrize(
    ("shape", "columns"),
    [
        (400 * np.hanning(50), FOREHEAD),
        (np.tile(150 * np.hanning(40), 4), FOREHEAD),
        (closing(-120), FOREHEAD),
        (closing(120), [0]),
        (closing(120), list(range(14))),
    ],
    ids=["a hard blink", "a flutter", "a look down", "one pad slips", "the reference slips"],
)
def test_what_is_not_a_closing_is_not_flagged(trained, shape, columns):
    assert signs(list(detector(trained).add(with_lids(eeg(8), 3, shape, columns))), 1.6, 8) == {""}


def test_a_burst_of_alpha_in_the_first_frame_does_not_block_the_take_off(trained):
    burst = 15 * np.sin(2 * np.pi * 10 * np.arange(64) / 128)
    assert signs(list(detector(trained).add(with_lids(eeg(4), 0.1, burst, [6, 7]))), 1.6, 4) == {""}


@pytest.mark.parametrize(
    ("names", "renamed", "limit", "too_poor"),
    [
        (("AF3", "AF4", "O1", "O2"), ("Fp1", "fp2", "PO3", "Oz"), UNTESTED, False),
        (("AF3", "AF4", "T7", "T8"), ("AF7", "AF8", "TP9", "TP10"), "too few to rely on", False),
        (EPOC_CHANNELS, [f"ch{n}" for n in range(14)], "No electrode has a 10-20 name", False),
        (("AF3", "O1", "O2"), None, "3, and it takes 4", True),
    ],
)
def test_it_uses_the_electrodes_there_are_and_says_what_they_are_worth(
    attentive, flight, names, renamed, limit, too_poor
):
    trained = train(Job([calibration(only(attentive, names, renamed))]))
    verdicts = list(detector(trained).add(only(flight, names, renamed)))
    assert (signs(verdicts, 2, 5), signs(verdicts, 7.5, 12)) == ({""}, {"eyes_closed"})
    assert limit in verdicts[-1].limit
    assert verdicts[-1].limit in trained.section.findings
    assert trained.section.too_poor == too_poor


def test_the_order_of_the_electrodes_does_not_matter():
    good = np.ones(14, bool)
    forwards, backwards = layout_of(EPOC_CHANNELS, good), layout_of(EPOC_CHANNELS[::-1], good)
    assert forwards.code == backwards.code == LAYOUTS - 1
    assert np.array_equal(forwards.pooling, backwards.pooling[::-1])


def test_faint_closed_eyes_lower_the_threshold_and_are_then_caught(trained):
    def faint(stream, start):
        return with_lids(stream, start, FAINT_UV * np.sin(2 * np.pi * 10 * np.arange(8 * 128) / 128), [6, 7])

    tested = train(Job([calibration(faint(eeg(30, seed=0), 10), (10, 18), name="eyes_closed")]))
    assert tested.section.settings["eyes"]["threshold"] < 0.95
    usual, own = (sum(v.distracted for v in detector(t).add(faint(eeg(11), 3))) for t in (trained, tested))
    assert own > usual


def test_closed_eyes_that_are_seen_leave_no_limit():
    stream = eeg(30, (10, 8, "eyes_closed"), seed=0)
    section = train(Job([calibration(stream, (10, 18), name="eyes_closed")])).section
    assert (section.scores["flagged_while_eyes_closed"], section.limit) == (1, "")
    assert section.findings[0].startswith("100% of the time with closed eyes was caught")


@pytest.mark.parametrize("name", ["eyes_closed", "distracted"])
def test_closed_eyes_that_show_nothing_are_a_limit_in_flight(name):
    trained = train(Job([calibration(eeg(30, seed=0), (10, 18), name=name)]))
    assert trained.section.limit.startswith(CANNOT_SEE)
    assert not trained.section.too_poor
    assert {verdict.limit for verdict in detector(trained).add(eeg(3))} == {trained.section.limit}


def test_noisy_and_dead_electrodes_are_named_and_left_out(attentive, flight):
    stream = noisy(attentive, 100, [2, 6])
    stream.values[:, 4] = 4200
    trained = train(Job([calibration(stream)]))
    assert "far noisier than other people's at F3, O1, and dead at T7" in trained.section.findings[-1]
    assert (len(trained.section.montage.floors), trained.section.too_poor) == (11, False)
    assert signs(list(detector(trained).add(flight)), 7, 12) == {"eyes_closed"}


@pytest.mark.parametrize(
    ("model", "microvolts", "too_poor"),
    [(None, 20, False), (None, 100, True), ("signs", 100, False)],
)
def test_noise_in_the_calibration_cannot_blind_it(real_head, model, microvolts, too_poor):
    stream, flight = real_head
    trained = train(Job([calibration(noisy(stream, microvolts))], model=model))
    verdicts = list(detector(trained).add(flight))
    assert trained.section.too_poor == too_poor
    assert "" not in signs(verdicts, 24.1, 34.2)


@pytest.mark.parametrize(("gain", "complaint"), [(0.2, "far fainter"), (4.5, "far noisier")])
def test_a_signal_far_from_its_baseline_is_not_known_until_it_comes_back(trained, gain, complaint):
    stream = eeg(16)
    stream.values[3 * 128 : 10 * 128, :14] = 4200 + gain * (stream.values[3 * 128 : 10 * 128, :14] - 4200)
    verdicts = list(detector(trained).add(stream))
    faults = [verdict.fault for verdict in verdicts if 8 < verdict.time < 10]
    assert all(faults)
    assert any(complaint in fault for fault in faults)
    assert not verdicts[-1].distracted


def test_garbage_on_one_electrode_spoils_nothing(trained, flight):
    stream = replace(flight, values=flight.values.copy())
    stream.values[300:310, 0] = 3e38
    verdicts = list(detector(trained).add(stream))
    assert (signs(verdicts, 2, 5), signs(verdicts, 7, 12)) == ({""}, {"eyes_closed"})


def test_a_calibration_with_closed_eyes_is_named_and_does_not_hide_them():
    trained = train(Job([calibration(eeg(20, (0, 20, "eyes_closed"), seed=0))]))
    assert trained.section.limit == DROWSY
    # Against such a baseline, open eyes read as workload, which takes a while to fade.
    seen = signs(list(detector(trained).add(eeg(26, (20, 6, "eyes_closed")))), 23, 26)
    assert seen - {"workload"} == {"eyes_closed"}


def test_a_network_of_another_shape_is_refused(trained):
    with pytest.raises(HeedError, match=r"^profile\.json: the distraction part does not fit"):
        detector(replace(trained, section=replace(trained.section, settings=with_usual(trained, [1.0]))))


def with_usual(trained, usual):
    return {**trained.section.settings, "eyes": {"usual": usual}}


def test_a_person_who_is_left_out_gives_the_model_no_weights(tmp_path):
    def person(seed, swapped=False):
        names = ("distracted", "attentive") if swapped else ("attentive", "distracted")
        test = eeg(12, (6, 6, "eyes_closed"), seed=seed)
        labels = (Label(0, 6, names[0]), Label(6, 12, names[1]))
        return Person.of(Recording({EEG: test.between(0, 6)}), Recording({EEG: test}, labels))

    def direction(model):
        scores = Network(model.network, "")(np.vstack([np.eye(INPUTS), np.zeros(INPUTS)]))[:, -1]
        return (scores - scores[-1]) / np.linalg.norm(scores - scores[-1])

    others, last = [person(seed) for seed in (1, 0, 2)], person(3)
    honest, lying = (Lessons([*others, one], [LAYOUTS - 1]) for one in (last, person(3, swapped=True)))
    assert direction(honest.model(last.digest)) == pytest.approx(
        direction(lying.model(last.digest)), abs=1e-3
    )
    assert direction(honest.model()) != pytest.approx(direction(lying.model()), abs=1e-2)
    honest.model().write(tmp_path)
    assert EyesModel.read(tmp_path) == honest.model()
    with pytest.raises(HeedError, match="needs 4 people or more, and has 3"):
        Lessons(others)


def test_the_shipped_model_is_what_the_code_learns(datasets):
    people = [
        Person.of(read_recording(folder / "calibrate"), read_recording(folder / "test"))
        for folder in sorted((datasets / "eyes").iterdir())
    ]
    if tuple(person.digest for person in people) != eyes_model().facts.people:
        pytest.skip("these are not the people whom it was learnt from")
    learnt, shipped = (
        Network(model.network, "")(np.eye(INPUTS))[:, -1]
        for model in (Lessons(people, [LAYOUTS - 1]).model(), eyes_model())
    )
    assert learnt == pytest.approx(shipped, abs=1e-3)
