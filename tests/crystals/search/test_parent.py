import gc
import os
import warnings
import weakref
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from symtensor.api.sources import as_crystal
from symtensor.crystals.loading import load
from symtensor.crystals.search import parent as parent_search
from symtensor.crystals.search.parent import parent_group
from symtensor.crystals.structure.matching import Locator, first_in_orbit
from symtensor.groups.database import ask_spglib
from symtensor.groups.identify import identify
from tests.crystals.built_structures import (
    assert_is_group,
    example,
    generic_structure,
    in_random_cell,
    in_supercell,
    misfit,
    structure_of,
    with_atoms,
    with_noise,
)

PARENTS = {"BaTiO3": 99, "PbZrO3": 55, "Cr2O3": 167, "MnF2": 136, "MnTe": 194, "Mn3IrSi": 198}


@pytest.mark.parametrize("name", PARENTS)
def test_the_parent_is_an_exact_group_in_any_cell(name):
    structure = in_random_cell(example(name), np.random.default_rng(len(name)))
    group = parent_group(structure)
    assert identify(group).type.space_group == PARENTS[name]
    assert not any(coset.primed for coset in group.cosets)
    assert_is_group(group)
    assert max(misfit(structure, op, np.eye(3))[0] for op in group.cosets) < 1e-5


def test_rotations_that_the_supercell_does_not_preserve_are_kept():
    group = parent_group(in_supercell(example("MnF2"), np.diag([3, 1, 1])))
    assert (len(group.cosets), len(group.centrings)) == (16, 3)
    assert ((0, Fraction(-1, 3), 0), (3, 0, 0), (0, 0, 1)) in [coset.rotation for coset in group.cosets]


def test_a_special_origin_gives_simple_fractions_in_spite_of_noise():
    group = parent_group(with_noise(example("MnF2"), np.random.default_rng(1), 0.001))
    assert {x for coset in group.cosets for x in coset.translation} == {0, Fraction(1, 2)}


def test_occupancies_tell_atoms_apart():
    pair = structure_of(np.eye(3) * 3, [[0, 0, 0], [0.5, 0.5, 0.5]], ["Fe", "Fe"])
    assert len(parent_group(pair).centrings) == 2
    assert len(parent_group(replace(pair, occupants=((("Fe", 1.0),), (("Fe", 0.9),)))).centrings) == 1


def test_small_steps_do_not_add_up_to_a_translation_along_a_long_wave():
    heights = np.arange(60) / 60
    positions = np.column_stack([0.025 * np.sin(2 * np.pi * heights), 0 * heights, heights])
    assert len(parent_group(structure_of(np.diag([4, 4, 180]), positions, ["Fe"] * 60)).centrings) == 1


def test_a_large_supercell_with_and_without_a_defect():
    perfect = in_supercell(example("MnF2"), np.diag([9, 9, 10]))
    assert (len(parent_group(perfect).cosets), len(parent_group(perfect).centrings)) == (16, 810)
    vacancy = parent_group(with_atoms(perfect, np.arange(1, 4860)))
    assert (len(vacancy.cosets), len(vacancy.centrings)) == (8, 1)  # the Mn site has the symmetry mmm


def test_the_search_for_large_cells_agrees_with_spglib(monkeypatch):
    rng = np.random.default_rng(2)
    structures = [generic_structure(as_crystal(load(f"sg:{n}")).group, rng) for n in range(3, 231, 12)]
    by_spglib = [set(parent_group(structure).operations()) for structure in structures]
    monkeypatch.setattr(parent_search, "MOST_SITES_FOR_SPGLIB", 0)
    assert [set(parent_group(replace(structure)).operations()) for structure in structures] == by_spglib
    assert len(structures) == 19


@pytest.mark.parametrize("old_errors", ["0", "1"])
def test_spglib_stays_silent_when_it_retries_or_fails(capfd, monkeypatch, old_errors):
    monkeypatch.setenv("SPGLIB_OLD_ERROR_HANDLING", old_errors)
    monkeypatch.delenv("SPGLIB_WARNING", raising=False)
    rng = np.random.default_rng(3)
    crowded = structure_of(np.eye(3) * 3, [[0, 0, 0], [0, 0, 0.002], [0.5, 0.5, 0.5]], ["O", "O", "Fe"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for structure in [crowded, *(with_noise(example("Cr2O3"), rng, 0.006) for _ in range(10))]:
            assert_is_group(parent_group(structure))
    assert capfd.readouterr() == ("", "")
    assert "SPGLIB_WARNING" not in os.environ


def test_the_parent_is_remembered_without_keeping_the_structure_alive():
    structure = replace(example("MnF2"))
    assert parent_group(structure) is parent_group(structure)
    alive = weakref.ref(structure)
    del structure
    gc.collect()
    assert alive() is None


def test_the_locator_agrees_with_a_full_search_in_a_skewed_cell():
    rng = np.random.default_rng(4)
    rows = np.array([[1, 0, 0], [7, 1, 0], [-5, 9, 1]])
    atoms, points, kinds = rng.random((200, 3)), rng.random((500, 3)), rng.integers(2, size=200)
    gaps = points[:, None] - atoms
    distances = np.where(kinds == 0, 6 * np.linalg.norm(gaps - np.rint(gaps), axis=2), np.inf)
    expected = np.where(distances.min(axis=1) < 0.7, distances.argmin(axis=1), -1)
    locator = Locator(6.0 * rows, atoms @ np.linalg.inv(rows), kinds, 0.7)
    assert np.array_equal(locator.nearest(points @ np.linalg.inv(rows), np.array([0]))[0], expected)
    assert 100 < np.sum(expected < 0) < 400


def test_orbits_of_long_cycles():
    things = np.arange(3000)
    assert np.array_equal(first_in_orbit([(things + 6) % 3000, (things + 15) % 3000], 3000), things % 3)


@pytest.mark.parametrize("returns_none", ["0", "1"])
def test_a_failure_of_spglib_is_none_however_it_is_set(returns_none, monkeypatch, capfd):
    monkeypatch.setenv("SPGLIB_OLD_ERROR_HANDLING", returns_none)
    assert ask_spglib("get_symmetry_dataset", (np.eye(3), np.zeros((2, 3)), [1, 1])) is None
    assert capfd.readouterr() == ("", "")
