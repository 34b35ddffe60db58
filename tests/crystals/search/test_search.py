import random
from dataclasses import replace

import numpy as np
import pytest

from symtensor.api.sources import as_crystal
from symtensor.crystals.loading import load
from symtensor.crystals.search.averaging import orbits, symmetrised
from symtensor.crystals.search.magnetic import find_magnetic_group, tolerance_ladder
from symtensor.errors import SymtensorError
from symtensor.groups.identify import identify
from tests.crystals.built_structures import (
    assert_is_group,
    axial_action,
    chain,
    example,
    generic_structure,
    in_random_cell,
    in_supercell,
    misfit,
    random_rotation,
    with_noise,
)
from tests.shared_data import MAGNDATA, magndata_rows, needs_shared


def bns(structure, **tolerances):
    return identify(find_magnetic_group(structure, **tolerances), structure.lattice).type.bns


def worst_misfit(structure, group):
    return np.max([misfit(structure, op, axial_action(structure, op)) for op in group.operations()], axis=0)


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("BaTiO3", "99.164"),
        ("Cr2O3", "167.106"),
        ("MnF2", "136.499"),
        ("MnTe", "63.457"),
        ("Mn3IrSi", "198.9"),
    ],
)
def test_the_examples_in_any_cell(name, number):
    rng = np.random.default_rng(0)
    assert [bns(in_random_cell(example(name), rng)) for _ in range(4)] == [number] * 4


def test_a_general_structure_has_exactly_the_group_that_built_it():
    rng = np.random.default_rng(1)
    groups = [as_crystal(load(f"uni:{uni}")).group for uni in range(1, 1652, 11)]
    for group in groups:
        assert set(find_magnetic_group(generic_structure(group, rng)).operations()) == set(group.operations())
    assert len(groups) == 151


def test_moments_without_a_direction_are_time_odd_scalars():
    along_x = replace(example("MnF2"), moments=example("MnF2").moments[:, ::-1])
    assert len(find_magnetic_group(along_x).cosets) == 8
    scalar = find_magnetic_group(replace(example("MnF2"), oriented=False))
    assert len(scalar.cosets) == 16
    assert all(coset.primed == any(coset.translation) for coset in scalar.cosets)


def test_moments_within_the_tolerance_of_zero_leave_the_group_grey():
    faint = replace(example("MnF2"), moments=example("MnF2").moments / 1000)
    assert (bns(faint), bns(faint, moment_tolerance=0.001)) == ("136.496", "136.499")
    assert not symmetrised(faint, find_magnetic_group(faint)).is_magnetic


def test_one_reversed_moment_in_a_large_supercell():
    ferromagnet = in_supercell(chain([[0, 0, 2]]), np.diag([11, 11, 12]))
    moments = ferromagnet.moments.copy()
    moments[77] *= -1
    group = find_magnetic_group(replace(ferromagnet, moments=moments))
    assert (len(group.cosets), len(group.centrings)) == (16, 1)


@pytest.mark.parametrize("name", ["MnF2", "MnTe", "Mn3IrSi"])
def test_noise_near_the_tolerance_still_gives_a_group_that_fits(name):
    rng = np.random.default_rng(2)
    sizes = set()
    for noise in np.linspace(0.001, 0.008, 15):
        structure = with_noise(in_random_cell(example(name), rng, largest=2), rng, noise, noise)
        group = find_magnetic_group(structure)
        assert_is_group(group)
        assert np.all(worst_misfit(structure, group) < 0.06)
        sizes.add(len(group.cosets))
    assert len(sizes) > 1


@pytest.mark.parametrize("name", ["Cr2O3", "MnTe", "Mn3IrSi"])
@pytest.mark.parametrize("rows", [np.eye(3, dtype=int), [[0, 1, 1], [1, 0, 0], [0, -1, 1]]])
def test_a_symmetrised_structure_is_exact_and_has_not_turned(name, rows):
    rng = np.random.default_rng(3)
    noisy = with_noise(in_supercell(example(name), rows), rng, 0.001, 0.001)
    strained = noisy.lattice @ (np.eye(3) + rng.normal(scale=1e-4, size=(3, 3)))
    noisy = replace(noisy, lattice=strained, input_axes=random_rotation(rng))
    group = find_magnetic_group(noisy)
    assert len(group.cosets) == len(as_crystal(load(name)).group.cosets)
    exact = symmetrised(noisy, group)
    assert np.all(worst_misfit(noisy, group) > 1e-4)
    assert np.all(worst_misfit(exact, group) < 1e-8)
    metric = exact.lattice @ exact.lattice.T
    turns = np.array([coset.rotation for coset in group.cosets], dtype=float)
    assert np.allclose(turns.transpose(0, 2, 1) @ metric @ turns, metric, rtol=0, atol=1e-8)
    assert not np.triu(exact.lattice, 1).any()
    assert min(exact.lattice[0, 0], exact.lattice[2, 2]) > 0
    assert np.linalg.det(exact.lattice) == pytest.approx(np.linalg.det(noisy.lattice), rel=1e-3)
    for vectors in ("lattice", "moments"):
        before, after = (getattr(s, vectors) @ s.input_axes for s in (noisy, exact))
        assert np.allclose(before, after, atol=0.01)


def test_orbits_name_the_first_equivalent_atom():
    structure = in_random_cell(example("PbZrO3"), np.random.default_rng(4))
    first = orbits(structure, find_magnetic_group(structure))
    assert first.tolist() == [structure.labels.index(label) for label in structure.labels]


def test_a_group_that_does_not_fit_is_refused():
    with pytest.raises(SymtensorError, match=r"0\.02 Angstrom"):
        orbits(example("MnF2"), as_crystal(load("sg:225")).group)


def test_the_ladder_shows_the_group_behind_the_noise():
    ladder = tolerance_ladder(with_noise(example("MnF2"), np.random.default_rng(5), 0.01))
    assert [(tolerance, setting.type.bns) for tolerance, setting in (ladder[0], ladder[-1])] == [
        (0.0001, "1.1"),
        (0.2, "136.499"),
    ]


def sound_files():
    return [MAGNDATA / row["file"] for row in magndata_rows() if not row["note"]]


def contains(group, other):
    """Whether every operation of `other` is in `group`, exactly."""
    centrings, cosets = set(group.centrings), {(c.rotation, c.primed): c.translation for c in group.cosets}
    return set(other.centrings) <= centrings and all(
        (rotation, primed) in cosets
        and tuple((a - b) % 1 for a, b in zip(translation, cosets[rotation, primed])) in centrings
        for rotation, translation, primed, _ in other.cosets
    )


@needs_shared
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::symtensor.errors.SymtensorWarning")
def test_magndata_in_p1_gives_the_declared_group_or_a_supergroup():
    failures = []
    for path in sound_files():
        crystal = load(path)
        found = find_magnetic_group(as_crystal(crystal).structure)
        same_size = (
            len(found.cosets) == len(as_crystal(crystal).group.cosets)
            and found.centrings == as_crystal(crystal).group.centrings
        )
        if not contains(found, as_crystal(crystal).group) or (
            same_size and identify(found).type != as_crystal(crystal).setting.type
        ):
            failures.append(path.name)
    assert (len(sound_files()), failures) == (1750, [])


@needs_shared
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::symtensor.errors.SymtensorWarning")
def test_magndata_in_a_random_cell_with_noise_gives_the_same_group():
    rng = np.random.default_rng(6)
    structures = {
        path.name: as_crystal(load(path)).structure for path in random.Random(6).sample(sound_files(), 100)
    }
    changed = [
        name
        for name, s in structures.items()
        if bns(with_noise(in_random_cell(s, rng), rng, 0.001)) != bns(s)
    ]
    assert (len(structures), changed) == (100, [])
