import os
from importlib.util import find_spec

import pytest

# Small matrices are faster on one thread, and parallel test workers do not then fight for cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

OF_EXTRAS = ("ase", "dash", "distributed", "matplotlib", "plotly", "yaml")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the long sweeps")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--slow") or os.environ.get("CI") == "true":
        return
    for item in items:
        if "slow" in item.keywords:
            item.add_marker(pytest.mark.skip(reason="a long sweep: pass --slow"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """The extra "test" installs no other extra. CI has them all, and there a missing one fails."""
    try:
        return (yield)
    except Exception as error:
        for each in (error, error.__context__):
            is_missing = isinstance(each, ModuleNotFoundError) and each.name in OF_EXTRAS
            if is_missing and os.environ.get("CI") != "true" and not find_spec(each.name):
                pytest.skip(f"needs {each.name}, from an optional extra")
        raise
