"""`check SOURCE exchange exchange.out`: all bonds of TB2J, and their parameters in our convention."""

import json
from functools import cache

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from tests.shared_data import DATA, ROOT, needs_shared

CASES = ROOT / "tests" / "cases" / "outputs"
MNPT = (CASES / "MnPt.exchange.out").read_text()
TILT = np.linalg.qr(np.random.default_rng(5).normal(size=(3, 3)))[0]
TILT *= np.linalg.det(TILT)


@cache
def mnpt():
    return st.load(CASES / "MnPt.vasp")


def exchange_out(name, found, values, hand=1, shift=0.37):
    """Write a model of `bonds` as TB2J would, in other axes, with another origin and order of atoms.

    With the hand -1 the crystal is inverted, which leaves the matrix of each bond as it is.
    """
    structure, arrays = as_crystal(name).structure, found.to_numpy(values)
    lattice, positions = structure.lattice @ TILT, hand * structure.positions + shift
    names = [f"{who[0][0]}{n}" for n, who in enumerate(structure.occupants, 1)]
    lines = ["Cell (Angstrom):", *(" ".join(f"{x:.8f}" for x in row) for row in lattice), "", "Atoms:"]
    lines.append("Atom_number x y z w_charge M(x) M(y) M(z)")
    lines += [f"{a} {x:.8f} {y:.8f} {z:.8f} 5 0 0 1" for a, (x, y, z) in zip(names, positions @ lattice)][
        ::-1
    ]
    lines += ["Total 1 2 3 4", "=" * 9, "Exchange:", "i j R J_iso(meV) vector distance(A)"]
    axes = np.array(found.frame.axes) @ TILT
    ends = [np.abs(structure.positions - x).sum(axis=1).argmin() for x in np.array(found.positions)]
    for pair, cell, matrix in zip(arrays.atoms, hand * arrays.cells, -axes.T @ arrays.matrices @ axes / 2):
        for (i, j), R, J in ((pair, cell, matrix), (pair[::-1], -cell, matrix.T)):
            vector, isotropic = (positions[ends[j]] + R - positions[ends[i]]) @ lattice, np.trace(J) / 3 - 0.1
            moriya = (J - J.T)[[1, 2, 0], [2, 0, 1]] / 2
            lines += [
                "-" * 88,
                "   {} {} ({:3}, {:3}, {:3}) {:.4f} ({:.3f}, {:.3f}, {:.3f}) 1.0".format(
                    names[ends[i]], names[ends[j]], *R, isotropic, *vector
                ),
                f"J_iso: {isotropic:.4f}",
                "[Testing!] DMI: ({:7.4f} {:7.4f} {:7.4f})".format(*moriya),
                "[Testing!]J_ani:",
                np.array_str((J + J.T) / 2 - isotropic * np.eye(3), precision=3, suppress_small=True),
                "Combined J tensor (meV) [J = Jiso*I + DMI_antisymmetric + Jani_symmetric]:",
                np.array_str(J, precision=3, suppress_small=True),
                "Orbital contributions:\n isotropic J:\n [[1. 2.]\n [3. 4.]]\nDMI x:\n[[1. 2.]\n [3. 4.]]",
            ]
    return "\n".join(lines)


def parameters(result):
    return result.to_dict()["exchange"]["parameters"]


def test_the_parameters_have_our_sign_and_count_each_bond_once(capsys):
    arguments = [str(CASES / "MnPt.vasp"), "exchange", str(CASES / "MnPt.exchange.out"), "--format", "json"]
    for each in (arguments, arguments[:1] + arguments[2:]):
        assert main(["check", *each]) == 0
        fitted = json.loads(capsys.readouterr().out)["exchange"]
        assert fitted["parameters"] == pytest.approx({"J1": -8.4, "G1_xx": -0.4, "G1_yy": 0.2})
    assert np.allclose(st.check(mnpt(), "exchange", MNPT).to_numpy()["exchange"][1], np.diag([4.1, 4.4, 4.1]))


@pytest.mark.parametrize(
    ("name", "within", "hand"),
    [
        ("MnF2", 4, 1),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [("Mn3IrSi", 3.2, 1), ("Mn3IrSi", 3.2, -1), ("Cr2O3", 3.7, 1), ("MnTe", 5.5, 1)]
        ),
    ],
)
def test_a_model_of_bonds_comes_back_from_a_rotated_run(name, within, hand):
    found = st.bonds(name, within)
    values = dict(zip(map(str, found.parameters), np.random.default_rng(1).normal(size=99)))
    result = st.check(name, "exchange", exchange_out(name, found, values, hand))
    assert result.ok and parameters(result) == pytest.approx(values, abs=2e-3)


def test_the_run_may_have_a_smaller_cell_than_the_source():
    result = st.check(st.load(CASES / "MnPt.vasp", supercell=(2, 2, 1)), "exchange", MNPT)
    assert result.ok and parameters(result) == pytest.approx({"J1": -8.4, "G1_xx": -0.4, "G1_yy": 0.2})


def test_the_frame_is_that_of_the_parameters():
    assert parameters(st.check(mnpt(), "exchange", MNPT, frame="x=[001],z=[100]")) == pytest.approx(
        {"J1": -8.4, "G1_xx": 0.2, "G1_yy": 0.2}
    )
    assert parameters(st.check(mnpt(), "exchange", MNPT, frame="bond"))["G1_xx"] == pytest.approx(0.2)


def test_a_bond_fails_by_its_own_symmetry_or_against_its_equivalents():
    own = st.check(mnpt(), "exchange", MNPT.replace("( 0.0000  0.0000  0.0000)", "( 0.0 0.0 0.3)", 1))
    assert [part["ok"] for part in own.parts] == [False, True]
    assert own.to_dict()["exchange"]["orbits"][0]["deviations"]["dm_vector"] == 0.3
    other = st.check(mnpt(), "exchange", MNPT.replace("4.2000", "4.4000", 2))
    assert not other.ok and parameters(other)["J1"] == pytest.approx(-8.6)
    assert "--atol 0.4" in str(other) and st.check(
        mnpt(), "exchange", MNPT.replace("4.2000", "4.4000", 2), atol=0.4
    )


def test_without_soc_and_with_collinear_moments_only_the_isotropic_part_is_left():
    crystal = st.load(CASES / "MnPt.vasp", magmom=[3, 0])
    assert st.check(crystal, "exchange", MNPT) and not st.check(crystal, "exchange", MNPT, soc=False)
    collinear = "\n".join(line for line in MNPT.splitlines() if not line.lstrip().startswith("["))
    for soc in (True, False):
        result = st.check(crystal, "exchange", collinear, soc=soc)
        assert result.ok and parameters(result) == {"J1": -8.4}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (MNPT[: MNPT.rindex("[ 0.   0.  -0.1]]")], "cut short"),
        (MNPT[: MNPT.rindex("[Testing!] DMI")], "cut short"),
        (MNPT[MNPT.index("Exchange") :], "without its cell"),
        (MNPT.replace("J_iso:  4.2", "J_iso:  4.5"), "J_iso differs"),
        (MNPT.replace("( 2.830,", "( 1.830,"), "joins no such atoms"),
        (MNPT.replace("0.2  0. ", "nan  0. "), "damaged"),
        (MNPT + MNPT, "second run"),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused_with_its_reason(text, reason):
    with pytest.raises(st.SymtensorError, match=reason):
        st.check(mnpt(), "exchange", text)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "group", "first"), [("CrI3", "sg:162", -2.5003), ("BiFeO3", "sg:161", 53.65)]
)
def test_real_runs(name, group, first):
    """The DM vectors of BiFeO3 break its three-fold axis, and those of CrI3 hold only noise."""
    result = st.check(group, "exchange", DATA / "runs" / "TB2J" / f"{name}-exchange.out", atol=0.2)
    assert result.ok == (name == "CrI3") and parameters(result)["J1"] == pytest.approx(first, rel=1e-3)
