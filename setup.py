"""Installs pipelines/, sql/ and data_samples/ below ccstats, so that they add no top-level names."""

from setuptools import find_namespace_packages, setup

FOLDERS = {
    "ccstats": "ccstats",
    "ccstats.pipelines": "pipelines",
    "ccstats.sql": "sql",
    "ccstats.data_samples": "data_samples",
}

packages = list(FOLDERS)
for package, folder in FOLDERS.items():
    packages += [f"{package}.{name}" for name in find_namespace_packages(folder, exclude=["*__pycache__"])]

setup(packages=packages, package_dir=FOLDERS)
