"""Real processes that crash, hang and are killed."""

import os
import signal
import subprocess
import sys

import pytest

import symtensor as st
from symtensor.screening import pool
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

pytestmark = posix_only


def test_a_misbehaving_file_costs_only_its_own_row(tmp_path, monkeypatch, capfd):
    environment = sabotage(tmp_path)
    for name, value in {**environment, "OPENBLAS_NUM_THREADS": "8"}.items():
        monkeypatch.setenv(name, value)
    fates = {
        "segfault": "signal 11",
        "killed": "signal 9",
        "stuck": "timed out after 3 s",
        "faulty": "KeyError",
    }
    fates |= {"hungry": "out of memory at 4 GB"} if sys.platform == "linux" else {}
    folder = folder_of(tmp_path / "in", [f"{n}{end}.cif" for n, f in enumerate(fates) for end in (f, "well")])
    summary = st.screen(folder, tmp_path / "rows.csv", "M3", workers=2, timeout=3, progress=False)
    assert (summary.ok, summary.error) == (len(fates), len(fates))
    rows = plain_rows(tmp_path / "rows.csv")
    for n, (fate, words) in enumerate(fates.items()):
        assert words in rows[f"{n}{fate}.cif"]["message"] and rows[f"{n}well.cif"]["M3"] == "2"
    assert len(begun(environment)) == len(rows)
    assert all(threads == "1" and has_ended(pid) for pid, threads, _ in begun(environment))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("stop", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_run_leaves_no_worker_and_resumes(stop, status, tmp_path):
    environment, output = sabotage(tmp_path), tmp_path / "rows.csv"
    names = ["a.cif", "b.cif", "c_slow.cif", "d.cif", "e.cif"]
    folder = folder_of(tmp_path / "in", names)
    command = ["-m", "symtensor", "screen", folder, "-o", output, "--workers", "1", "--quiet"]
    with python(*command, environment=environment, stderr=subprocess.PIPE, start_new_session=True) as run:
        wait_until(lambda: len(begun(environment)) == 3 and output.read_bytes().count(b"\n") == 3)
        with pytest.raises(st.SymtensorError, match="another run"):
            st.screen(folder, output, resume=True)
        os.killpg(run.pid, getattr(signal, stop))
        assert (run.wait(), run.stderr.read()) == (status, b"")
    wait_until(lambda: has_ended(begun(environment)[0][0]), 10)
    summary = st.screen(folder, output, resume=True, workers=1, progress=False)
    assert (summary.resumed, summary.ok) == (2, 5) and sorted(plain_rows(output)) == names


@pytest.mark.slow
def test_an_orphan_that_is_stuck_in_c_code_ends_too(tmp_path):
    environment, folder = sabotage(tmp_path), folder_of(tmp_path / "in", ["stuck.cif"])
    command = ["-m", "symtensor", "screen", folder, "-o", tmp_path / "rows.csv", "--timeout", "3", "--quiet"]
    with python(*command, environment=environment):
        wait_until(lambda: begun(environment))
    wait_until(lambda: has_ended(begun(environment)[0][0]), 30)


def test_a_process_is_reused_and_then_replaced(tmp_path, monkeypatch):
    environment = sabotage(tmp_path)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(pool, "_FILES_PER_PROCESS", 2)
    folder = folder_of(tmp_path / "in", ["a.cif", "b.cif", "c.cif"])
    assert st.screen(folder, tmp_path / "rows.csv", workers=1, progress=False).ok == 3
    first, second, third = (pid for pid, _, _ in begun(environment))
    assert first == second != third


def test_workers_that_cannot_start_end_the_run_and_blame_no_file(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os; print('no licence', flush=True); os._exit(1)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(st.SymtensorError, match=r"cannot start a worker.*no licence"):
        st.screen(folder_of(tmp_path / "in", ["a.cif"]), tmp_path / "rows.csv", progress=False)
    assert st.read_screening(tmp_path / "rows.csv") == []


def test_tasks_do_not_come_on_standard_input(tmp_path):
    """On Windows, a thread that reads it keeps another from importing SciPy."""
    environment, folder = sabotage(tmp_path), folder_of(tmp_path / "in", ["stdin.cif"])
    program = "import sys, symtensor; symtensor.screen(*sys.argv[1:], progress=False)"
    with python("-c", program, folder, tmp_path / "rows.csv", environment=environment) as run:
        assert run.wait() == 0
    assert len(begun(environment)) == 1 and plain_rows(tmp_path / "rows.csv")["stdin.cif"]["status"] == "ok"


def test_the_pipe_for_tasks_works_with_closed_standard_streams():
    child = "import sys; sys.exit(int(open(int(sys.argv[-1])).read()))"
    program = (
        "import os, sys; from symtensor.screening.channel import start_with_pipe; os.close(0); "
        f"child, pipe = start_with_pipe([sys.executable, '-c', {child!r}]); "
        "pipe.write(b'7'); pipe.close(); sys.exit(child.wait())"
    )
    with python("-c", program) as run:
        assert run.wait() == 7
