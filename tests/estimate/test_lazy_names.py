import subprocess
import sys

import pytest

import ccstats.estimate


@pytest.mark.parametrize("package", ["ccstats.estimate", "ccstats.plan", "ccstats.ingest"])
def test_dir_shows_every_public_name_without_loading_slow_libraries(package):
    code = f"""
import sys, {package} as package
assert set(package.__all__) <= set(dir(package))
assert not {{"pandas", "scipy", "duckdb"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="has no attribute 'fit_patients'"):
        _ = ccstats.estimate.fit_patients
