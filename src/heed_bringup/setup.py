from pathlib import Path

from setuptools import find_packages, setup

PACKAGE = "heed_bringup"

setup(
    name=PACKAGE,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(exclude=["test"]),
    package_data={f"{PACKAGE}.bench.faults": ["*.c"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        *(
            (f"share/{PACKAGE}/{folder}", sorted(str(path) for path in Path(folder).glob("*.*")))
            for folder in ("launch", "rviz", "rqt")
        ),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": ["heed = heed_bringup.cli:main", "open_rqt = heed_bringup.open_rqt:main"]
    },
)
