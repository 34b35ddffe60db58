"""The tables of WannierBerri, postw90 and BoltzWann."""

import itertools
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import symtensor as st
from tests.checking.claimed import random_turn, turned
from tests.checking.programs import loaded, rows
from tests.crystals.readers import vasp_runs
from tests.shared_data import DATA, needs_shared

CASES = Path(__file__).parents[1] / "cases" / "outputs"
AXES = random_turn(5)
ENERGIES = np.array([1.0, 2.0])
UNIAXIAL = AXES @ np.diag([1.0, 1, -2]) @ AXES.T
HALL = AXES @ np.array([[0, 1.0, 0], [-1, 0, 0], [0, 0, 0]]) @ AXES.T
SYMMETRIC = ([0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2])  # xx yy zz xy xz yz
DUAL = ([1, 2, 0], [2, 0, 1])  # yz zx xy


@cache
def polar(is_magnetic=False):
    """A crystal of 4mm, or of 4m'm', whose four-fold axis is oblique to its Cartesian axes."""
    text = vasp_runs.poscar("Fe O", "1 1", np.diag([3, 3, 5]) @ AXES.T, np.array([[0, 0, 0], [0, 0, 0.4]]))
    return loaded(text, magmom=" ".join(map(str, [*AXES[:, 2], 0, 0, 0]))) if is_magnetic else loaded(text)


def table(*columns):
    return rows(np.column_stack(columns), "{:17.8e}")


def scaled(tensor):
    return np.multiply.outer(ENERGIES, tensor)


def wannierberri(comment, tensor):
    labels = " ".join(map("".join, itertools.product("xyz", repeat=tensor.ndim)))
    values = scaled(tensor.ravel()).view(float)
    return f"#### {comment}\n####   | Output\n#  Efermi  {labels} {labels}\n{table(ENERGIES, values, values)}"


@pytest.mark.parametrize(
    ("group", "tensor", "name", "other"),
    [
        ("321'", "berry-curvature-dipole", "dipole.dat", "3m1'"),
        ("4/mm'm'", "anomalous-hall", "hall.dat", "4/mmm1'"),
        ("m-3m1'", "conductivity", "elcond.dat", None),
    ],
)
def test_the_cases(group, tensor, name, other):
    assert st.check(group, tensor, CASES / name) and st.check(group, CASES / name)
    assert other is None or not st.check(other, tensor, CASES / name)


def test_the_hall_tensor_is_a_vector():
    assert st.check(polar(True), "anomalous-hall", HALL[DUAL], frame="input")
    assert st.check("4/mm'm'", "anomalous-hall", "energy x y z\n1 0 0 2.5\n2 0 0 3.5")
    text = wannierberri("Anomalous Hall conductivity (:math:`S/m`)", HALL[DUAL])
    assert st.check(polar(True), text).to_dict()["quantities"][1]["unit"] == "S/m"
    assert st.check(polar(), text).subgroup["symbol"] == "P4m'm'"


def test_complex_columns_and_an_archive(tmp_path):
    sigma = UNIAXIAL + (1 + 2j) * HALL
    text = wannierberri("calculator not described", sigma)
    assert st.check(polar(True), "conductivity", text).to_numpy()["conductivity"] == pytest.approx(
        scaled(sigma)
    )
    with pytest.raises(st.SymtensorError, match="does not say which property"):
        st.check(polar(True), text)
    data = np.array([scaled(sigma)] * 3)
    data[2, 1] += np.diag([1, 0, 0])
    path, unsafe = tmp_path / "Fe-opt_conductivity_iter-0000.npz", np.array({"factor": 1})
    energies = {"Energies_0": [5, 6, 7], "Energies_1": ENERGIES}
    np.savez(path, E_titles=["Efermi", "Omega"], data=data, transformTR=unsafe, **energies)
    assert [part["label"] for part in st.check(polar(True), path).parts if not part["ok"]] == [
        "Efermi 7, Omega 2"
    ]
    np.savez(path, energy=ENERGIES, sigma=scaled(sigma))
    assert st.check(polar(True), "conductivity", path, frame="input")
    np.savez(path, E_titles=["Efermi"], data=unsafe)
    with pytest.raises(st.SymtensorError, match='numbers named "data"'):
        st.check(polar(), path)


def test_the_six_columns_of_boltzwann_are_a_symmetric_tensor():
    heading = "# Mu(eV) Temp(K) ElCond_xx ElCond_xy ElCond_yy ElCond_xz ElCond_yz ElCond_zz\n"
    values = scaled(UNIAXIAL[[0, 0, 1, 0, 1, 2], [0, 1, 1, 2, 2, 2]])
    assert st.check(polar(), heading + table(ENERGIES, [300, 300], values))
    assert not st.check("4/mm'm'", "conductivity", heading + "1 300 5 1 5 0 0 7\n")


def test_the_gyrotropic_tables():
    heading = " #the D tensor -- Eq. 2\n # EFERMI(eV)  omega(eV)  xx yy zz xy xz yz x y z\n"
    block = table(ENERGIES, [0, 0], scaled([*0 * UNIAXIAL[SYMMETRIC], *HALL[DUAL]]))
    result = st.check(polar(), f"{heading}{block}\n\n{heading}{block}")
    assert result and result.to_numpy()["berry-curvature-dipole"][0] == pytest.approx(HALL)
    gamma = np.zeros((3, 3, 3))
    gamma[1, 2, 1] = gamma[0, 2, 0] = 1
    gamma = turned(gamma - gamma.swapaxes(0, 1), AXES)[DUAL]
    columns = scaled([*gamma[SYMMETRIC], gamma[2, 1], gamma[2, 0], gamma[1, 0]])
    heading = " # EFERMI(eV)  omega(eV)  yzx zxy xyz yzy yzz zxz xyy yzz zxx\n"
    assert st.check(polar(), heading + table(ENERGIES, [0, 0], columns))


def test_files_that_only_their_names_explain(tmp_path):
    (scan := tmp_path / "Fe-ahc-fermiscan.dat").write_text(table(ENERGIES, scaled(HALL[DUAL])))
    assert st.check(polar(True), scan) and not st.check(polar(), "anomalous-hall", scan)
    for part, tensor, pairs in (("S", UNIAXIAL, SYMMETRIC), ("A", HALL, DUAL)):
        for i, j in zip(*pairs):
            path = tmp_path / f"Fe-kubo_{part}_{'xyz'[i]}{'xyz'[j]}.dat"
            path.write_text(table(ENERGIES, scaled(tensor[i, j]), scaled(2 * tensor[i, j])))
    found = st.check(polar(True), path).to_numpy()["conductivity"]
    assert found == pytest.approx(scaled((1 + 2j) * (UNIAXIAL + HALL)))
    (tmp_path / "Fe-kubo_S_yy.dat").unlink()
    with pytest.raises(st.SymtensorError, match=r"kubo_S_yy.*is not there"):
        st.check(polar(True), path)
    shift = np.einsum("i,jk->ijk", AXES[:, 2], UNIAXIAL)
    for i, (j, k) in itertools.product(range(3), zip(*SYMMETRIC)):
        path = tmp_path / f"Fe-sc_{'xyz'[i]}{'xyz'[j]}{'xyz'[k]}.dat"
        path.write_text(table(ENERGIES, scaled(shift[i, j, k])))
    assert st.check(polar(), path).to_numpy()["shift-current"] == pytest.approx(scaled(shift))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:-7], "cut short"),
        (lambda text: text[:-18], "line 5 has 6 numbers"),
        (lambda text: text + "3.0 0 0 NaN 0 0 0\n", "line 6: a number is not finite"),
        (lambda text: text + "3.0 0 0 ***** 0 0 0\n", "is no row of numbers"),
        (lambda text: text + wannierberri("Ohmic", UNIAXIAL), "another table starts"),
    ],
)
def test_a_damaged_table_is_refused(edit, message):
    with pytest.raises(st.SymtensorError, match=message):
        st.check("1", edit(wannierberri("Anomalous Hall conductivity", HALL[DUAL])))


@needs_shared
@pytest.mark.slow
def test_real_tables():
    folder = DATA / "runs" / "transport"
    chiral = sorted(folder.glob("wannierberri*"))
    assert [st.check("32'", path).ok for path in chiral] == [True] * 3
    assert [st.check("3m1'", path).ok for path in chiral] == [False, False, True]
    # The grids of these test runs are far too coarse for their symmetry.
    coarse = {"Fe-ahc-fermiscan.dat": "4/mm'm'", "Si-boltzwann.dat": "m-3m", "Te-gyrotropic-D.dat": "32"}
    assert not any(st.check(group, folder / name) for name, group in coarse.items())
