"""A profile from a stranger must not run code, read other files or crash Heed."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from onnx import TensorProto, helper, numpy_helper

from heed_node.errors import HeedError
from intent_classifiers import export
from intent_classifiers.gesture.section import Band, GestureSection
from intent_classifiers.network import Network
from intent_classifiers.parts import FORMAT, Manifest
from intent_classifiers.profile import MAX_NETWORK_BYTES, Profile
from intent_classifiers.timeline import timeline
from signal_sync.streams import Recording
from signal_sync.window import WindowShape

SECTION = GestureSection(
    streams=("emg",),
    model="default",
    commands={"wave": "hover", "unknown": "unknown"},
    band=Band(200.0, (2.0,) * 8, 4.0, {"wave": (9.0,) * 8}),
    settings={},
)
MANIFEST = Manifest(FORMAT, WindowShape(), False, SECTION)
SAMPLES = np.arange(6, dtype=np.float32).reshape(3, 2)


def graph(nodes, constants=()):
    x, y = (helper.make_tensor_value_info(name, TensorProto.FLOAT, [None, 2]) for name in "xy")
    return helper.make_graph(nodes, "test", [x], [y], constants)


def doubling():
    two = numpy_helper.from_array(np.float32([2, 2]), "two")
    return export.graph_model(graph([helper.make_node("Mul", ["x", "two"], ["y"])], [two]))


@pytest.fixture
def profile(tmp_path):
    return Profile.save(tmp_path / "me", MANIFEST, {"gesture": {"net": doubling().SerializeToString()}})


def edit(profile, change):
    path = profile.folder / "profile.json"
    data = json.loads(path.read_text())
    change(data)
    path.write_text(json.dumps(data))


def test_a_saved_profile_loads_as_it_was(profile):
    loaded = Profile.load(profile.folder)

    assert loaded.manifest == MANIFEST
    assert (loaded.network("gesture", "net")(SAMPLES) == 2 * SAMPLES).all()
    with pytest.raises(HeedError, match="has no distraction part"):
        loaded.require("distraction")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_manifest_saved_by_a_windows_editor_loads(profile, encoding):
    path = profile.folder / "profile.json"
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")

    assert Profile.load(profile.folder).manifest == MANIFEST


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda m: m.update(format=2, novelty=1), "format 2.*Update Heed"),
        (lambda m: m.update(gestures={}), "Did you mean 'gesture'"),
        (lambda m: m["window"].update(hop=0), "window.hop"),
        (lambda m: m["gesture"]["commands"].update(wave="lfet"), "Did you mean 'left'"),
        (lambda m: m["gesture"]["commands"].update(unknown="up"), "never move the drone"),
        (lambda m: m["gesture"]["commands"].pop("unknown"), "must include 'unknown'"),
        (lambda m: m["gesture"].update(streams=[]), "'streams' must be"),
        (lambda m: m["gesture"]["band"].update(quiet=[1]), "every channel"),
        (lambda m: m["gesture"]["band"].update(busy=float("nan")), "must be a number"),
    ],
)
def test_a_wrong_manifest_is_refused_with_its_cause(profile, change, complaint):
    edit(profile, change)

    with pytest.raises(HeedError, match=f"profile.json: .*{complaint}"):
        Profile.load(profile.folder)


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"\xff\xfe\x00", b"[" * 100_000], ids=["empty", "list", "binary", "deep"]
)
def test_rubbish_is_refused(profile, content):
    (profile.folder / "profile.json").write_bytes(content)

    with pytest.raises(HeedError, match=r"profile\.json"):
        Profile.load(profile.folder)


def test_a_gesture_mapped_twice_is_refused(profile):
    path = profile.folder / "profile.json"
    path.write_text(path.read_text().replace('"wave": "hover"', '"wave": "hover", "wave": "up"'))

    with pytest.raises(HeedError, match="'wave' is given twice"):
        Profile.load(profile.folder)


@pytest.mark.parametrize(
    ("part", "fields"),
    [
        ("distraction", {"model": "default", "settings": {}}),
        ("concentration", {"usable": True, "ceilings": []}),
        ("task_change", {}),
    ],
)
def test_a_headset_without_electrodes_is_refused(profile, part, fields):
    edit(profile, lambda m: m.update({part: {"streams": ["eeg"], "montage": {"floors": {}}, **fields}}))

    with pytest.raises(HeedError, match=f"in '{part}', the montage has no electrode"):
        Profile.load(profile.folder)


def test_a_manifest_that_is_a_link_is_refused(profile, tmp_path):
    path = profile.folder / "profile.json"
    path.symlink_to(path.rename(tmp_path / "outside.json"))

    with pytest.raises(HeedError, match="is a link"):
        Profile.load(profile.folder)


def test_a_profile_without_parts_has_no_timeline(tmp_path):
    empty = Profile.save(tmp_path, Manifest(FORMAT, WindowShape(), False), {})

    with pytest.raises(HeedError, match="has no part that decides"):
        timeline(empty, Recording({}))


def test_only_plain_files_of_a_sane_size_are_read(profile, tmp_path):
    (tmp_path / "outside.onnx").write_bytes(doubling().SerializeToString())
    (profile.folder / "gesture.link.onnx").symlink_to(tmp_path / "outside.onnx")
    os.mkfifo(profile.folder / "gesture.pipe.onnx")
    with (profile.folder / "gesture.huge.onnx").open("wb") as file:
        file.truncate(MAX_NETWORK_BYTES + 1)

    complaints = {
        "link": "link",
        "pipe": "special",
        "huge": "larger",
        "../outside": "cannot name",
        "no": "read",
    }
    for name, complaint in complaints.items():
        with pytest.raises(HeedError, match=complaint):
            profile.network("gesture", name)


def external_data():
    model = doubling()
    tensor = model.graph.initializer[0]
    tensor.ClearField("raw_data")
    tensor.data_location = TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value="other.bin")
    return model


def external_constant():
    constant = helper.make_node("Constant", [], ["y"], value=external_data().graph.initializer[0])
    return export.graph_model(graph([constant]))


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        (external_data(), "another file"),
        (external_constant(), "another file"),
        (
            export.graph_model(graph([helper.make_node("Gelu", ["x"], ["y"], domain="com.microsoft")])),
            "custom",
        ),
        (export.graph_model(graph([helper.make_node("Loop", ["x"], ["y"], body=doubling().graph)])), "loops"),
        (export.graph_model(graph([helper.make_node("Nonsense", ["x"], ["y"])])), "cannot be loaded"),
    ],
)
def test_a_network_may_only_compute(model, complaint):
    with pytest.raises(HeedError, match=complaint):
        Network(model.SerializeToString(), "net")


@given(st.integers(0, len(doubling().SerializeToString()) - 1))
def test_a_truncated_network_is_refused(length):
    with pytest.raises(HeedError, match=r"^net: [^\n]*$"):
        Network(doubling().SerializeToString()[:length], "net")


def test_a_network_of_the_wrong_shape_is_refused():
    network = Network(doubling().SerializeToString(), "net")

    with pytest.raises(HeedError, match="does not fit"):
        network(np.zeros((1, 3)))
    with pytest.raises(HeedError, match="5 probabilities"):
        network.probabilities(SAMPLES, 5)


def test_an_export_must_match_its_source():
    assert export.checked(doubling(), lambda x: 2 * x + 5e-5, SAMPLES)
    with pytest.raises(HeedError, match=r"by 0\.0002"):
        export.checked(doubling(), lambda x: 2 * x + 2e-4, SAMPLES)


def test_force_replaces_a_profile_and_nothing_else(profile, tmp_path):
    recording = tmp_path / "recording"
    recording.mkdir()
    (recording / "emg.csv").write_text("precious")

    with pytest.raises(HeedError, match="--force"):
        Profile.save(profile.folder, MANIFEST, {})
    with pytest.raises(HeedError, match="is not a profile"):
        Profile.save(recording, MANIFEST, {}, force=True)
    assert (recording / "emg.csv").read_text() == "precious"
    assert Profile.save(profile.folder, MANIFEST, {}, force=True).networks("gesture") == {}


@pytest.mark.parametrize("kept", ["monday/emg.csv", "notes.txt", ".git/HEAD"])
def test_force_spares_what_was_put_inside_a_profile(profile, kept):
    path = profile.folder / kept
    path.parent.mkdir(exist_ok=True)
    path.write_text("precious")

    with pytest.raises(HeedError, match=f"holds '{kept.split('/')[0]}', which would be lost"):
        Profile.save(profile.folder, MANIFEST, {}, force=True)
    assert path.read_text() == "precious"


def test_an_editors_leftovers_go_with_the_profile(profile):
    for name in ("profile.json~", ".DS_Store"):
        (profile.folder / name).touch()

    Profile.save(profile.folder, MANIFEST, {}, force=True)
    assert [path.name for path in profile.folder.iterdir()] == ["profile.json"]


def test_force_keeps_the_users_own_networks_backups_and_hidden_files(profile):
    names = [".notes", "mine.onnx", "profile.json.bak"]
    for name in names:
        (profile.folder / name).write_text(name)

    Profile.save(profile.folder, MANIFEST, {}, force=True)
    assert [(profile.folder / name).read_text() for name in names] == names


def test_flying_imports_no_training_library():
    code = (
        "import sys, intent_classifiers.gesture.classifier, intent_classifiers.gesture.default.recogniser;"
        "print(*{'sklearn', 'torch', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
