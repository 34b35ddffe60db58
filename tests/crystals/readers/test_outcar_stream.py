"""The one pass over an OUTCAR."""

import bz2
import gzip
import lzma
import tracemalloc

import numpy as np
import pytest

from symtensor import SymtensorError
from symtensor.crystals.readers.outcar import is_outcar, read_run
from symtensor.crystals.readers.stream import numbered_lines
from tests.crystals.readers import vasp_runs as vasp
from tests.shared_data import DATA, needs_shared

MOVED = vasp.RUTILE + np.outer([0, 0, 1, 0, 0, 0], [0.01, 0, 0])
TWO_STEPS = vasp.step() + vasp.step([4, 3, 0, 0, 0, 0], 1.1 * vasp.LATTICE, MOVED) + vasp.END


def run_of(text):
    return read_run(numbered_lines(text.encode()))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_lines_are_the_same_however_the_file_is_saved(pack, encoding, end):
    lines = [f"line {n}" if n % 7 else "" for n in range(1, 30000)]
    data = pack(end.join(lines).encode(encoding))
    assert list(numbered_lines(data)) == list(enumerate(lines, 1))


def test_a_damaged_archive_and_an_endless_line_are_refused():
    with pytest.raises(SymtensorError, match="gzip file is damaged"):
        list(numbered_lines(gzip.compress(vasp.outcar().encode())[:-30]))
    with pytest.raises(SymtensorError, match="a line is longer"):
        list(numbered_lines(b"x" * 5_000_000))


def test_memory_does_not_grow_with_the_file(tmp_path):
    path = tmp_path / "OUTCAR.gz"
    path.write_bytes(gzip.compress((vasp.header() + ("x" * 999 + "\n") * 40_000 + TWO_STEPS).encode(), 1))
    tracemalloc.start()
    run = read_run(numbered_lines(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.steps == 2 and peak < 4e6


def test_a_relaxation_is_about_its_last_geometry_and_a_phonon_run_about_its_first():
    run = run_of(vasp.header(IBRION=2) + TWO_STEPS)
    assert run.potentials == ("Mn_pv",) * 2 + ("F",) * 4
    assert np.allclose(run.reference.lattice, 1.1 * vasp.LATTICE)
    assert np.allclose(run.reference.positions, MOVED, atol=1e-5)
    assert run.reference.moments.tolist() == [4, 3, 0, 0, 0, 0]
    step = run_of(vasp.header(IBRION=6) + TWO_STEPS).reference
    assert np.allclose(step.positions, vasp.RUTILE) and step.moments.tolist() == vasp.ANTIPARALLEL


def test_a_file_cut_anywhere_keeps_geometry_and_moments_of_one_step():
    start, seen = vasp.header(IBRION=2) + vasp.step(), set()
    for length in range(len(vasp.step()), len(TWO_STEPS), 7):
        run = run_of(start + TWO_STEPS[len(vasp.step()) : length])
        moments, positions = ([4, 3], MOVED) if run.steps == 2 else ([4.6, -4.6], vasp.RUTILE)
        assert run.last.moments[:2].tolist() == moments
        assert np.allclose(run.last.positions, positions, atol=1e-5)
        seen.add(run.steps)
    assert seen == {1, 2}


def test_f_columns_wide_numbers_and_the_primitive_cell_of_vasp_6():
    lattice = np.array([[4.87, 0, 0], [0, 4.87, 0], [-14.61, -14.61, 103.31]])
    primitive = vasp.cell(np.eye(3)) + " position of ions in fractional coordinates\n 0.0 0.0 0.0\n"
    text = vasp.header(lattice=lattice, echo=primitive) + vasp.step(lattice=lattice, orbitals="spdf")
    run = run_of(text)
    assert np.allclose(run.first.lattice, lattice) and run.last.moments.tolist() == vasp.ANTIPARALLEL


def test_overflowed_numbers_are_refused_with_their_line():
    with pytest.raises(SymtensorError, match=r"line \d+: .*\*\*\*.* moment of atom 1"):
        run_of(vasp.outcar().replace("   4.600", " *******"))


def test_a_poscar_is_no_outcar_whatever_its_title():
    assert is_outcar(vasp.outcar())
    for title in ("vasp.6.4.2", "POTCAR: PAW_PBE Mn"):
        assert not is_outcar(vasp.poscar().replace("title", title))


@needs_shared
def test_a_real_run_agrees_with_ase():
    ase_io = pytest.importorskip("ase.io")
    path = DATA / "vasp" / "OUTCAR.LiNi2O4.gz"
    step, atoms = read_run(numbered_lines(path)).last, ase_io.read(path, format="vasp-out")
    assert np.allclose(step.positions @ step.lattice, atoms.positions)
    assert np.allclose(step.moments, atoms.get_magnetic_moments())
