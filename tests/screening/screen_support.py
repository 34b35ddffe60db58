"""Sample folders for the screening tests, and workers that misbehave on request."""

import contextlib
import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.crystals.samples import MCIF

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and file names")

# Python runs this at start-up in every process that has it on its path. A file's name picks its fate.
_SABOTAGE = """
import ctypes, os, signal, sys, time

if "screening.worker" in " ".join(sys.orig_argv):
    from symtensor.crystals import loading

    print("a greeting on standard output", flush=True)
    real = loading.load_located

    def load_located(location, name, **options):
        with open(os.environ["SCREEN_LOG"], "a") as log:
            print(os.getpid(), os.environ["OPENBLAS_NUM_THREADS"], ascii(name), file=log)
        if "segfault" in name:
            ctypes.string_at(0)
        if "killed" in name:
            os.kill(os.getpid(), signal.SIGKILL)
        if "slow" in name:
            time.sleep(600)
        if "stuck" in name:
            ctypes.PyDLL(None).sleep(600)  # holds the interpreter lock
        if "hungry" in name:
            bytes(8 * 2**30)
        if "stdin" in name:
            assert os.path.samestat(os.fstat(0), os.stat(os.devnull)) and not sys.stdin.read()
        if "faulty" in name:
            raise KeyError("unforeseen")
        os.write(1, b"noise from a library\\n")
        return real(location, name, **options)

    loading.load_located = load_located
"""


def sabotage(folder):
    """The environment variables that make workers misbehave, and log each file that they begin."""
    (folder / "sitecustomize.py").write_text(_SABOTAGE)
    (folder / "log").touch()
    paths = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(paths), "SCREEN_LOG": str(folder / "log")}


def begun(environment):
    """(process, BLAS threads, name) for each file that a sabotaged worker began."""
    return [line.split(" ", 2) for line in Path(environment["SCREEN_LOG"]).read_text().splitlines()]


def folder_of(folder, names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(MCIF)
    return folder


def plain_rows(path):
    """By file name, as a program without symtensor reads them."""
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    by_name = {os.path.basename(row["file"]): row for row in rows}
    assert len(by_name) == len(rows)
    return by_name


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def has_ended(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


@contextlib.contextmanager
def python(*arguments, environment=(), **options):
    """A Python process that is killed on the way out."""
    environment = {**os.environ, **dict(environment)}
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, **options) as process:
        try:
            yield process
        finally:
            process.kill()
