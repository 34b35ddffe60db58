"""SymPy's null space gives the results of the built-in solver, and a user can repeat the derivation."""

import itertools
import random
import time

import numpy as np
import pytest
import sympy
from sympy.polys.matrices import DomainMatrix

import symtensor as st
from symtensor.app.cli import main
from symtensor.exact import sparse
from symtensor.exact.cyclotomics import Cyclotomic
from symtensor.groups.names.point_groups import all_point_groups
from symtensor.questions import allowed, by_sympy
from symtensor.representations import invariants
from symtensor.tensors import representation
from symtensor.tensors.catalogue import all_properties
from tests.builders import helix, poscar
from tests.test_imports import imports_of

pytestmark = pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")

GROUPS = list(all_point_groups())
PROPERTIES = {(each.jahn, each.field, each.without_soc): each.name for each in all_properties()}
SYMBOLS = [
    *(
        "1",
        "ae",
        "eV",
        "{V2}",
        "{V3}",
        "{V4}",
        "<V3>",
        "<V2>M",
        "[M2]V",
        "{M2}[V2]",
        "[[V2][V2]]",
        "{[V2][V2]}",
    ),
    *("[{V2}{V2}]", "[V2]*", "{V2}*", "V2*", "e{V2}*V", "[(VM)(VM)]*", "V[V2]-[V3]", "eV2-e", "V3-{V3}"),
    *("{[V2][V2]}", "Q4", "N3", "D3", "M4", "G3", "T3", "E2", "H2"),
]
FRAMES = ["crystal", "standard", "45 deg about z", "30 deg about x", "z=[111]"]
# One of each way in which a tensor is made: from an M, from the terms of a field, and over an orbit.
QUESTIONS = [
    ("3m", "piezoelectric", {}),
    ("1", "V", {}),
    ("6'/m", "seebeck", {}),
    ("m-3m", "elastic", {"frame": "z=[111]"}),
    ("MnTe", "T3", {"site": "Te1"}),
    ("MnF2", "M3", {"soc": False}),
    ("MnF2", "T2", {"soc": False, "site": "Mn1"}),
    ("MnF2", "M3", {"soc": False, "model": "parent"}),
    ("MnF2", "N3", {"soc": False, "model": "parent"}),
    ("Cr2O3", "magnetoelectric", {"soc": False}),
    ("MnF2", "hyperfine", {"soc": False, "site": "F1"}),
    ("MnF2", "hall", {"soc": False}),
    ("^24/^1m^2m^1m", "M3", {"soc": False}),
]


def agree(source, tensor, **options):
    """Both solvers give the same answer, or the same refusal. Give whether there was an answer."""
    try:
        expected = st.allowed_tensor(source, tensor, **options)
    except st.SymtensorError as error:
        with pytest.raises(st.SymtensorError) as caught:
            st.allowed_tensor(source, tensor, solver="sympy", **options)
        assert str(caught.value) == str(error)
        return False
    found = st.allowed_tensor(source, tensor, solver="sympy", **options)
    assert (found.to_dict(), str(found)) == (expected.to_dict(), str(expected)), (source, tensor, options)
    return True


def test_a_sample_of_groups_symbols_and_frames():
    chance = random.Random(23)
    answered = [agree(chance.choice(GROUPS), each, frame=chance.choice(FRAMES)) for each in SYMBOLS * 2]
    assert sum(answered) >= 45


def test_every_kind_of_property():
    chance = random.Random(5)
    assert sum(agree(chance.choice(GROUPS), name) for name in PROPERTIES.values()) == len(PROPERTIES) > 50


def test_a_sample_of_sites_and_models():
    chance, crystals = random.Random(7), [*map(st.load, ("MnF2", "MnTe", "Cr2O3", "Mn3IrSi"))]
    fields = [name for (_, field, without), name in PROPERTIES.items() if field or without]
    answered = 0
    for tensor in (*SYMBOLS, *fields):
        crystal, model = chance.choice(crystals), chance.choice(["spin-group", "spin-group", "parent"])
        answered += agree(crystal, tensor, site=chance.choice([None, *crystal.sites]), soc=False, model=model)
    assert answered >= 35


@pytest.mark.slow
@pytest.mark.parametrize("tensor", [*SYMBOLS, *PROPERTIES.values()])
def test_all_122_point_groups(tensor):
    assert sum(agree(group, tensor) for group in GROUPS) == 122


@pytest.mark.parametrize(
    ("period", "frame"), [(5, "crystal"), (5, "45 deg about z"), (7, "crystal"), (15, "crystal")]
)
def test_the_spin_rotations_of_a_helix(period, frame):
    crystal = st.load(helix(period, cone=int(period == 7)))
    for tensor, site in itertools.product(("M2", "[M2]V"), (None, f"0,0,1/{period}")):
        assert agree(crystal, tensor, site=site, soc=False, frame=frame)
    basis = st.allowed_tensor(crystal, "M1", f"0,0,1/{period}", False, frame, solver="sympy")._tensor.basis
    assert any(isinstance(x, Cyclotomic) for row in basis for x in row.values())


def test_multipoles_orders_and_a_rotated_result(monkeypatch):
    for function in (st.allowed_multipoles, st.orbit_order):
        assert function("Cr2O3", "M2", "Cr1", solver="sympy") == function("Cr2O3", "M2", "Cr1")
    result, expected = (
        st.allowed_tensor("4", "V2", solver="sympy"),
        st.allowed_tensor("4", "V2").rotate("z=[100]"),
    )
    monkeypatch.setattr(representation, "_solved", None)
    representation.invariant_basis.cache_clear()
    assert result.rotate("z=[100]") == expected


def test_the_sympy_route_imports_no_solving_code():
    assert imports_of("symtensor.tensors.symbolic") == {"symtensor.tensors.jahn"}
    for module in ("symtensor.questions.by_sympy", "symtensor.exact.number_fields"):
        for name in imports_of(module):
            assert name.split(".")[1] in ("errors", "exact", "groups", "questions", "tensors"), name
            solving = {"sparse", "modular", "whole_rows", "representation", "components", "numeric"}
            assert name.rpartition(".")[2] not in solving, name


@pytest.mark.parametrize(("source", "tensor", "options"), QUESTIONS)
def test_sympy_computes_the_null_space_and_our_solver_does_not(source, tensor, options, monkeypatch):
    expected, calls, nullspace = st.allowed_tensor(source, tensor, **options), [], DomainMatrix.nullspace
    for cached in (by_sympy._invariants, representation.invariant_basis):
        cached.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(DomainMatrix, "nullspace", lambda self: calls.append(1) or nullspace(self))
        for module, name in ((representation, "invariants"), (invariants, "invariants"), (sparse, "echelon")):
            patch.setattr(module, name, None)
        patch.setattr(allowed, "action_rows", None)
        basis = allowed.allowed(expected._tensor.kind, expected._symmetry, by_sympy.sympy_solver()).basis
    assert calls and basis == expected._tensor.basis
    assert agree(source, tensor, **options) and expected.verify().sympy_dof is not None


@pytest.mark.parametrize(("source", "tensor", "options"), QUESTIONS)
def test_plain_sympy_solves_the_equations(source, tensor, options):
    result = st.allowed_tensor(source, tensor, **options)
    solved = result.ansatz.subs(sympy.solve(result.equations, result.unknowns))
    spans = [
        sympy.Matrix(sympy.flatten(array)).jacobian([*array.free_symbols, sympy.Dummy()]).T.rref()
        for array in (solved, result.array)
    ]
    assert len(spans[0][1]) == result.dof and len(set(result.unknowns)) == len(result.unknowns)
    assert (spans[0][0][: result.dof, :] - spans[1][0][: result.dof, :]).expand().is_zero_matrix


@pytest.mark.parametrize("options", [{}, {"soc": False}, {"site": "Te1", "frame": "z=[110]"}])
def test_the_generators_leave_the_tensor_alone(options):
    result = st.allowed_tensor("MnTe", "[V2]M", **options)
    tensor = result.to_numpy(np.arange(1, result.dof + 1))
    assert result.generators == st.allowed_multipoles("MnTe", "M3", **options).generators
    for rotation, spin, time_reversal in result.generators:
        assert (rotation * rotation.T).expand() == sympy.eye(3) and spin.det() == (-1 if time_reversal else 1)
        matrices = [np.array(each, dtype=float) for each in (rotation, rotation, spin)]
        assert np.allclose(np.einsum("il,jm,kn,lmn->ijk", *matrices, tensor), tensor)


def test_operations_map_the_atoms_and_their_moments():
    for name, count in (("MnF2", 16), ("MnTe", 8), ("Cr2O3", 36), ("Mn3IrSi", 12)):
        crystal = st.load(name)
        atoms, operations = crystal._data.structure, crystal.operations
        moments = atoms.moments @ np.linalg.inv(atoms.lattice)
        assert len(set(operations)) == count and operations[0] == (sympy.eye(3), sympy.zeros(3, 1), False)
        for rotation, translation, time_reversal in operations:
            assert all(x.is_Rational for x in (*rotation, *translation))
            matrix = np.array(rotation, dtype=float)
            images = atoms.positions @ matrix.T + np.array(translation.T, dtype=float)
            distances = abs((images[:, None] - atoms.positions + 0.5) % 1 - 0.5).max(axis=2)
            sign = np.linalg.det(matrix) * (-1 if time_reversal else 1)
            assert distances.min(axis=1).max() < 1e-3
            assert np.allclose(moments[distances.argmin(axis=1)], sign * moments @ matrix.T, atol=1e-3)


def test_operations_of_other_sources():
    assert len(st.load("m-3m1'").operations) == 96 and st.load("litvin:195").operations is None
    crystal = st.load(poscar(3 * np.eye(3), [("Fe", (0, 0, 0)), ("Fe", (0.5, 0.5, 0.5))], "2 -2"))
    assert all(each.time_reversal == any(each.translation) for each in crystal.operations)


@pytest.mark.parametrize(
    ("source", "tensor", "options", "reason"),
    [
        ("6/mmm", "M20", {}, "its rank is 20"),
        ("6/mmm", "V8", {}, "estimated work"),
        ("m-3m", "V5", {"frame": "z=[123]"}, "estimated work"),
        (helix(53), "M1", {"soc": False, "site": "0,0,1/53"}, "degree of its number field"),
    ],
)
def test_a_large_problem_is_refused_quickly(source, tensor, options, reason):
    crystal = st.load(source)
    st.allowed_tensor(crystal, "1", **options)
    start = time.process_time()
    with pytest.raises(st.SymtensorError, match=f"too large for SymPy: .*{reason}.* Leave out --solver"):
        st.allowed_tensor(crystal, tensor, solver="sympy", **options)
    assert time.process_time() - start < 3


def test_bad_choices_are_refused():
    with pytest.raises(st.SymtensorError, match='unknown solver "numpy"'):
        st.allowed_tensor("3m", "V", solver="numpy")
    with pytest.raises(st.SymtensorError, match="leave out --numeric"):
        st.allowed_tensor("3m", "V", solver="sympy", numeric=True)
    with pytest.raises(st.SymtensorError, match="no exact derivation"):
        _ = st.allowed_tensor("3m", "V", numeric=True).equations


def test_verify_says_whether_sympy_took_part(capsys, monkeypatch):
    assert main(["tensor", "3m", "piezoelectric", "--solver", "sympy", "--verify"]) == 0
    assert "SymPy 4;" in capsys.readouterr().err
    assert main(["tensor", "6/mmm1'", "Q12", "--verify"]) == 0
    assert "SymPy was left out, since [V12] is too large" in capsys.readouterr().err
    monkeypatch.setattr(by_sympy, "_invariants", lambda *_, **__: [{0: 1}])
    assert not st.allowed_tensor("3m", "V").verify()
