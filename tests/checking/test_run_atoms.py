"""Which atoms of the source the numbers of a run lie on, where its cell or its order of atoms is another."""

import numpy as np
import pytest

import symtensor as st
from tests.checking import programs
from tests.checking.calculations import calculation, primitive_rows
from tests.checking.programs import loaded, rows
from tests.checking.test_atomic_multipoles import (
    HEADER,
    RUN,
    assert_same,
    atomic,
    chromia,
    no_symmetry,
    poscar,
)
from tests.checking.test_tb2j import CASES, MNPT, mnpt, parameters
from tests.checking.test_whole_runs import BORN, trigonal
from tests.latex_support import compile_latex, needs_latex
from tests.shared_data import needs_shared

FLUORITE = {"Ca": (0, 0, 0), "F": (0.25, 0.25, 0.25)}
RUTILE = {"Sn": (0, 0, 0), "O": (0.3, 0.3, 0)}


def words(result):
    return " ".join(str(result).split())


@pytest.mark.slow
def test_a_primitive_run_on_a_conventional_source_keeps_its_subgroup():
    crystal = calculation(225, FLUORITE)
    run = crystal.in_cell(primitive_rows(225), 0)
    run = run._replace(born=np.multiply.outer([2.4, -1.0, -1.4], np.eye(3)))
    found = st.check(loaded(crystal.poscar()), programs.ph(run)).subgroup
    assert (found["symbol"], found["index"]) == ("F-43m1'", 2)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "order"), [(15, 4), (82, 4), (161, 6)])
def test_random_charges_obey_nothing_in_any_cell_of_the_source(number, order):
    crystal, primitive = calculation(number), primitive_rows(number)
    for seed, cell in enumerate((np.eye(3), np.diag([2, 1, 1]) @ primitive)):
        run = crystal.in_cell(primitive, seed)
        run = run._replace(born=np.random.default_rng(seed).normal(size=run.born.shape))
        found = st.check(loaded(crystal.in_cell(cell, 5).poscar()), programs.ph(run)).subgroup
        assert (found["symbol"], found["index"]) == ("P11'", order)


def born_file(heading, *charges):
    return f"{heading}\n" + rows([x * np.eye(3).ravel() for x in (4, *charges)])


@pytest.mark.slow
def test_a_born_file_that_contradicts_the_order_of_the_source_is_not_taken_silently():
    source = loaded(calculation(136, dict(reversed(RUTILE.items()))).poscar())
    assert "Caution" not in words(st.check(source, born_file("# epsilon and Z* of atoms 1 5", -2, 4)))
    for asked in ([], ["born"]):
        with pytest.raises(st.SymtensorError, match=r"names the atoms 1, 3, .* are 1, 5"):
            st.check(source, *asked, born_file("# epsilon and Z* of atoms 1 3", 4, -2))
        assert "Caution: The charges of the BORN file are far from adding up to zero" in words(
            st.check(source, *asked, born_file("14.400", 4, -2))
        )
    assert "not on the first" in words(st.check(source, born_file("# epsilon and Z* of atoms 1 6", -2, 4)))
    with pytest.raises(st.SymtensorError, match="names 3 atoms"):
        st.check(source, born_file("# epsilon and Z* of atoms 1 2 5", -2, 4))


def test_a_born_file_may_count_the_atoms_of_the_primitive_cell():
    source = loaded(calculation(225, FLUORITE).poscar())
    result = st.check(source, born_file("# epsilon and Z* of atoms 1 2", 2.4, -1.2))
    assert result.ok and "another cell than the source's. They are put on Ca, F" in words(result)
    assert result.to_numpy()[BORN][:, 0, 0] == pytest.approx([2.4, -1.2])


def test_i_is_an_imaginary_unit_in_a_table():
    text = atomic.table([atomic.random_states(3, 1)], [1])
    assert "j" in text
    assert_same(*(st.check(no_symmetry(), "multipoles", text.replace("j", unit)) for unit in "ij"))


@pytest.mark.slow
def test_charges_in_another_order_get_the_order_that_fits():
    _, run = trigonal()
    source, text = loaded(run.poscar()), programs.ph(run._replace(born=run.born[[0, 1, 2, 3, 5, 6, 4, 7, 8]]))
    pasted = "Dielectric" + text.partition("Dielectric")[2]
    for asked in ([], ["born"]):
        assert "the values of ions 5, 6, 7 would fit on ions 6, 7, 5." in words(
            st.check(source, *asked, pasted)
        )
    assert "Caution" not in words(st.check(source, text))  # It has positions.


@pytest.mark.slow
def test_multipoles_in_another_order_get_a_caution():
    crystal, atoms = chromia(highest=1)
    shown = words(st.check(crystal, "multipoles", atomic.tensmom([atoms[n] for n in (1, 0, 2, 3)], (0, 1))))
    assert "may have its atoms in another order. On Cr1, the values" in shown and "--atol" not in shown


@pytest.mark.slow
def test_only_a_small_fault_is_called_noise():
    for second, is_noise in ((4.55, True), (2.0, False)):
        text = f"{HEADER}1,0,1,2,2,0,1,1,0,-4.6\n1,1,1,2,2,0,1,1,0,{second}\n"
        shown = words(st.check("MnF2", "multipoles", text))
        assert ("noise of the run" in shown, "another order." in shown) == (is_noise, not is_noise)
    for value, is_noise in (("4.2500", True), ("-9.000", False)):
        result = st.check(mnpt(), "exchange", MNPT.replace("4.2000", value, 2))
        assert not result.ok and ("noise of the run" in words(result)) == is_noise


@needs_shared
@needs_latex
@pytest.mark.slow
def test_the_oxygen_of_the_elk_run_has_another_order(tmp_path):
    result = st.check(RUN / "OUTCAR.gz", RUN / "TMDFTUNU.OUT.gz")
    assert "ions 7, 8, 9, 10 would fit on ions 9, 10, 7, 8." in words(result) and "noise of" not in words(
        result
    )
    compile_latex(result.to_latex(), tmp_path)


@pytest.mark.slow
def test_the_input_frame_is_not_ignored_for_exchange():
    assert parameters(st.check(mnpt(), "exchange", MNPT, frame="input"))["G1_xx"] == pytest.approx(-0.4)
    tilted = loaded(calculation(123, {"Mn": (0, 0, 0), "Pt": (0.5, 0.5, 0.5)}).in_cell(np.eye(3), 0).poscar())
    with pytest.raises(st.SymtensorError, match="that of the fitted parameters"):
        st.check(tilted, "exchange", MNPT, frame="input")


@pytest.mark.slow
def test_the_bonds_of_a_run_obey_one_subgroup_in_any_cell_of_the_source():
    text = MNPT.replace("4.2000", "9.0000", 2)
    found = [
        st.check(st.load(CASES / "MnPt.vasp", supercell=n), text).subgroup for n in ((1, 1, 1), (2, 2, 1))
    ]
    assert [(each["symbol"], each["index"]) for each in found] == [("Pmmm1'", 2)] * 2


def test_an_exchange_out_is_its_own_source():
    with pytest.warns(st.SymtensorWarning, match="taken as nonmagnetic"):
        source = st.load(CASES / "MnPt.exchange.out")
    assert parameters(st.check(source, MNPT)) == pytest.approx({"J1": -8.4, "G1_xx": -0.4, "G1_yy": 0.2})
    with pytest.raises(st.SymtensorError, match="lacks its cell or its atoms"):
        st.load_bytes(MNPT[: MNPT.index("Pt1")].encode(), "exchange.out")


@pytest.mark.slow
def test_a_run_too_small_for_the_magnetic_order_gets_a_caution(tmp_path):
    (tmp_path / "POSCAR").write_text(poscar(np.diag([3, 3, 4]), Fe=[[0, 0, 0]], O=[[0.5, 0.5, 0]]))
    text = poscar(np.diag([3, 3, 8]), Fe=[[0, 0, 0], [0, 0, 0.5]], O=[[0.5, 0.5, 0], [0.5, 0.5, 0.5]])
    (tmp_path / "w.csv").write_text(f"{HEADER}1,0,1,2,2,0,1,1,0,-3\n")
    source = st.load_bytes(text.encode(), "POSCAR", magmom=[[0, 0, 3], [0, 0, -3], [0, 0, 0], [0, 0, 0]])
    assert "not those of the source" in words(st.check(source, tmp_path / "w.csv"))
