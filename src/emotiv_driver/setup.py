from setuptools import find_packages, setup

PACKAGE = "emotiv_driver"

setup(
    name=PACKAGE,
    version="0.1.0",
    license="Apache-2.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/udev", ["udev/70-heed-emotiv.rules"]),
    ],
    package_data={f"{PACKAGE}.testing": ["*.c"]},
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": ["emotiv_driver = emotiv_driver.node:main"]},
)
