"""Each package.xml declares what its package imports, and the dependencies point one way."""

import ast
import graphlib
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

SOURCES = Path(__file__).resolve().parents[2]
PACKAGES = sorted(manifest.parent.name for manifest in SOURCES.glob("*/package.xml"))
ROS_PACKAGES = {
    *("ament_index_python", "builtin_interfaces", "cv_bridge", "diagnostic_msgs", "geometry_msgs", "launch"),
    *("launch_ros", "message_filters", "nav_msgs", "rcl_interfaces", "rclpy", "rosgraph_msgs", "sensor_msgs"),
    *("std_msgs", "std_srvs", "tf2_msgs", "visualization_msgs"),
}
# Import name to key in rosdep's python.yaml.
ROSDEP_KEYS = {
    **{
        name: f"python3-{name}"
        for name in ("aiohttp", "bleak", "hypothesis", "matplotlib", "numpy", "psutil")
    },
    **{name: f"python3-{name}" for name in ("pytest", "rich", "scipy", "serial", "sklearn", "yaml")},
    "Cryptodome": "python3-pycryptodome",
    "cv2": "python3-opencv",
    "google": "python3-protobuf",
    "hid": "python3-hidapi",
    "hidraw": "python3-hidapi",
    "mcap_ros2": "mcap-ros2-support",
    "onnxruntime": "python3-onnxruntime-pip",
    "PIL": "python3-pil",
    "rosbags": "python3-rosbags-pip",
}
# Needed, but not through an import.
NOT_IMPORTED = {"python3-pytest", "rclpy", "python3-pytest-timeout", "ros2launch", "rosidl_default_runtime"}
# rosdep has no key for these, or they are an optional extra. docs/install.md says how to get them.
FROM_PIP = {
    *("av", "djitellopy", "edfio", "onnx", "pywt", "skl2onnx", "threadpoolctl", "torch"),
    *("dbus_fast", "mcap", "playwright", "mne", "pyxdf"),
    *("backports", "compression", "lz4"),  # these come with rosbags
}


def declared(package, *tags):
    manifest = ElementTree.parse(SOURCES / package / "package.xml")
    return {element.text for tag in ("depend", "exec_depend", *tags) for element in manifest.iter(tag)}


def imported(files):
    names = set()
    for file in files:
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.split(".")[0] for name in names} - sys.stdlib_module_names


def keys_for(modules):
    return {name if name in {*ROS_PACKAGES, *PACKAGES} else ROSDEP_KEYS[name] for name in modules - FROM_PIP}


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_declares_what_it_imports(package):
    root = SOURCES / package
    sources = [*root.glob(f"{package}/**/*.py"), *root.glob("launch/*.py")]
    fixtures = [file for file in sources if "testing" in file.relative_to(root).parts]
    tests = [*root.glob("test/**/*.py"), *fixtures]
    own = {package, *(file.stem for file in tests)}
    assert keys_for(imported(set(sources) - set(fixtures)) - own) - declared(package) == set()
    assert keys_for(imported(tests) - own) - declared(package, "test_depend") == set()


@pytest.mark.parametrize("package", PACKAGES)
def test_every_declared_key_is_a_known_one(package):
    known = {*PACKAGES, *ROS_PACKAGES, *ROSDEP_KEYS.values(), *NOT_IMPORTED}
    assert declared(package, "test_depend") - known == set()


@pytest.mark.parametrize("package", sorted(set(PACKAGES) - {"gesture_msgs"}))
def test_a_package_declares_no_library_that_it_does_not_use(package):
    root = SOURCES / package
    files = [*root.rglob("*.py"), *root.glob("launch/*.py")]
    used = keys_for(imported(files) - {"setuptools", *(file.stem for file in root.glob("test/**/*.py"))})
    # Heed's own packages may be needed for their nodes alone.
    assert declared(package, "test_depend") - used - NOT_IMPORTED - set(PACKAGES) == set()


def test_dependencies_point_one_way():
    graph = {package: declared(package, "test_depend") & set(PACKAGES) for package in PACKAGES}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert (order[0], order[-1]) == ("gesture_msgs", "heed_bringup")
