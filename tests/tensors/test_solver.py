"""The exact solver against the eigensolver, the character formula and reference counts."""

import itertools
import random

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.exact.matrices import IDENTITY, INVERSION
from symtensor.groups.actions import Action
from symtensor.groups.names.point_groups import all_point_groups
from symtensor.questions.allowed import AllowedTensor
from symtensor.questions.verification import verify
from symtensor.representations.invariants import invariants
from symtensor.tensors.catalogue import all_properties
from symtensor.tensors.components import trace_conditions
from symtensor.tensors.kinds import tensor_kind
from symtensor.tensors.representation import invariant_basis, representation_of
from tests.shared_data import MAGNDATA, magndata_rows, needs_shared

GROUPS = [st.load(symbol) for symbol in all_point_groups()]
MOMENTS = ["D1", "D2", "D3", "M1", "M2", "M3", "M4", "M5"]


@pytest.mark.parametrize(
    ("symbol", "groups", "parameters"),
    [
        *[(symbol, 31, 38) for symbol in ("V", "aeV", "aV")],
        ("eV", 43, 53),
        ("aeV2", 58, 135),
        ("e[V2]", 47, 97),
        ("V[V2]", 66, 243),
        ("aeV[V2]", 66, 243),
        ("[[V2][V2]]", 122, 857),
    ],
)
def test_sums_over_the_122_point_groups(symbol, groups, parameters):
    counts = [st.allowed_tensor(group, symbol).dof for group in GROUPS]
    assert (len(counts), sum(map(bool, counts)), sum(counts)) == (122, groups, parameters)


@pytest.mark.slow
def test_all_1651_groups_agree_with_the_eigensolver_to_rank_3():
    crystals = [st.load(f"uni:{uni}") for uni in range(1, 1652)]
    checks = [
        st.allowed_tensor(c, family + rank).verify() for c in crystals for family in "DM" for rank in "123"
    ]
    assert len(checks) == 1651 * 6 and all(check.ok and check.numeric_dof == check.dof for check in checks)


@pytest.mark.slow
@pytest.mark.parametrize("family", "QNDMGTEH")
def test_all_122_point_groups_agree_with_the_eigensolver_to_rank_5(family):
    checks = [
        st.allowed_tensor(group, f"{family}{rank}").verify() for group in GROUPS for rank in range(1, 6)
    ]
    assert len(checks) == 610 and all(c.ok and c.numeric_dof == c.character_dof == c.dof for c in checks)


@pytest.mark.slow
def test_every_named_property_agrees_with_the_eigensolver():
    rng = random.Random(0)
    names = [each["name"] for each in st.properties().to_dict()["properties"]]
    results = [
        st.allowed_tensor(group, name) for name in names for group in ("-3'm", "3m'", rng.choice(GROUPS))
    ]
    small = [result for result in results if result._tensor.kind.jahn.rank <= 5]
    assert len(names) >= 100 and len(small) > 450 and all(result.verify() for result in small)


@pytest.mark.parametrize(
    ("group", "tensor"), [("167.106", "M20"), ("194.268", "M19"), ("m'-3'm'", "M20"), ("3m", "G12")]
)
def test_high_ranks_match_the_character_formula(group, tensor):
    check = st.allowed_tensor(group, tensor).verify()
    assert check.character_dof == check.dof > 0


def test_verify_notices_a_wrong_sign():
    right = st.allowed_tensor("32", "piezoelectric")._tensor
    first, *others = right.basis
    wrong = {**first, max(first): -first[max(first)]}
    assert verify(right) and not verify(AllowedTensor(right.kind, right.symmetry, [wrong, *others]))


@pytest.mark.parametrize(
    ("starred", "parts"), [("[V2]*", ("[V2]", "a{V2}")), ("e{V2}*V", ("e{V2}V", "ae[V2]V"))]
)
def test_a_transport_tensor_is_the_sum_of_its_onsager_parts(starred, parts):
    for group in GROUPS:
        assert st.allowed_tensor(group, starred).dof == sum(st.allowed_tensor(group, p).dof for p in parts)


def test_peltier_is_the_transposed_seebeck_tensor_of_the_reversed_state():
    grey = st.allowed_tensor("41'", "seebeck")
    assert grey.dof == 3 and grey.partner == sympy.permutedims(grey.array, (1, 0))
    ferromagnet = st.allowed_tensor("4/mm'm'", "seebeck")
    assert ferromagnet.dof == 3 and ferromagnet.partner == ferromagnet.array
    assert st.allowed_tensor("4", "seebeck").partner is None
    nernst = st.allowed_tensor("m-3m1'", "nernst")
    assert nernst.dof == 1 and nernst.partner == nernst.array


def test_the_basis_is_in_reduced_echelon_form():
    for group in GROUPS[::7]:
        basis = st.allowed_tensor(group, "M4").to_dict()["basis"]
        pivots = [next(iter(row)) for row in basis]
        assert pivots == sorted(pivots) and all(list(row) == sorted(row) for row in basis)
        assert [[row.get(pivot, "0") for pivot in pivots] for row in basis] == np.eye(
            len(basis), dtype=int
        ).astype(str).tolist()


@pytest.mark.parametrize(
    ("group", "tensor", "operation"),
    [
        ("4/mmm", "piezoelectric", "-1 (-x,-y,-z,+1)"),
        ("sg:99", "M1", "1' (x,y,z,-1)"),
        ("-3'm'", "M3", "-1' (-x,-y,-z,-1)"),
        ("-4", "V", "-4 about [001] (-y,x,-z,+1)"),
        ("222", "V", None),
    ],
)
def test_names_an_operation_that_forbids_a_tensor_alone(group, tensor, operation):
    result = st.allowed_tensor(group, tensor)
    assert (result.dof, result.forbidden_by) == (0, operation)


def test_the_numeric_answer_is_the_exact_one_and_is_labelled():
    exact, numeric = (st.allowed_tensor("MnTe", "piezomagnetic", numeric=flag) for flag in (False, True))
    assert numeric.parameters == exact.parameters
    assert np.allclose(numeric.to_numpy([1, 2, 3]), exact.to_numpy([1, 2, 3]))
    assert numeric.to_dict()["numeric"] and "not exact" in str(numeric)


@needs_shared
@pytest.mark.parametrize("step", [40, pytest.param(1, marks=pytest.mark.slow)])
def test_magndata_gives_the_reference_groups_and_counts(step):
    rows = [row for row in magndata_rows() if not row["note"]][::step]
    for row in rows:
        crystal = st.load(MAGNDATA / row["file"])
        found = [crystal.bns, *(str(st.allowed_tensor(crystal, name).dof) for name in MOMENTS)]
        assert found == [row[column] for column in ("bns", *MOMENTS)], row["file"]
        assert st.allowed_tensor(crystal, "M2").verify(), row["file"]
    assert len(rows) >= 1750 // step


@pytest.mark.parametrize(("space", "spin"), [*itertools.product([IDENTITY, INVERSION], repeat=2)])
def test_the_rule_of_parity_gives_what_the_whole_solver_gives(space, spin):
    threefold = ((0, 0, 1), (1, 0, 0), (0, 1, 0))
    symbols = ["1", "a", "e", "ae", "MM", "eVM", "a[V2]*M", "{V2}*", *MOMENTS]
    for kind in map(tensor_kind, [*symbols, *(each.name for each in all_properties())]):
        for generators in [(Action(space, spin),), (Action(threefold, threefold), Action(space, spin))]:
            traces = trace_conditions(kind.jahn.tree, kind.mixed_traces_vanish)
            whole = invariants(representation_of(kind.jahn, generators), traces)
            assert invariant_basis(kind.jahn, generators, kind.mixed_traces_vanish) == whole, kind.name
