from setuptools import find_packages, setup

PACKAGE = "myo_driver"

setup(
    name=PACKAGE,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/udev", ["udev/70-heed-myo.rules"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["myo_driver = myo_driver.node:main"]},
)
