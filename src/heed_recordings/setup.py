from setuptools import find_packages, setup

PACKAGE = "heed_recordings"

setup(
    name=PACKAGE,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(exclude=["test"]),
    package_data={f"{PACKAGE}.report": ["*.css", "*.js"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
    ],
    extras_require={"test": ["hypothesis", "mcap", "mcap-ros2-support", "pytest"]},
    entry_points={
        "console_scripts": [
            "markers = heed_recordings.markers.node:main",
            "player = heed_recordings.player:main",
            "recorder = heed_recordings.recorder:main",
        ]
    },
)
