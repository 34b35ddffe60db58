"""Tensors and multipoles, sorted by irreps."""

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.groups.names.point_groups import all_point_groups
from tests.builders import turned
from tests.irrep_support import cartesian, lattice_of, table_of

# For each index, whether it is a spin: axial and odd under time reversal.
SPINS = {"piezoelectric": (0, 0, 0), "piezomagnetic": (1, 0, 0), "raman": (0, 0), "M2": (0, 1)}


def test_the_rank_four_tensors_of_a_hexagonal_crystal():
    """Attributed to Schiff, McClarty, Rau and Romhányi, arXiv:2412.18025, with no table noted."""
    assert st.irreps("6/mmm", "[V4]").multiplicities == {"A1g": 3, "B1g": 1, "B2g": 1, "E1g": 2, "E2g": 3}
    expected = {"A1g": 2, "A2g": 5, "B1g": 4, "B2g": 4, "E1g": 8, "E2g": 7}
    assert st.irreps("6/mmm", "aeV[V4]").multiplicities == expected
    assert st.irreps("6/mmm1'", "aeV[V4]").multiplicities == {f"{name}-": n for name, n in expected.items()}


@pytest.mark.parametrize("step", [11, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["elastic", "piezomagnetic", "M3", "gyration"])
def test_the_irreps_fill_the_tensor_and_the_trivial_one_is_what_is_allowed(name, step):
    size = st.allowed_tensor("1", name).dof
    for symbol in all_point_groups()[::step]:
        irreps = st.irreps(symbol, name).to_dict()["irreps"]
        assert sum(each["dim"] * each["multiplicity"] for each in irreps) == size
        trivial = sum(each["multiplicity"] for each in irreps if set(each["characters"]) == {"1"})
        assert trivial == st.allowed_tensor(symbol, name).dof
        for each in irreps:
            assert len(each["multipoles"]) == len(each["basis"]) == each["multiplicity"]


@pytest.mark.parametrize("step", [17, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", SPINS)
def test_the_tensors_of_an_irrep_transform_by_its_matrices(name, step):
    generator = np.random.default_rng(step)
    for symbol in all_point_groups()[len(name) % step :: step]:
        result, table, lattice = st.irreps(symbol, name), table_of(symbol, name), lattice_of(symbol)
        for label in result.multiplicities:
            partners = sympy.Array(result.tensors(label))
            values = {each: generator.normal() for each in sorted(partners.free_symbols, key=str)}
            arrays = np.array(partners.subs(values).tolist(), dtype=float)
            assert np.linalg.matrix_rank(arrays.reshape(len(arrays), -1)) == len(arrays)
            for move, matrix in zip(table.moves, table.matrices[label]):
                turn = cartesian(move.rotation, lattice)
                spin = turn * np.linalg.det(turn) * (-1) ** move.primed
                images = [
                    turned(each, [spin if is_spin else turn for is_spin in SPINS[name]]) for each in arrays
                ]
                assert np.allclose(images, np.tensordot(matrix.T, arrays, 1)), (symbol, label)


def test_the_raman_tensors_of_a_trigonal_crystal_share_their_parameters():
    first, second = (sympy.Matrix(each) for each in st.irreps("32", "raman").tensors("E"))
    assert {str(each) for each in first.free_symbols} == {"a", "b"}
    # The partner that goes as x is even under the two-fold axis along x, and unpolarised sums are isotropic.
    assert first[0, 1] == first[0, 2] == 0 and first[0, 0] == -first[1, 1] != 0
    assert first[0, 0] ** 2 == second[0, 1] ** 2 and first[1, 2] ** 2 == second[0, 2] ** 2


def test_the_strain_that_couples_to_the_order_of_rutile():
    irreps = {each["label"]: each for each in st.irreps("sg:136", "strain").to_dict()["irreps"]}
    assert irreps["B2g+"]["basis"] == [[{"xy": "1"}]] and irreps["B1g+"]["basis"] == [
        [{"xx": "1", "yy": "-1"}]
    ]


@pytest.mark.parametrize("step", [13, pytest.param(1, marks=pytest.mark.slow)])
def test_every_multipole_has_one_place(step):
    for symbol in all_point_groups()[::step]:
        irreps = st.irreps(symbol, "multipoles", rank=2).to_dict()["irreps"]
        assert sum(each["dim"] * each["multiplicity"] for each in irreps) == 4 * (1 + 3 + 5)


def test_the_multipoles_of_a_cubic_paramagnet():
    irreps = st.irreps("m-3m1'", "multipoles").to_dict()["irreps"]
    home = {
        name: each["label"] for each in irreps for copy in each["multipoles"] for row in copy for name in row
    }
    assert [home[f"{family}_z"] for family in "QMGT"] == ["T1u+", "T1g-", "T1g+", "T1u-"]
    assert [home[f"{family}_xyz"] for family in "QMGT"] == ["A2u+", "A2g-", "A2g+", "A2u-"]
    assert (home["M_s"], home["G_s"], home["Q_xy"], home["T_z2"]) == ("A1u-", "A1u+", "T2g+", "Eg-")


def test_a_transport_tensor_is_sorted_by_the_unprimed_operations_and_says_so():
    found = st.irreps("4'/mm'm", "seebeck")
    assert len(found.operations) == 8 and "only the unprimed operations" in " ".join(str(found).split())
