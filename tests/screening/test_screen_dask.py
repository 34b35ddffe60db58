"""A real scheduler and two worker processes, all on the loopback interface."""

import contextlib
import importlib.util
import json
import socket
import subprocess
import sys

import pytest

import symtensor as st
from symtensor.screening import cluster
from tests.crystals.samples import POSCAR
from tests.screening.screen_support import (
    begun,
    folder_of,
    has_ended,
    plain_rows,
    posix_only,
    python,
    sabotage,
    wait_until,
)

needs_dask = pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="needs the dask extra")
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextlib.contextmanager
def started(kind, folder, *arguments, environment=()):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = ["-m", "dask", kind, *arguments, *LOCAL]
    with python(
        *command, environment={"TMPDIR": str(folder), **dict(environment)}, cwd=folder, **quiet
    ) as run:
        yield run


@contextlib.contextmanager
def scheduler_in(folder):
    card = folder / "scheduler.json"
    with started("scheduler", folder, "--port", "0", "--scheduler-file", card) as process:
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        yield process, json.loads(card.read_text())["address"]


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The address and the workers' environment. One worker has a nanny, and so is a daemon process."""
    from distributed import Client

    folder = tmp_path_factory.mktemp("cluster")
    environment = sabotage(folder)
    with contextlib.ExitStack() as stack:
        _, address = stack.enter_context(scheduler_in(folder))
        for nanny in ("--nanny", "--no-nanny"):
            worker = started("worker", folder, address, nanny, "--nthreads", "1", environment=environment)
            stack.enter_context(worker)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, environment


@needs_dask
@posix_only
@pytest.mark.slow
def test_a_cluster_gives_the_same_rows_and_loses_only_those_of_bad_files(dask, tmp_path, monkeypatch, capfd):
    from distributed import Client

    address, environment = dask
    # The paths are relative, and mean nothing in the workers' folder.
    monkeypatch.chdir(folder_of(tmp_path, ["in/segfault.cif", "in/slow.cif"]))
    folder_of(tmp_path, [f"in/{n}.cif" for n in range(20)])
    (tmp_path / "in/POSCAR").write_text(POSCAR)
    (tmp_path / "in/INCAR").write_text("MAGMOM = 4.6 -4.6 4*0")
    options = {"tensors": "M3", "axis": "c", "progress": False}
    with Client(address, set_as_default=False) as client:
        workers = client.nthreads()
        st.screen("in", "far.csv", scheduler=address, timeout=3, **options)
        assert client.nthreads() == workers
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert capfd.readouterr() == ("", "")
    st.screen("in", "near.csv", workers=1, **options)
    far, near = plain_rows("far.csv"), plain_rows("near.csv")
    assert (
        len(far) == len({name for _, _, name in begun(environment)}) == 23
        and far["POSCAR"]["bns"] == "136.499"
    )
    assert {name for name in near if near[name] != far[name]} == {"segfault.cif", "slow.cif"}
    assert "signal 11" in far["segfault.cif"]["message"] and "timed out" in far["slow.cif"]["message"]
    assert st.screen("in", "far.csv", scheduler=address, resume=True, **options).resumed == 23
    wait_until(lambda: all(map(has_ended, {pid for pid, _, _ in begun(environment)})), 30)


@needs_dask
@posix_only
def test_workers_of_another_release_are_refused(dask, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "VERSION", "0.0.0")
    with pytest.raises(st.SymtensorError, match="install the same"):
        st.screen(folder_of(tmp_path, ["a.cif"]), tmp_path / "rows.csv", scheduler=dask[0], progress=False)
    assert st.read_screening(tmp_path / "rows.csv") == []


@needs_dask
def test_an_empty_cluster_is_announced_and_a_lost_one_ends_the_run(tmp_path):
    folder, output = folder_of(tmp_path / "in", ["a.cif"]), tmp_path / "rows.csv"
    with scheduler_in(tmp_path) as (scheduler, address):
        command = ["-m", "symtensor", "screen", folder, "-o", output, "--scheduler", address, "--quiet"]
        with python(*command, stderr=subprocess.PIPE, text=True) as run:
            assert "has no workers" in run.stderr.readline()
            scheduler.kill()
            assert run.wait(30) == 2
            (line,) = run.stderr.readlines()
    assert "--resume" in line and st.read_screening(output) == []


@needs_dask
def test_an_unreachable_scheduler_is_refused_before_anything_is_written(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed, socket.socket() as silent:
        for each in (closed, silent):
            each.bind(("127.0.0.1", 0))
        silent.listen()
        addresses = [f"tcp://127.0.0.1:{each.getsockname()[1]}" for each in (closed, silent)]
        for address in [*addresses, "tcp://127.0.0.1:port", "unknown://127.0.0.1", ""]:
            with pytest.raises(st.SymtensorError, match="address"):
                st.screen(folder_of(tmp_path, ["a.cif"]), tmp_path / "rows.csv", scheduler=address)
    assert not (tmp_path / "rows.csv").exists() and capfd.readouterr() == ("", "")


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(st.SymtensorError, match="dask extra"):
        st.screen(folder_of(tmp_path, ["a.cif"]), tmp_path / "rows.csv", scheduler="tcp://127.0.0.1:1")
    assert not (tmp_path / "rows.csv").exists()
