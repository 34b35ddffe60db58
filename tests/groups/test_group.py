"""The group laws, on seeded samples of magnetic groups, spin groups, supercells and layers."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from symtensor.api.sources import as_crystal
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.crystals.sites import Site, atom_sites, stabiliser
from symtensor.exact import matrices
from symtensor.exact.complexes import approximate, conjugate, phase
from symtensor.exact.matrices import IDENTITY, ZERO
from symtensor.groups import lattices
from symtensor.groups.database import standard_group
from symtensor.groups.group import Group
from symtensor.groups.identify import identify
from symtensor.groups.names.point_groups import all_point_groups
from symtensor.groups.operations import Operation
from symtensor.groups.site_orbits import SiteOrbit
from symtensor.groups.wyckoff.positions import wyckoff_positions
from symtensor.representations.induction import IrrepMatrices, induced, irreps_of, matrix_product
from symtensor.representations.isotropy import directions
from symtensor.representations.little_groups import LittleGroup
from tests.builders import structure

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
DOUBLED = matrices.scaled(IDENTITY, 2)


def modulo(group, supercell):
    """The group in a cell with these columns, where each translation that the cell lacks is a coset."""
    change = Operation(matrices.inverse(supercell))
    lost = Group((), tuple(map(change.apply, group.primitive_cell))).primitive_cell
    unit = lattices.common_denominator(lost)
    steps = lattices.points_in_cell(tuple(lattices.to_steps(row, unit) for row in lost), unit)
    shifts = [Operation(IDENTITY, lattices.from_steps(each, unit)) for each in steps]
    return Group(tuple(t.after(coset.conjugated(change)) for t in shifts for coset in group.cosets), (ZERO,))


UNIS = random.Random(1).sample(range(1, 1652), 30)
WAVE_VECTORS = [(0, 0, 0), (HALF, 0, 0), (THIRD, THIRD, HALF), (1, 0, 0), (Fraction(1, 7), 0, HALF)]


def helix():
    atoms = [("Fe", (0, 0, n / 6), (np.cos(np.pi * n / 3), np.sin(np.pi * n / 3), 0)) for n in range(6)]
    return as_crystal(structure(np.diag([4, 4, 18]), atoms, find_symmetry=True))


def spin_crystals():
    return [*(as_crystal(name) for name in ("MnF2", "Mn3IrSi", "Cr2O3")), helix()]


def assert_group(group, chooser):
    table, numbers = np.array(group.table), list(range(len(group.cosets)))
    assert table[0].tolist() == numbers and (np.sort(table) == numbers).all()
    for a, b, c in (chooser.choices(numbers, k=3) for _ in range(30)):
        assert table[table[a, b], c] == table[a, table[b, c]]
        assert group.number[group.coset_of(group.cosets[a].inverse())] == group.inverses[a]
    assert group.generated_by(group.generators).members == set(numbers)


def assert_stars(group, finite):
    for k in WAVE_VECTORS:
        star, little = group.star(k), group.little_group(k)
        assert len(star) * len(little.cosets) == len(finite.cosets) and group.reduced_k(k) in star
        for arm, operation in star.items():
            moved = matrices.apply(matrices.transpose(matrices.inverse(operation.rotation)), arm)
            assert group.reduced_k(tuple(-x if operation.primed else x for x in moved)) == group.reduced_k(k)


def assert_permutations(group, fixing, position, chooser):
    orbit = SiteOrbit(group, fixing)
    places = [each.apply(position) for each in orbit.representatives]
    assert len(places) * len(fixing) == len(group.cosets)
    for second, first in (chooser.choices(group.cosets, k=2) for _ in range(4)):
        for n, place in enumerate(places):
            middle, shift = orbit.destination(first, n)
            assert np.allclose(
                np.array([first.apply(place)], float), [*map(float, lattices.add(places[middle], shift))]
            )
            assert Operation(IDENTITY, shift).shifted().translation in {
                t.translation for t in group.translations
            }
            end, further = orbit.destination(second, middle)
            whole = lattices.add(further, matrices.apply(second.rotation, shift))
            assert orbit.destination(second.after(first), n) == (end, whole)


@pytest.mark.parametrize("uni", UNIS)
def test_magnetic_groups(uni):
    crystal, chooser = as_crystal(f"uni:{uni}"), random.Random(uni)
    group, position = crystal.group, chooser.choice(wyckoff_positions(crystal.group, crystal.setting))
    assert_group(group, chooser)
    assert_stars(group, group)
    site = Site("", position.offset, position.matrix)
    place = lattices.add(
        site.offset, matrices.apply(site.matrix, (Fraction(1, 11), Fraction(3, 13), Fraction(5, 17)))
    )
    assert_permutations(group, stabiliser(crystal, site, group), place, chooser)


@pytest.mark.parametrize("uni", [uni for uni in UNIS if standard_group(uni).size <= 8][:6])
def test_a_group_modulo_a_sublattice(uni):
    group, chooser = standard_group(uni), random.Random(uni)
    larger = modulo(group, DOUBLED)
    assert len(larger.cosets) == 8 * group.size
    assert_group(larger, chooser)
    assert_stars(larger, larger)
    assert_permutations(larger, [Operation(IDENTITY)], (Fraction(1, 11), Fraction(3, 13), 0), chooser)


def test_spin_groups():
    chooser = random.Random(2)
    for crystal in spin_crystals():
        group = spin_group_of(crystal)
        assert_group(group, chooser)
        assert_stars(group, group.finite)
        assert_group(group.finite.little_group((Fraction(1, 7), 0, 0)), chooser)
        for site in atom_sites(crystal):
            assert_permutations(group, stabiliser(crystal, site, group), site.offset, chooser)


def test_the_spin_translations_of_a_named_group_are_no_centrings():
    group = spin_group_of(as_crystal("^{2z}2:coplanar+5z"))
    assert (group.centrings, len(group.spin_translations), group.periodic) == ((ZERO,), 5, False)
    assert len(group.finite.cosets) == 2 * 5 * 2
    assert_group(group.finite, random.Random(3))


def overlap(first, second, members):
    return sum(first.characters[n] * conjugate(second.characters[n]) for n in members) / Fraction(
        len(members)
    )


@pytest.mark.parametrize(
    ("number", "supercell"), [(14, DOUBLED), (19, DOUBLED), (150, IDENTITY), (99, DOUBLED)]
)
def test_frobenius_reciprocity(number, supercell):
    plain = modulo(as_crystal(f"sg:{number}").group.subgroup(lambda op: not op.primed), supercell)
    group, chooser = LittleGroup(plain.cosets, lattice=np.eye(3)), random.Random(number)
    every = range(len(group.cosets))
    irreps = irreps_of(group, frozenset(every))
    assert sum(each.dim**2 for each in irreps) == len(every)
    members = group.generated_by(chooser.sample(every, 2)).members
    for small in irreps_of(group, members):
        large = IrrepMatrices(induced(group, small, every))
        a, b = chooser.sample(every, 2)
        assert matrix_product(large.matrices[a], large.matrices[b]) == large.matrices[group.table[a][b]]
        for irrep in irreps:
            assert approximate(overlap(large, irrep, every) - overlap(small, irrep, members)) == 0


def star_representation(source, supercell, k):
    """Induce the Bloch phases of a symmorphic group to its whole star. `k` is in the supercell."""
    plain = as_crystal(source).group.subgroup(lambda op: not op.primed)
    group = LittleGroup(modulo(plain, supercell).cosets, lattice=np.eye(3))
    own = matrices.apply(matrices.transpose(matrices.inverse(supercell)), k)
    change = Operation(supercell)
    keeping = [(n, op) for n, op in enumerate(group.cosets) if plain.keeps_k(op.conjugated(change), own)]
    small = IrrepMatrices({n: [{0: phase(-matrices.dot(k, op.translation) % 1)}] for n, op in keeping})
    return group, IrrepMatrices(induced(group, small, range(len(group.cosets))))


def test_the_isotropy_subgroups_of_a_star_lose_translations():
    # L1 of F23 has four arms. The directions must be those that a search over small vectors finds.
    group, irrep = star_representation("sg:196", ((0, 1, 1), (1, 0, 1), (1, 1, 0)), (1, 1, 1))
    dense = np.array(
        [[[row.get(j, 0) for j in range(4)] for row in irrep.matrices[n]] for n in range(len(group.cosets))]
    )
    vectors = (v for v in product(range(-2, 5), repeat=4) if any(v))
    expected = {frozenset(np.flatnonzero((dense @ v == v).all(axis=1)).tolist()) for v in vectors}
    found = directions(irrep)
    every = range(len(group.cosets))
    assert {
        frozenset(group.conjugated(n, by) for n in each.kept) for each in found for by in every
    } == expected
    cosets = [group.cosets[n] for n in sorted(found[0].kept)]
    by_rotation = {op.rotation: op for op in reversed(cosets)}
    shifts = tuple(op.translation for op in cosets if op.rotation == IDENTITY)
    assert len(shifts) == 4 and identify(Group(tuple(by_rotation.values()), shifts)).type.space_group == 146


def test_the_table_of_every_point_group_holds_the_products_of_its_matrices():
    for symbol in all_point_groups():
        group = as_crystal(symbol).group
        rotations = np.array([coset.rotation for coset in group.cosets])
        primes, table = np.array([coset.primed for coset in group.cosets]), np.array(group.table)
        assert (rotations[table] == rotations[:, None] @ rotations).all(), symbol
        assert (primes[table] == primes[:, None] ^ primes).all(), symbol
