"""Band models against every operation, against characters, and against `spin_hamiltonian`."""

import random

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from tests.band_support import assert_independent, assert_obeys, count_by_characters, every_operation
from tests.builders import atoms_of, helix, structure
from tests.irrep_support import PAULI, fractions, lattice_of, random_point, spinor, table_of
from tests.shared_data import MAGNDATA, magndata_rows, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")
FIELDS = ["strain", "electric-field", "magnetic-field"]


def point_groups():
    return [name for row in st.table("1").rows for name in row.groups]


def block_diag(*blocks):
    return np.block(
        [
            [a if i == j else np.zeros((len(a), len(b))) for j, b in enumerate(blocks)]
            for i, a in enumerate(blocks)
        ]
    )


def assert_model_of_irreps(source, at, double, chooser, order=2):
    table = table_of(source, at=at, double=double)
    labels = chooser.choices(list(table.matrices), k=chooser.choice([1, 1, 2, 3]))
    labels = labels if sum(len(table.matrices[each][0]) for each in labels) <= 8 else labels[:1]
    result = st.band_hamiltonian(source, labels, order, at=at, linear_in=FIELDS)
    data, case = result.to_dict(), (source, at, labels)
    listed = [
        (move, block_diag(*(table.matrices[x][n] for x in labels))) for n, move in enumerate(table.moves)
    ]
    assert data["dof"] == count_by_characters(listed, order), case
    assert all(data["fields"][name]["dof"] == count_by_characters(listed, 0, name) for name in FIELDS), case
    assert sorted(result.degeneracies) == sorted(len(table.matrices[each][0]) for each in labels), case
    operations, _ = every_operation(data)
    assert len(operations) == len(listed), case
    assert_obeys(result, operations, lattice_of(source))
    # The basis may be another, but the bands are those that were asked for, up to the sign of a spinor.
    theirs = {move.key: (move, np.trace(matrix)) for move, matrix in listed}
    for move, matrix in (each for each in operations if not each[0].primed):
        other, character = theirs[move.key]
        character = character * np.exp(-2j * np.pi * table.k @ (move.shift - other.shift))
        assert any(np.isclose(np.trace(matrix), s * character) for s in (1, -1)[: 1 + double]), case


@pytest.mark.parametrize(("seed", "count"), [(0, 8), pytest.param(1, 400, marks=pytest.mark.slow)])
def test_a_sample_of_groups_points_and_irreps(seed, count):
    chooser, visited = random.Random(seed), 0
    for _ in range(count):
        source = st.load(f"uni:{chooser.randint(1, 1651)}")
        at = random_point(chooser) if chooser.random() < 0.75 else "0,0,0"
        assert_model_of_irreps(source, at, chooser.random() < 0.6, chooser)
        visited += 1
    assert visited == count


def exponential(hermitian):
    values, vectors = np.linalg.eigh(hermitian)
    return vectors * np.exp(-1j * values) @ vectors.conj().T


def multiplet_operations(source, twice_j, frame="crystal"):
    """exp(-i theta n.J), and exp(-i pi Jy) for time reversal."""
    m = twice_j / 2 - np.arange(twice_j + 1)
    up = np.diag(np.sqrt(twice_j / 2 * (twice_j / 2 + 1) - m[1:] * (m[1:] + 1)), 1)
    momentum = np.array([(up + up.T) / 2, (up - up.T) / 2j, np.diag(m)])
    lattice = lattice_of(source) @ np.array(st.allowed_tensor(source, "1", frame=frame).frame.axes).T
    found = []
    for move in table_of(source, double=True).moves:
        half = spinor(move._replace(primed=False), lattice)
        axis = np.einsum("aij,ji", PAULI, 0.5j * half).real
        angle = 2 * np.arctan2(np.linalg.norm(axis), np.trace(half).real / 2)
        matrix = exponential(angle * np.tensordot(axis / (np.linalg.norm(axis) or 1), momentum, 1))
        found.append((move, matrix @ exponential(np.pi * momentum[1]) if move.primed else matrix))
    return found, lattice


def assert_model_of_multiplet(source, twice_j, order, frame="crystal"):
    result = st.band_hamiltonian(
        source, f"j={twice_j}/2", order, frame=frame, linear_in=FIELDS, field_order=1
    )
    operations, lattice = multiplet_operations(source, twice_j, frame)
    assert list(result.dof) == count_by_characters(operations, order)
    assert all(
        [*map(len, result.field_terms[x])] == count_by_characters(operations, 1, x) for x in FIELDS[1:]
    )
    assert_obeys(result, [*operations, *every_operation(result.to_dict())[0]], lattice)


@pytest.mark.parametrize(
    ("source", "twice_j", "frame"),
    [("-6'm'2", 3, "crystal"), ("m'-3'", 2, "crystal"), ("-43m1'", 1, "z=[111],x=[1-10]")],
)
def test_a_multiplet_obeys_the_exponentials_of_j(source, twice_j, frame):
    assert_model_of_multiplet(source, twice_j, 2, frame)


@pytest.mark.slow
def test_multiplets_in_a_sample_of_point_groups_and_frames():
    chooser = random.Random(2)
    groups = chooser.sample(point_groups(), 16)
    cases = [(group, chooser.choice([2, 3, 3, 4]), "crystal") for group in groups]
    cases += [("m-3m1'", 7, "crystal"), ("6/mmm1'", 5, "crystal"), ("-43m1'", 3, "z=[111],x=[1-10]")]
    cases += [("4'mm'", 3, "sqrt(3)/2,1/2,0;-1/2,sqrt(3)/2,0;0,0,1"), ("321'", 3, "0,0,1;1,0,0;0,1,0")]
    for source, twice_j, frame in cases:
        assert_model_of_multiplet(source, twice_j, 2, frame)
    assert len(cases) == 21


@pytest.mark.parametrize(
    ("source", "bands", "at", "dof"),
    [
        ("m-3m1'", "j=3/2", None, (1, 0, 3, 0, 6, 0, 10)),
        ("6/mmm1'", "j=3/2", None, (2, 0, 6, 0, 11, 0, 19)),
        ("-43m1'", "j=1/2", None, (1, 0, 1, 1, 2, 2, 3)),
        ("198.10", "d4d4", "1/2,1/2,1/2", (1, 4, 7, 15)),
        ("130.424", "d1d1", "1/2,1/2,1/2", (1, 7, 8, 22)),
    ],
)
def test_known_counts_of_independent_terms(source, bands, at, dof):
    result = st.band_hamiltonian(source, bands, len(dof) - 1, at=at)
    assert result.dof == dof
    assert_independent(result)


def assert_same_as_kp(source, order=3, **options):
    model, kp = (
        st.band_hamiltonian(source, "j=1/2", order, **options),
        st.spin_hamiltonian(source, order, **options),
    )
    points, pauli = np.random.default_rng(0).normal(size=(20, 3)), kp.to_dict()
    assert list(model.dof) == [len(a) + len(b) for a, b in zip(pauli["terms"], pauli["dispersion"])]
    ours, theirs = (
        np.array([result.to_numpy(row)(points).ravel() for row in np.eye(sum(model.dof))])
        for result in (model, kp)
    )
    assert np.linalg.matrix_rank(np.vstack([ours, theirs])) == np.linalg.matrix_rank(ours) == len(ours)
    assert model.frame == kp.frame
    return model


@pytest.mark.parametrize("soc", [True, False])
@pytest.mark.parametrize("source", ["MnF2", "MnTe", "Mn3IrSi", "BaTiO3"])
def test_a_spin_one_half_has_the_terms_of_kp(source, soc):
    assert_same_as_kp(source, 4, soc=soc)


@pytest.mark.slow
def test_so_it_has_in_every_point_group_and_with_spin_groups():
    groups = point_groups()
    for group in groups:
        assert_same_as_kp(group)
    spins = [f"litvin:{n}" for n in random.Random(3).sample(range(1, 599), 40)]
    for source in [*spins, helix(5), helix(3, cone=1.0)]:
        model = assert_same_as_kp(source, soc=False)
        hamiltonian, k = model.to_numpy(np.arange(1, sum(model.dof) + 1)), np.array([0.3, -0.5, 0.8])
        for each in model.generators:
            matrix, before = np.array(each.matrix, complex), hamiltonian(k)
            image = matrix @ (before.conj() if each.antiunitary else before) @ matrix.conj().T
            assert np.allclose(image, hamiltonian(np.array(each.on_k, float) @ k))
    assert len(groups) == 122


def test_away_from_the_centre_a_multiplet_needs_bands_that_do_not_stick_together():
    assert_same_as_kp("sg:187", at="1/3,1/3,0")
    for source, soc in [("sg:198", True), (st.load("MnF2", parent=True), False)]:
        with pytest.raises(st.SymtensorError, match="stick together"):
            st.band_hamiltonian(source, "j=1/2", soc=soc, at="1/2,1/2,1/2")


def one_spin_labels(crystal, at):
    with pytest.raises(st.SymtensorError, match="keep the spin") as refusal:
        st.band_hamiltonian(crystal, "none", soc=False, at=at)
    return [word.split()[0] for word in str(refusal.value).rpartition(" are ")[2].split(", ")]


def assert_spin_blocks(crystal, at, chooser):
    labels = chooser.choices(one_spin_labels(crystal, at), k=chooser.choice([1, 1, 2]))
    result = st.band_hamiltonian(crystal, labels, 2, soc=False, at=at, linear_in=FIELDS)
    data, case = result.to_dict(), (crystal, at, labels)
    (operations, repeats), half = every_operation(data), len(data["states"]) // 2
    lattice = as_crystal(crystal).structure.lattice @ np.array(result.frame.axes).T
    assert_obeys(result, operations, lattice)
    # Each operation maps the atoms onto atoms, and reverses their moments just if it exchanges the blocks.
    _, places, moments = map(np.array, zip(*atoms_of(crystal)))
    signs = np.sign((moments @ max(moments, key=np.linalg.norm)).round(1))
    for move, matrix in operations:
        gaps = (places @ move.rotation.T + move.shift)[:, None] - places
        lengths = np.linalg.norm((gaps - gaps.round()) @ lattice, axis=2)
        keeps = 1 if matrix[0, :half].round(9).any() else -1
        assert lengths.min(axis=1).max() < 0.1 and all(signs[lengths.argmin(axis=1)] == keeps * signs), case
    # Two products of one operation differ by a translation and a turn of the spins about the moments.
    for (move, matrix), (other, known) in repeats:
        ratio = (
            matrix @ known.conj().T / np.exp(-2j * np.pi * fractions(data["at"]) @ (move.shift - other.shift))
        )
        assert np.allclose(ratio, np.kron(np.diag([ratio[0, 0], ratio[0, 0].conj()]), np.eye(half))), case
    keeping = [(move, m[:half, :half]) for move, m in operations if m[0, :half].round(9).any()]
    copies = 2 if len(keeping) == len(operations) else 1
    assert data["dof"] == [copies * n for n in count_by_characters(keeping, 2)], case
    return copies


def type_four():
    """Tetragonal, with a translation that reverses the moments, and its origin at no special place."""
    atoms = [("Fe", (0, 0, 0), (0, 0, 3)), ("Fe", (0, 0, 0.5), (0, 0, -3))]
    atoms += [("O", (x, 0.5 - x, z + h), (0, 0, 0)) for x, z in ((0, 0.1), (0.5, -0.1)) for h in (0, 0.5)]
    shifted = [(name, np.add(place, (0.113, 0.271, 0.037)), moment) for name, place, moment in atoms]
    return structure(np.diag([4.0, 4.0, 9.0]), shifted, find_symmetry=True)


def test_without_soc_the_spin_group_ties_the_two_blocks():
    chooser = random.Random(4)
    cases = [("MnF2", "1/2,1/2,0"), ("MnF2", "1/2,0,0"), ("MnTe", "0,0,1/2"), ("Cr2O3", "0,0,0")]
    cases += [(type_four(), "1/2,0,1/2"), ("MnF2", "1/5,1/5,0")]
    assert [assert_spin_blocks(st.load(source), at, chooser) for source, at in cases] == [1, 1, 1, 1, 1, 2]


@needs_shared
@pytest.mark.slow
def test_spin_blocks_of_a_sample_of_magndata():
    chooser = random.Random(5)
    rows = [row for row in magndata_rows() if row["spin_order"] == "collinear" and not row["note"]]
    found = []
    for row in chooser.sample(rows, 40):
        found.append(assert_spin_blocks(st.load(MAGNDATA / row["file"]), random_point(chooser), chooser))
    assert len(found) == 40 and set(found) == {1, 2}


def test_a_plain_orbital_with_both_spins_is_a_spin_one_half():
    blocks, spin = (st.band_hamiltonian("MnF2", each, 4, False, linear_in=FIELDS) for each in ("Ag", "j=1/2"))
    assert blocks.matrix == spin.matrix
    bx, by, bz = sympy.symbols("bx by bz")
    zeeman = {
        sympy.ImmutableMatrix(m)
        for m in ([[0, bx - sympy.I * by], [bx + sympy.I * by, 0]], [[bz, 0], [0, -bz]])
    }
    assert set(blocks.field_terms["zeeman-field"][0]) == zeeman


def test_the_spin_axes_of_two_blocks_have_z_along_the_moments():
    result = st.band_hamiltonian("MnTe", "A1g", soc=False)
    axes = np.array(result.to_dict()["frame"]["spin_axes"])
    assert np.allclose(axes[2], (0.5, 0.75**0.5, 0)) and np.isclose(np.linalg.det(axes), 1)
    assert np.allclose(result.frame.spin_axes, axes) and "along (1/2, sqrt(3)/2, 0)" in str(result)


def test_a_layer_has_two_components_of_k():
    lattice = [[2.46, 0, 0], [-1.23, 2.46 * 0.75**0.5, 0], [0, 0, 20]]
    atoms = [("C", (1 / 3, 2 / 3, 0), (0, 0, 0)), ("C", (2 / 3, 1 / 3, 0), (0, 0, 0))]
    graphene = structure(lattice, atoms, find_symmetry=True)
    result = st.band_hamiltonian(graphene, "r5", soc=False, at="1/3,1/3,0")
    assert result.dof == (1, 1, 2) and "no term has kz" in " ".join(str(result).split())
    with pytest.raises(st.SymtensorError, match="no component along c"):
        st.band_hamiltonian(graphene, "r1", at="0,0,1/2")
    assert sum(each.dim**2 for each in st.irreps(graphene, at="1/3,1/3,0")) == 12


def random_levels(result):
    """The degeneracies of the constant terms with random weights: a second algorithm."""
    numbers = np.random.default_rng(0).normal(size=len(result.coefficients))
    at_zero = result.matrix.subs(dict(zip(result.coefficients, numbers)))
    levels = np.linalg.eigvalsh(np.array(at_zero, dtype=complex))
    ends = [0, *(np.flatnonzero(np.diff(levels) > 1e-8) + 1), len(levels)]
    return tuple(sorted(np.diff(ends).tolist(), reverse=True))


@pytest.mark.parametrize(
    ("source", "bands", "soc", "expected"),
    [
        ("m-3m1'", "j=5/2", True, (4, 2)),
        ("m-3m1'", "j=3", True, (3, 3, 1)),
        ("231'", "j=2", True, (3, 2)),  # Time reversal joins two irreps.
        ("31'", "j=3/2 j=1/2", True, (2, 2, 2)),  # It doubles one.
        ("4/mm'm'", "j=3/2", True, (1, 1, 1, 1)),
        ("MnF2", "j=1", False, (2, 2, 2)),
        ("Cr2O3", "j=1", False, (4, 2)),
        ("¹4/¹m¹m¹m", "j=1", False, (2, 2, 1, 1)),
    ],
)
def test_degeneracies_are_the_dimensions_of_the_irreps(source, bands, soc, expected):
    result = st.band_hamiltonian(source, bands, 0, soc=soc)
    assert result.degeneracies == expected == random_levels(result)


@pytest.mark.parametrize("phases", [("1", "1"), ("I", "-1"), ("3/5+4*I/5", "I")])
def test_the_phases_of_given_matrices_do_not_change_the_degeneracies(phases):
    threefold, twofold = (
        sympy.Matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        sympy.Matrix([[0, 1, 0], [1, 0, 0], [0, 0, 1]]),
    )
    given = {"-y,x-y,z": threefold * sympy.sympify(phases[0]), "y,x,-z": twofold * sympy.sympify(phases[1])}
    result = st.band_hamiltonian("321", {key: value.expand() for key, value in given.items()}, 0)
    assert result.degeneracies == (2, 1) == random_levels(result)
