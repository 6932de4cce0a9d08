from setuptools import find_packages, setup

PACKAGE = "intent_classifiers"

setup(
    name=PACKAGE,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(exclude=["test"]),
    package_data={
        f"{PACKAGE}.distraction._eyes": ["model.onnx", "model.json"],
        f"{PACKAGE}.gesture.default": ["_base.json"],
    },
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            "gesture_classifier = intent_classifiers.gesture.node:main",
            "distraction_detector = intent_classifiers.distraction.node:main",
            "concentration_detector = intent_classifiers.concentration.node:main",
            "task_change_detector = intent_classifiers.task_change.node:main",
            "movement_detector = intent_classifiers.events.node:main",
        ]
    },
)
