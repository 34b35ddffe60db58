import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from symtensor.api.sources import as_crystal
from symtensor.crystals.loading import load
from symtensor.crystals.search import moment_symmetry
from symtensor.crystals.search.magnetic import find_magnetic_group
from symtensor.crystals.search.spin import find_spin_group
from symtensor.crystals.structure.matching import kinds_of
from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.cyclotomics import cos_2pi, sin_2pi
from symtensor.groups.spin import SpinOrder
from tests.crystals.built_structures import (
    axial_action,
    example,
    generic_structure,
    helix,
    in_random_cell,
    misfit,
    random_rotation,
    structure_of,
    with_noise,
)
from tests.shared_data import MAGNDATA, magndata_rows, needs_shared

# Finite groups with the same invariant vectors as the spin-only groups.
SPIN_ONLY_SIGNS = {
    SpinOrder.NONMAGNETIC: [(1, 1, 1), (-1, -1, 1), (1, -1, -1), (-1, 1, -1)],
    SpinOrder.COLLINEAR: [(1, 1, 1), (-1, -1, 1), (1, -1, 1), (-1, 1, 1)],
    SpinOrder.COPLANAR: [(1, 1, 1), (1, 1, -1)],
    SpinOrder.NONCOPLANAR: [(1, 1, 1)],
}


def kp_counts(group):
    """The number of invariants of Sym^n(det U R) x U for n = 0 to 6, from characters."""
    shifts = np.array(list({translation.spin for translation in group.translations}), dtype=float)
    only = np.array([np.diag(signs) for signs in SPIN_ONLY_SIGNS[group.order]])
    spins = (only[:, None] @ shifts)[:, :, None] @ np.array([c.spin for c in group.cosets], dtype=float)
    on_k = np.linalg.det(spins)[..., None, None] * np.array([c.rotation for c in group.cosets], dtype=float)
    powers = [np.einsum("...ii", np.linalg.matrix_power(on_k, n)) for n in range(7)]
    symmetric = [np.ones(powers[0].shape)]
    for n in range(1, 7):
        symmetric.append(sum(powers[k] * symmetric[n - k] for k in range(1, n + 1)) / n)
    counts = [np.mean(character * np.einsum("...ii", spins)) for character in symmetric]
    assert np.allclose(counts, np.rint(counts))
    return [round(count) for count in counts]


def in_crystal_frame(group, operation):
    return np.transpose(group.axes) @ np.array(operation.spin, dtype=float) @ group.axes


def assert_sound(structure, group, limit=1e-5):
    """The operations close exactly, and each maps atoms and moments onto themselves."""
    axes = np.array(group.axes)
    assert np.allclose(axes @ axes.T, np.eye(3))
    assert np.linalg.det(axes) > 0
    some = [*group.cosets[:: 1 + len(group.cosets) // 6], *group.translations[:3]]
    members = set(group.operations())
    assert len(members) == len(group.cosets) * len(group.translations)
    assert all(a.after(b).shifted() in members for a in some for b in some)
    for operation in (*group.cosets, *group.translations):
        assert max(misfit(structure, operation, in_crystal_frame(group, operation))) < limit
    for spin in np.array(group.spin_only, dtype=float):
        assert np.allclose(structure.moments @ axes.T @ spin.T @ axes, structure.moments, atol=limit)


def assert_contains_magnetic_group(structure, group, limit=1e-8):
    spins = {(op.rotation, op.translation): in_crystal_frame(group, op) for op in group.operations()}
    span = np.array(group.axes)[{"collinear": [2], "coplanar": [0, 1]}.get(group.order.value, [0, 1, 2])]
    for op in find_magnetic_group(structure).operations():
        difference = spins[op.rotation, op.translation] - axial_action(structure, op)
        assert np.abs(difference @ span.T).max() < limit


def triangular():
    """120-degree order on a triangular lattice, in its magnetic cell."""
    lattice = [[6, 0, 0], [-3, 27**0.5, 0], [0, 0, 5]]
    positions = [[0, 0, 0], [1 / 3, 2 / 3, 0], [2 / 3, 1 / 3, 0]]
    return structure_of(lattice, positions, ["Cr"] * 3, helix(3).moments)


def tetrahedral():
    """Triple-q order on a face-centred cubic lattice."""
    positions = [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]
    moments = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]
    return structure_of(np.eye(3) * 4, positions, ["Mn"] * 4, moments)


CASES = {
    "BaTiO3": (lambda: example("BaTiO3"), "nonmagnetic", 8, 1),
    "MnF2": (lambda: example("MnF2"), "collinear", 16, 1),
    "MnTe": (lambda: example("MnTe"), "collinear", 24, 1),
    "antiferromagnetic chain": (lambda: helix(2), "collinear", 16, 2),
    "triangular": (triangular, "coplanar", 24, 3),
    "helix": (lambda: helix(5), "coplanar", 16, 5),
    "cone": (lambda: helix(4, cone=1), "noncoplanar", 16, 4),
    "Mn3IrSi": (lambda: example("Mn3IrSi"), "noncoplanar", 12, 1),
    "tetrahedral": (tetrahedral, "noncoplanar", 48, 4),
}


@pytest.mark.parametrize("name", CASES)
def test_known_spin_groups(name):
    build, *expected = CASES[name]
    group = find_spin_group(build())
    assert [group.order.value, len(group.cosets), len(group.translations)] == expected
    assert_sound(build(), group)


@pytest.mark.parametrize("name", CASES)
def test_spin_rotation_cell_origin_and_atom_order_change_nothing(name):
    rng = np.random.default_rng(0)
    structure = CASES[name][0]()
    expected = find_spin_group(structure)
    for _ in range(3):
        other = in_random_cell(replace(structure, moments=structure.moments @ random_rotation(rng)), rng, 2)
        group = find_spin_group(other)
        assert (group.order, len(group.cosets)) == (expected.order, len(expected.cosets))
        assert len(group.translations) * len(structure.positions) == len(expected.translations) * len(
            other.positions
        )
        assert kp_counts(group) == kp_counts(expected)
        assert_sound(other, group)


def test_the_spin_frame_follows_the_moments_and_then_the_crystal():
    assert np.allclose(find_spin_group(example("MnTe")).axes[2], [0.5, 0.75**0.5, 0])
    for structure in (example("MnF2"), example("Mn3IrSi"), triangular(), tetrahedral(), helix(7, cone=1)):
        assert np.allclose(find_spin_group(structure).axes, np.eye(3))


def test_collinear_spins_are_signs_and_coplanar_ones_keep_z():
    signs = {matrices.scaled(matrices.IDENTITY, sign) for sign in (1, -1)}
    assert {op.spin for op in find_spin_group(example("MnTe")).operations()} == signs
    assert {op.spin[2] for op in find_spin_group(triangular()).operations()} == {(0, 0, 1)}


@pytest.mark.parametrize(
    ("steps", "turns"), [(5, 1), (5, 2), (7, 3), (8, 3), (12, 5), (17, 4), (60, 1), (97, 31)]
)
@pytest.mark.parametrize("cone", [0, 1.5])
def test_a_helix_turns_its_spins_by_the_exact_angle(steps, turns, cone):
    rounded = helix(steps, turns, cone)
    group = find_spin_group(replace(rounded, moments=rounded.moments.round(2)))
    assert (len(group.cosets), len(group.translations)) == (16, steps)
    for n, translation in enumerate(group.translations):
        cos, sin = cos_2pi(Fraction(n * turns, steps)), sin_2pi(Fraction(n * turns, steps))
        assert translation.translation == (0, 0, Fraction(n, steps))
        assert translation.spin == ((cos, -sin, 0), (sin, cos, 0), (0, 0, 1))
    # Only k_z sigma_z is odd in k; the cone adds the ferromagnetic term.
    assert kp_counts(group)[:2] == [1 if cone else 0, 1]


def test_a_helix_of_excessive_length_is_refused(monkeypatch):
    monkeypatch.setattr(moment_symmetry, "MOST_PAIRS", 1000)
    with pytest.raises(SymtensorError, match="after 17 primitive cells"):
        find_spin_group(helix(17))


def test_the_spin_group_of_a_general_structure_contains_its_magnetic_group():
    rng = np.random.default_rng(1)
    structures = [generic_structure(as_crystal(load(f"uni:{uni}")).group, rng) for uni in range(3, 1652, 47)]
    magnetic = [structure for structure in structures if structure.is_magnetic]
    for structure in magnetic:
        assert_contains_magnetic_group(structure, find_spin_group(structure))
    assert len(magnetic) == 29


@pytest.mark.parametrize("name", ["MnF2", "triangular", "cone", "tetrahedral"])
def test_noise_near_the_tolerance_still_gives_a_group_that_fits(name):
    rng = np.random.default_rng(2)
    sizes = set()
    for noise in np.linspace(0.001, 0.015, 12):
        structure = with_noise(in_random_cell(CASES[name][0](), rng, 2), rng, 0, noise)
        group = find_spin_group(structure)
        assert_sound(structure, group, limit=0.06)
        assert_contains_magnetic_group(structure, group)
        sizes.add(len(group.cosets) * len(group.translations))
    assert len(sizes) > 2


def test_two_cantings_that_symmetry_makes_equal_are_not_parted():
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    structure = replace(tetrahedral(), moments=corners * [0.008, 0.008, 3])
    group = find_spin_group(structure)
    assert group.order is SpinOrder.NONCOPLANAR
    assert_contains_magnetic_group(structure, group)


@pytest.mark.parametrize("name", ["MnF2", "MnTe", "triangular", "helix", "cone", "Mn3IrSi", "tetrahedral"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_spinspg_finds_the_same_operations(name):
    spinspg = pytest.importorskip("spinspg", reason="spinspg is the oracle of this test")
    structure = CASES[name][0]()
    arrays = (structure.lattice, structure.positions, kinds_of(structure), structure.moments)
    only, *theirs = spinspg.get_spin_symmetry(
        *(array.copy() for array in arrays), symprec=0.02, mag_symprec=0.02
    )
    group = find_spin_group(structure)
    assert str(only.spin_only_group_type).lower() == group.order.value

    def fingerprint(rotation, translation, spin):
        shift = np.array(translation, dtype=float).round(5) % 1
        return (*np.ravel(rotation), *shift.round(5), *(structure.moments @ spin.T).round(4).ravel())

    ours = {fingerprint(*op[:2], in_crystal_frame(group, op)) for op in group.operations()}
    # spinspg lists only the rotations that preserve the cell.
    assert {fingerprint(*op) for op in zip(*theirs)} == {f for f in ours if all(x % 1 == 0 for x in f[:9])}


# The reference is wrong for these. In the first three it lacks the hexagonal rotations, which the
# orthorhombic cell does not preserve. In the last it takes oxygen of occupancy 0.861 and 0.139 as alike.
HEXAGONAL_IN_ORTHORHOMBIC_CELL = ["0.1040_CeAu0.8Cu0.2Ge.mcif", "0.395_MnPtGa.mcif", "0.446_MnCoGeB0.05.mcif"]
SPLIT_OXYGEN = "0.195_Sr2Ir0.92Sn0.08O4.mcif"


def as_in_the_reference(name, structure):
    if name == SPLIT_OXYGEN:
        whole_atoms = tuple(((o[0][0], 1),) for o in structure.occupants)
        return find_spin_group(replace(structure, occupants=whole_atoms, bound=None))
    group = find_spin_group(structure)
    if name in HEXAGONAL_IN_ORTHORHOMBIC_CELL:
        whole = tuple(c for c in group.cosets if all(x % 1 == 0 for row in c.rotation for x in row))
        assert (len(group.cosets), 3 * len(whole)) in [(12, 12), (24, 24)]
        return replace(group, cosets=whole)
    return group


@needs_shared
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::symtensor.errors.SymtensorWarning")
def test_magndata_matches_the_reference_order_and_counts():
    rows = [row for row in magndata_rows() if row["kp_no_soc"]]
    failures = []
    for row in rows:
        group = as_in_the_reference(row["file"], as_crystal(load(MAGNDATA / row["file"])).structure)
        if (group.order.value, " ".join(map(str, kp_counts(group)))) != (row["spin_order"], row["kp_no_soc"]):
            failures.append(row["file"])
    assert (len(rows), failures) == (923, [])


@needs_shared
@pytest.mark.filterwarnings("ignore::symtensor.errors.SymtensorWarning")
def test_the_operations_found_in_magndata_hold():
    rows = random.Random(3).sample([row for row in magndata_rows() if not row["note"]], 25)
    for structure in (as_crystal(load(MAGNDATA / row["file"])).structure for row in rows):
        assert_sound(structure, find_spin_group(structure), limit=0.05)
    assert len(rows) == 25
