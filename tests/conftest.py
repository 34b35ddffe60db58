import os

import pytest

from symtensor.errors import SymtensorError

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
    except (ModuleNotFoundError, SymtensorError) as error:
        lacks_module = isinstance(error, ModuleNotFoundError) and error.name in OF_EXTRAS
        if os.environ.get("CI") != "true" and (lacks_module or 'run pip install ".[' in str(error)):
            pytest.skip(f"needs an optional extra: {error}")
        raise
