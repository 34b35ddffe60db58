"""The conventions in which other tables differ, and the notes that name them.

The values of others were read from phonopy 4.14 (character_table.py), from Bilbao's tables in irreptables
3.1, and from WybourneToStevens in PyCrystalField.
"""

import numpy as np
import pytest
import sympy

import symtensor as st
from tests.builders import structure

OMEGA = np.exp(2j * np.pi / 3)
PHONOPY, BILBAO_PAIR, SIGN_OF_K = "phonopy exchanges B1 and B2", "Bilbao exchanges 1E and 2E", "ours at -k"


def character(found, label, operation):
    return complex(found[label].characters[found.operations.index(operation + ",+1")])


def words(result):
    return " ".join(str(result).split())


def test_b1_of_622_is_odd_under_the_axis_along_a_where_phonopy_has_it_even():
    assert character(st.irreps("622"), "B1", "x-y,-y,-z") == -1
    assert character(st.irreps("6/mmm"), "B2g", "x-y,-y,-z") == 1  # Bilbao's GM3+


def test_the_silent_mode_of_magnesium_diboride():
    cell = [[3.09, 0, 0], [-3.09 / 2, 3.09 * 3**0.5 / 2, 0], [0, 0, 3.52]]
    atoms = [("Mg", (0, 0, 0)), ("B", (1 / 3, 2 / 3, 0.5)), ("B", (2 / 3, 1 / 3, 0.5))]
    found = st.modes(structure(np.array(cell), [(*each, (0, 0, 0)) for each in atoms]))
    assert set(found.multiplicities) == {"B2g", "E2g", "A2u", "E1u"} and PHONOPY in words(found)


@pytest.mark.parametrize(
    ("symbol", "b1", "mirror"), [("mm2", "x", None), ("2mm", "y", "z"), ("m2m", "z", "x")]
)
def test_the_axes_of_mm2_are_permuted_cyclically(symbol, b1, mirror):
    found = st.irreps(symbol)
    assert found["B1"].function == (sympy.Symbol(b1),)
    assert (
        (f"normal is nearest to {mirror}." in words(found)) == ("cyclically" in words(found)) == bool(mirror)
    )


@pytest.mark.parametrize(
    ("symbol", "label", "rotation", "value"),
    [
        ("3", "1E", "-y,x-y,z", 1 / OMEGA),
        ("4", "1E", "-y,x,z", -1j),
        ("-4", "1E", "y,-x,-z", -1j),
        ("6", "1E1", "x-y,x,z", -OMEGA),
        ("6", "1E2", "x-y,x,z", 1 / OMEGA),
        ("23", "1E", "z,x,y", 1 / OMEGA),  # Bilbao's 1E, which is GM2, has OMEGA.
        ("m-3", "1Eu", "z,x,y", 1 / OMEGA),
    ],
)
def test_the_first_of_a_pair_has_a_negative_imaginary_part(symbol, label, rotation, value):
    found = st.irreps(symbol)
    assert character(found, label, rotation) == pytest.approx(value)
    assert "negative imaginary part" in words(found)
    assert (BILBAO_PAIR in words(found)) == (symbol in ("23", "m-3"))


def test_bilbaos_characters_at_k_are_ours_at_minus_k():
    """P1, P2 and P3 of Ia-3d have i, i and -i under (z, -x, -y+1/2)."""

    def at(k):
        found = st.irreps("230.145", at=k)
        assert SIGN_OF_K in words(found)
        return [character(found, label, "z,-x,-y+1/2") for label in found.labels]

    assert at("-1/2,-1/2,-1/2") == [1j, 1j, -1j] and at("1/2,1/2,1/2") == [-1j, -1j, 1j]


@pytest.mark.parametrize(
    ("result", "note", "is_given"),
    [
        (lambda: st.irreps("622"), PHONOPY, True),
        (lambda: st.irreps("6mm"), PHONOPY, False),
        (lambda: st.irreps("4/mmm"), PHONOPY, False),
        (lambda: st.irreps("6/mmm", "raman"), PHONOPY, False),
        (lambda: st.irreps("622", irrep="E1"), PHONOPY, False),
        (lambda: st.modes("sg:191", "s", site="1a"), PHONOPY, False),
        (lambda: st.info("MnTe"), PHONOPY, True),
        (lambda: st.landau("sg:194", "M1", 1, irrep="B2g"), PHONOPY, True),
        (lambda: st.crystal_field("6/mmm", j=3), PHONOPY, True),
        (lambda: st.crystal_field("6/mmm", j=2), PHONOPY, False),
        (lambda: st.band_hamiltonian("23", "1E"), BILBAO_PAIR, True),
        (lambda: st.irreps("231'"), BILBAO_PAIR, False),
        (lambda: st.irreps("sg:62", at="0,1/4,0"), SIGN_OF_K, True),
        (lambda: st.irreps("sg:62", at="0,1/2,0"), SIGN_OF_K, False),
        (lambda: st.crystal_field("-3m"), "PyCrystalField", True),
        (lambda: st.crystal_field("m-3m"), "PyCrystalField", False),
    ],
)
def test_a_note_appears_only_where_the_convention_changes_the_answer(result, note, is_given):
    assert (note in words(result())) == is_given


def test_wybournes_parameters_of_odd_q_have_a_sign_that_pycrystalfield_omits():
    relations = st.crystal_field("1").to_dict()["wybourne_from_stevens"]
    signs = [sympy.sympify(relations[f"ReW6{q}"]).as_coeff_Mul()[0] > 0 for q in range(1, 7)]
    assert signs == [False, True] * 3
