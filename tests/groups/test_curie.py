"""The Curie groups, against the forms of the textbooks and against the groups with a sixfold axis."""

import numpy as np
import pytest
import sympy

import symtensor as st

pytestmark = pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")
SIXFOLD = {
    "∞": "6", "∞m": "6mm", "∞2": "622", "∞/m": "6/m", "∞/mm": "6/mmm", "∞m'": "6m'm'", "∞2'": "62'2'",
    "∞/m'": "6/m'", "∞/mm'": "6/mm'm'", "∞/m'm": "6/m'mm", "∞/m'm'": "6/m'm'm'",
}  # fmt: skip
SIXFOLD |= {f"{curie}1'": f"{finite}1'" for curie, finite in SIXFOLD.items() if "'" not in curie}
ISOTROPIC = ("∞∞", "∞∞m", "∞∞1'", "∞∞m1'", "∞∞m'")


@pytest.mark.parametrize(
    "tensors",
    [("aeV2", "eV[V2]"), pytest.param(("V4", "aV3", "M5", "[V2]*", "seebeck"), marks=pytest.mark.slow)],
)
def test_up_to_rank_five_a_sixfold_axis_is_a_continuous_one(tensors):
    for curie, finite in SIXFOLD.items():
        assert st.load(curie).point_group == curie
        for tensor in tensors:
            assert st.allowed_tensor(curie, tensor).basis == st.allowed_tensor(finite, tensor).basis
    assert len(SIXFOLD) + len(ISOTROPIC) == 21


def test_no_finite_group_stands_in():
    assert [st.allowed_tensor("∞/mm", f"Q{rank}").dof for rank in (4, 6, 12)] == [3, 4, 7]
    assert [st.allowed_tensor("∞∞", f"V{rank}").dof for rank in range(2, 7)] == [1, 1, 3, 6, 15]
    assert st.landau("∞/mm1'", order=12).dof[::2] == (1, 2, 3, 4, 5, 6, 7)
    assert st.landau("∞∞m1'", order=8).array == sympy.Symbol("C1")
    assert st.spin_hamiltonian("∞m1'", 7).dof == (0, 1, 0, 2, 0, 3, 0, 4)
    assert st.allowed_tensor("∞∞m1'", "elastic", soc=False).dof == st.responses("∞∞m'").dof["elastic"] == 2
    assert not st.check(
        "∞/mm1'", "elastic", st.allowed_tensor("4/mmm", "elastic").to_numpy([1, 2, 3, 4, 5, 6])
    )


def test_the_forms_of_the_textbooks():
    names = [
        [*map(str, st.allowed_tensor(group, "piezoelectric").parameters)] for group in ("∞", "∞m", "∞2", "∞∞")
    ]
    assert names == [["d_14", "d_15", "d_31", "d_33"], ["d_15", "d_31", "d_33"], ["d_14"], []]
    assert [st.allowed_tensor(group, "gyration").dof for group in ISOTROPIC] == [1, 0, 1, 0, 0]
    assert [st.allowed_tensor(group, "magnetoelectric").dof for group in ISOTROPIC] == [1, 0, 0, 0, 1]
    elastic = st.allowed_tensor("∞∞m", "elastic").matrix
    assert elastic[3, 3] == (elastic[0, 0] - elastic[0, 1]) / 2
    rows = st.table("piezoelectric", groups=["∞m", "6mm", "∞2"]).rows
    assert [row.groups for row in rows] == [("∞m", "6mm"), ("∞2",)]


@pytest.mark.parametrize(("group", "frame"), [("∞m'", "crystal"), ("∞2", "z=[110]"), ("∞∞", "z=[111]")])
def test_the_other_solvers_agree_in_any_frame(group, frame):
    assert st.allowed_tensor(group, "V4", frame=frame).verify()
    assert st.allowed_tensor(group, "V4", frame=frame, numeric=True).dof < st.allowed_tensor("4", "V4").dof


def test_a_landau_expansion_obeys_a_rotation_by_any_angle():
    result = st.landau("∞m1'", "MV", 5)
    function, n = result.to_numpy(np.sin(np.arange(1, len(result.terms) + 1))), np.array([0.3, -0.5, 0.8])
    rotation = np.array([[np.cos(1), -np.sin(1), 0], [np.sin(1), np.cos(1), 0], [0, 0, 1]])
    assert np.allclose(function(rotation @ n), rotation @ function(n) @ rotation.T)
    assert result.dof[:4] == st.landau("6mm1'", "MV", 3).dof
    assert st.landau("∞/mm1'", "MV", 3, irrep="A2u").array == st.landau("6/mmm1'", "MV", 3, irrep="A2u").array


def test_the_invariants_of_vectors_are_their_scalar_products():
    assert st.invariants("∞∞m", ["P", "M"], 6).dof == (1, 0, 2, 0, 4, 0, 6)  # P.P, M.M and (P.M)^2
    assert st.invariants("∞∞m1'", "strain", 4).dof == (1, 1, 2, 3, 4)  # the traces of three powers
    assert st.invariants("∞m", "M", 2, gradient=True).dof == st.invariants("6mm", "M", 2, gradient=True).dof
    with pytest.raises(st.SymtensorError, match="are tensors"):
        st.invariants("∞m", "A2")


@pytest.mark.parametrize(
    ("symbol", "spellings"),
    [
        ("∞", "inf Cinf C_inf oo \\infty"),
        ("∞m", "∞mm infmm Cinfv C_{\\infty{}v} cinfv"),
        ("∞2", "∞22 inf2 Dinf"),
        ("∞/m1'", "inf/m1' Cinfh1'"),
        ("∞/mm", "∞/mmm Dinfh infinity/mmm"),
        ("∞∞", "infinf K SO(3)"),
        ("∞∞m", "infinfm Kh O(3) ∞/m∞/m"),
        ("∞/mm'", "inf/mm'm' ∞/mm′"),
    ],
)
def test_spellings(symbol, spellings):
    assert {st.load(each).point_group for each in spellings.split()} == {symbol}


def test_no_answer_describes_the_finite_subgroup():
    assert "of infinite order" in str(st.info("∞m'")) and "4" not in str(st.info("∞m'").to_dict()["group"])
    assert "4 along" not in str(st.allowed_tensor("∞m1'", "V", frame="ieee"))


def test_what_needs_a_finite_group_refuses():
    crystal = st.load("∞m1'")
    assert crystal.operations is None and st.load("∞/m'm", parent=True).point_group == "∞/mm1'"
    calls = {
        st.report: (), st.irreps: (), st.modes: (), st.subgroups: (), st.directions: (),
        st.classify: (), st.bonds: (3,), st.crystal_field: (None,), st.switch_on: ("M1",), st.to_mcif: (),
        st.band_hamiltonian: ("E1/2",), st.orbit_order: ("M1", "1a"), st.domains: ("M1",),
    }  # fmt: skip
    for function, arguments in calls.items():
        with pytest.raises(st.SymtensorError, match="is a Curie group"):
            function(crystal, *arguments)
    for call in (
        lambda: st.load("∞m", strain="xy"),
        lambda: st.load("∞m'1'"),
        lambda: st.load("∞'"),
        lambda: st.domains("4mm", "V", parent="∞/mm"),
    ):
        with pytest.raises(st.SymtensorError, match="Curie group"):
            call()
    for irrep in ("B1", "E"):
        with pytest.raises(st.SymtensorError, match=r"A1.*A2"):
            st.landau(crystal, irrep=irrep)
